/** Fills a fixed number of bytes with little-endian fields. What is not written stays 0. */
export class BinaryRecord {
  readonly bytes: Uint8Array;
  private readonly view: DataView;
  private at = 0;

  constructor(size: number) {
    this.bytes = new Uint8Array(size);
    this.view = new DataView(this.bytes.buffer);
  }

  private take(size: number): number {
    this.at += size;
    return this.at - size;
  }

  u16(...values: number[]): this {
    for (const value of values) this.view.setUint16(this.take(2), value, true);
    return this;
  }

  u32(...values: number[]): this {
    for (const value of values) this.view.setUint32(this.take(4), value, true);
    return this;
  }

  u64(...values: number[]): this {
    for (const value of values) this.view.setBigUint64(this.take(8), BigInt(value), true);
    return this;
  }

  f32(...values: number[]): this {
    for (const value of values) this.view.setFloat32(this.take(4), value, true);
    return this;
  }

  f64(...values: number[]): this {
    for (const value of values) this.view.setFloat64(this.take(8), value, true);
    return this;
  }

  padded(bytes: Uint8Array, size: number): this {
    this.bytes.set(bytes, this.take(size));
    return this;
  }
}
