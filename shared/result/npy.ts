// NumPy's .npy format, version 1.0: a padded text header and then the raw array, in C order.
import { bytesOf, equalBytes, latin1Bytes } from '../base/bytes.ts';

const MAGIC = '\x93NUMPY\x01\x00';
/** Every header has this size, so that R's readBin can skip it without parsing it. */
const NPY_HEADER_BYTES = 128;

function header(type: '<f8' | '|u1', shape: number[]): Uint8Array {
  const length = NPY_HEADER_BYTES - MAGIC.length - 2;
  const fields = `{'descr': '${type}', 'fortran_order': False, 'shape': (${shape.join(', ')}), }`;
  return latin1Bytes(`${MAGIC}${String.fromCharCode(length, 0)}${fields.padEnd(length - 1)}\n`);
}

/** Returns the header and the data as separate parts, so that a large array is written without being copied. */
export const encodeNpy = (array: Float64Array | Uint8Array, shape: number[]): Uint8Array[] => [
  header(array instanceof Float64Array ? '<f8' : '|u1', shape),
  bytesOf(array),
];

/** Returns the array's bytes, or `undefined` unless the file is what `encodeNpy` writes for this type and shape. */
export function npyBody(bytes: Uint8Array, type: '<f8' | '|u1', shape: number[]): Uint8Array | undefined {
  const size = shape.reduce((product, extent) => product * extent, type === '<f8' ? 8 : 1);
  const intact =
    bytes.length === NPY_HEADER_BYTES + size && equalBytes(header(type, shape), bytes.subarray(0, NPY_HEADER_BYTES));
  return intact ? bytes.subarray(NPY_HEADER_BYTES) : undefined;
}
