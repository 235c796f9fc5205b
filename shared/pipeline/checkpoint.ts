// The checkpoint format: "COMPASSC", the header's length as four bytes, a JSON header, the arrays that it
// lists, and the SHA-256 of all that. Everything is little-endian. Equal contents give equal bytes.

import * as z from 'zod';
import { bytesOf, concatBytes, equalBytes, textOf, utf8Bytes } from '../base/bytes.ts';
import { InputError } from '../base/errors.ts';
import { platform } from '../base/platform.ts';
import { refuseNewerFormat } from '../base/store.ts';
import { sum } from '../numeric/arrays.ts';
import { type Arrays, SAMPLER_VERSION } from './stored-state.ts';

/** Version 2 has the layout of version 1. Its number keeps release 0.1.0, which ignores `sampler`, from misreading it. */
const CHECKPOINT_FORMAT_VERSION = 2;

const MAGIC = utf8Bytes('COMPASSC');
const HEADER_AT = MAGIC.length + 4;
const HASH_BYTES = 32;
const TYPES = { Float64Array, Float32Array, Int32Array, Uint8Array };

export interface Checkpoint {
  /** The version of the sampler that wrote the arrays. */
  sampler: number;
  arrays: Arrays;
}

/** All that a later release's header is sure to share with ours. Release 0.1.0 named no sampler. */
const versionsSchema = z.object({ format_version: z.int().min(1), sampler: z.int().min(1).default(1) });

const headerSchema = z.object({
  /** Says whose arrays these are, so that a file under the wrong name is never used. */
  label: z.string(),
  arrays: z.array(
    z.tuple([z.string(), z.enum(['Float64Array', 'Float32Array', 'Int32Array', 'Uint8Array']), z.int().min(0)]),
  ),
});

function hashOf(parts: Uint8Array[]): Uint8Array {
  const hash = platform.sha256();
  for (const part of parts) hash.update(part);
  return hash.digest();
}

export function encodeCheckpoint(label: string, arrays: Arrays): Uint8Array {
  const entries = Object.entries(arrays).sort(([a], [b]) => (a < b ? -1 : 1));
  const listed = entries.map(([name, array]) => [name, array[Symbol.toStringTag], array.length]);
  const header = utf8Bytes(
    JSON.stringify({ format_version: CHECKPOINT_FORMAT_VERSION, sampler: SAMPLER_VERSION, label, arrays: listed }),
  );
  const parts = [MAGIC, bytesOf(Uint32Array.of(header.length)), header, ...entries.map(([, array]) => bytesOf(array))];
  return concatBytes([...parts, hashOf(parts)]);
}

function jsonIn(bytes: Uint8Array): unknown {
  try {
    return JSON.parse(textOf(bytes));
  } catch {
    return undefined;
  }
}

function refuseNewer(where: string, { format_version, sampler }: z.infer<typeof versionsSchema>): void {
  refuseNewerFormat(where, format_version, CHECKPOINT_FORMAT_VERSION);
  if (sampler > SAMPLER_VERSION) {
    throw new InputError(
      `${where} was written by sampler version ${sampler}, and this release reads up to ${SAMPLER_VERSION}. Upgrade compass-ics to open it.`,
      { code: 'newer_format' },
    );
  }
}

/** `undefined` if the bytes are damaged or have another label. A newer format or sampler is refused. */
export function decodeCheckpoint(bytes: Uint8Array, label: string, where: string): Checkpoint | undefined {
  const body = bytes.subarray(0, -HASH_BYTES);
  if (body.length < HEADER_AT || !equalBytes(hashOf([body]), bytes.subarray(-HASH_BYTES))) return undefined;
  let at = HEADER_AT + new DataView(body.buffer, body.byteOffset).getUint32(MAGIC.length, true);
  const json = jsonIn(body.subarray(HEADER_AT, at));
  const versions = versionsSchema.safeParse(json).data;
  if (!versions) return undefined;
  refuseNewer(where, versions);
  const header = headerSchema.safeParse(json).data;
  if (header?.label !== label) return undefined;
  const listedBytes = sum(header.arrays.map(([, type, length]) => TYPES[type].BYTES_PER_ELEMENT * length));
  if (at + listedBytes !== body.length) return undefined;
  const entries = header.arrays.map(([name, type, length]) => {
    const array = new TYPES[type](length);
    bytesOf(array).set(body.subarray(at, at + array.byteLength));
    at += array.byteLength;
    return [name, array];
  });
  return { sampler: versions.sampler, arrays: Object.fromEntries(entries) };
}
