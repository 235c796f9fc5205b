// Copies of what was released, and readers of its binary files that share no code with the product.
import { createHash } from 'node:crypto';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { folder, ROOT } from './index.ts';

export const RELEASED = join(ROOT, 'test/released');

export function copyOf(version) {
  const path = folder();
  cpSync(join(RELEASED, version), path, { recursive: true });
  return path;
}

const copyAs = (type, bytes) => new type(new Uint8Array(bytes).buffer);

/** The three .npy files in a folder. */
export function drawsIn(...path) {
  const read = (name, type) => {
    const bytes = readFileSync(join(...path, name));
    return copyAs(type, bytes.subarray(10 + bytes.readUInt16LE(8)));
  };
  return {
    alphaS: read('alpha_s.npy', Float64Array),
    alphaU: read('alpha_u.npy', Float64Array),
    gamma: read('gamma.npy', Uint8Array),
  };
}

export function readCheckpoint(path) {
  const bytes = readFileSync(path);
  let at = 12 + bytes.readUInt32LE(8);
  const { arrays: listed, ...header } = JSON.parse(bytes.subarray(12, at).toString());
  const arrays = {};
  for (const [name, type, length] of listed) {
    arrays[name] = copyAs(globalThis[type], bytes.subarray(at, at + length * globalThis[type].BYTES_PER_ELEMENT));
    at += arrays[name].byteLength;
  }
  return { header, arrays };
}

/** Rewrites a checkpoint with a sound hash, after `change` has altered its header or arrays in place. */
export function alterCheckpoint(path, change) {
  const { header, arrays } = readCheckpoint(path);
  change({ header, arrays });
  const listed = Object.entries(arrays).map(([name, array]) => [name, array.constructor.name, array.length]);
  const json = Buffer.from(JSON.stringify({ arrays: listed, ...header }));
  const parts = [Uint32Array.of(json.length), ...Object.values(arrays)].map(({ buffer }) => Buffer.from(buffer));
  const body = Buffer.concat([Buffer.from('COMPASSC'), parts[0], json, ...parts.slice(1)]);
  writeFileSync(path, Buffer.concat([body, createHash('sha256').update(body).digest()]));
}

/** The path of the interrupted fit's only checkpoint with draws, which holds all of its first chain's. */
export function sampledSegment(path) {
  const work = join(path, 'interrupted/.compass-work');
  return join(
    work,
    readdirSync(work, { recursive: true }).find((name) => /chain-0.0+200-\d+\.ckpt$/.test(name)),
  );
}
