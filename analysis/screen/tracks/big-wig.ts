// Writes a bigWig, as the supplement to Kent et al. (2010, Bioinformatics 26:2204) lays it out.
import { zlibSync } from 'fflate';
import { utf8Bytes } from '../../../shared/base/bytes.ts';
import { BinaryRecord } from './record.ts';
import type { Region } from './regions.ts';
import { blockIndex, chromosomeTree, ITEMS_PER_BLOCK, type Span } from './trees.ts';
import { addTo, type Interval, type Summary, zoomLevels } from './zoom.ts';

const [MAGIC, VERSION, BEDGRAPH_SECTION] = [0x888ffc26, 4, 1];
const BYTES = { header: 64, zoomHeader: 24, totalSummary: 40, sectionHeader: 24, interval: 12, bin: 32 };
/** Readers go by offsets and never see this. It shows that the file is ours to replace. */
const MARK = utf8Bytes('compass-ics screen');

class Parts {
  readonly list: Uint8Array[] = [];
  size = 0;

  /** Returns the offset at which the parts begin. */
  add(parts: Uint8Array[]): number {
    const offset = this.size;
    for (const part of parts) {
      this.list.push(part);
      this.size += part.length;
    }
    return offset;
  }
}

/** No block holds two chromosomes. */
function blocksOf<T extends Span>(items: T[]): T[][] {
  const blocks: T[][] = [];
  for (const item of items) {
    const last = blocks.at(-1);
    if (last && last.length < ITEMS_PER_BLOCK && last[0].chromId === item.chromId) last.push(item);
    else blocks.push([item]);
  }
  return blocks;
}

const spanOf = (items: Span[]): Span => ({
  chromId: items[0].chromId,
  start: items[0].start,
  end: items[items.length - 1].end,
});

function section(intervals: Interval[]): Uint8Array {
  const whole = spanOf(intervals);
  const record = new BinaryRecord(BYTES.sectionHeader + BYTES.interval * intervals.length);
  record.u32(whole.chromId, whole.start, whole.end, 0, 0).u16(BEDGRAPH_SECTION, intervals.length);
  for (const { start, end, value } of intervals) record.u32(start, end).f32(value);
  return record.bytes;
}

function zoomBlock(bins: Summary[]): Uint8Array {
  const record = new BinaryRecord(BYTES.bin * bins.length);
  for (const { chromId, start, end, bases, least, most, total, squares } of bins)
    record.u32(chromId, start, end, bases).f32(least, most, total, squares);
  return record.bytes;
}

/** Adds the compressed blocks and then their index, and returns the index's offset. */
function addIndexed<T extends Span>(file: Parts, groups: T[][], encode: (items: T[]) => Uint8Array): number {
  const blocks = groups.map((items) => {
    const packed = zlibSync(encode(items), { level: 3 });
    return { ...spanOf(items), offset: file.add([packed]), size: packed.length };
  });
  return file.add(blockIndex(file.size, blocks));
}

/** The regions must be sorted and must not overlap. A chromosome is taken to end where its last region does. */
export function bigWig(regions: Region[], valueOfRow: number[]): Uint8Array[] {
  const sizes = new Map<string, number>();
  const intervals = regions.map(({ chrom, start, end, row }) => {
    sizes.set(chrom, end);
    return { chromId: sizes.size - 1, start, end, value: Math.fround(valueOfRow[row]) };
  });
  const levels = zoomLevels(intervals);
  const header = new BinaryRecord(BYTES.header + BYTES.zoomHeader * levels.length);
  const [first, ...rest] = levels[levels.length - 1].bins;
  const { bases, least, most, total, squares } = rest.reduce(addTo, { ...first });

  const file = new Parts();
  file.add([header.bytes]);
  const summaryAt = file.add([
    new BinaryRecord(BYTES.totalSummary).u64(bases).f64(least, most, total, squares).bytes,
    MARK,
  ]);
  const namesAt = file.add(chromosomeTree(file.size, [...sizes]));
  const sections = blocksOf(intervals);
  const dataAt = file.add([new BinaryRecord(8).u64(sections.length).bytes]);
  const indexAt = addIndexed(file, sections, section);
  header.u32(MAGIC).u16(VERSION, levels.length).u64(namesAt, dataAt, indexAt);
  // The fields that stay 0 are for bigBed files.
  header
    .u16(0, 0)
    .u64(0, summaryAt)
    .u32(BYTES.bin * ITEMS_PER_BLOCK)
    .u64(0);
  for (const { binSize, bins } of levels) {
    const binsAt = file.add([new BinaryRecord(4).u32(bins.length).bytes]);
    header.u32(binSize, 0).u64(binsAt, addIndexed(file, blocksOf(bins), zoomBlock));
  }
  file.add([new BinaryRecord(4).u32(MAGIC).bytes]);
  return file.list;
}
