// A bigWig's two indexes: a B+ tree of chromosome names, and an R-tree of the compressed blocks.
import { utf8Bytes } from '../../../shared/base/bytes.ts';
import { range } from '../../../shared/base/collections.ts';
import { maximum } from '../../../shared/numeric/arrays.ts';
import { BinaryRecord } from './record.ts';

export interface Span {
  chromId: number;
  start: number;
  end: number;
}

export interface Block extends Span {
  offset: number;
  size: number;
}

export const ITEMS_PER_BLOCK = 1024;
const MOST_CHILDREN = 256;
const [CHROMOSOME_MAGIC, INDEX_MAGIC] = [0x78ca8c91, 0x2468ace0];

export const inGroups = <T>(items: T[], size: number): T[][] =>
  range(Math.ceil(items.length / size)).map((at) => items.slice(at * size, (at + 1) * size));

/** An entry of a tree is a key, followed by a value in a leaf, or by a child's offset in any other node. */
interface Entries {
  count: number;
  keyBytes: number;
  valueBytes: number;
  /** Writes the key that covers the items from `first` to `last`. */
  writeKey(node: BinaryRecord, first: number, last: number): void;
  writeValue(node: BinaryRecord, item: number): void;
}

const childrenFor = (count: number): number => Math.min(MOST_CHILDREN, count);

/** The nodes of a tree that begins at `offset`, level by level from the root. Each is padded to its full size. */
function treeNodes(offset: number, { count, keyBytes, valueBytes, writeKey, writeValue }: Entries): Uint8Array[] {
  const children = childrenFor(count);
  // This is the number of items under one entry, for each level.
  const reaches = [1];
  while (reaches[0] * children < count) reaches.unshift(reaches[0] * children);
  const nodeBytes = (reach: number): number => 4 + children * (keyBytes + (reach === 1 ? valueBytes : 8));
  let nextLevel = offset;
  return reaches.flatMap((reach) => {
    const nodes = inGroups(range(Math.ceil(count / reach)), children);
    nextLevel += nodes.length * nodeBytes(reach);
    return nodes.map((entries) => {
      const node = new BinaryRecord(nodeBytes(reach)).u16(reach === 1 ? 1 : 0, entries.length);
      for (const entry of entries) {
        writeKey(node, entry * reach, Math.min(count, (entry + 1) * reach) - 1);
        if (reach === 1) writeValue(node, entry);
        else node.u64(nextLevel + entry * nodeBytes(reach / children));
      }
      return node.bytes;
    });
  });
}

/** The names must be sorted. A chromosome's id is its place among them. */
export function chromosomeTree(offset: number, sizes: [name: string, size: number][]): Uint8Array[] {
  const keys = sizes.map(([name]) => utf8Bytes(name));
  const [count, keyBytes, valueBytes] = [keys.length, maximum(keys.map(({ length }) => length)), 8];
  const { bytes } = new BinaryRecord(32).u32(CHROMOSOME_MAGIC, childrenFor(count), keyBytes, valueBytes).u64(count);
  const nodes = treeNodes(offset + bytes.length, {
    count,
    keyBytes,
    valueBytes,
    writeKey: (node, first) => node.padded(keys[first], keyBytes),
    writeValue: (node, id) => node.u32(id, sizes[id][1]),
  });
  return [bytes, ...nodes];
}

/** The blocks must be sorted and must not overlap. The index follows them in the file. */
export function blockIndex(offset: number, blocks: Block[]): Uint8Array[] {
  const count = blocks.length;
  const writeKey = (record: BinaryRecord, first: number, last: number): BinaryRecord =>
    record.u32(blocks[first].chromId, blocks[first].start, blocks[last].chromId, blocks[last].end);
  const header = new BinaryRecord(48).u32(INDEX_MAGIC, childrenFor(count)).u64(count);
  const { bytes } = writeKey(header, 0, count - 1)
    .u64(offset)
    .u32(ITEMS_PER_BLOCK);
  const nodes = treeNodes(offset + bytes.length, {
    count,
    keyBytes: 16,
    valueBytes: 16,
    writeKey,
    writeValue: (node, at) => node.u64(blocks[at].offset, blocks[at].size),
  });
  return [bytes, ...nodes];
}
