import { VarintReader } from "./varint.js";

export interface Header {
  readonly key: string;
  readonly value: Uint8Array | null;
}

/** A block takes no more records once it holds this much. */
const FULL_BYTES = 2 << 20;

/** Records of one partition as columns, so that none needs an object. It is filled again and again. */
export class RecordBlock {
  readonly capacity: number;
  count = 0;
  /** Its first `length` bytes hold the keys, values and headers. */
  bytes: Buffer = Buffer.alloc(0);
  length = 0;
  readonly offsets: Float64Array;
  /** Milliseconds since 1970. */
  readonly timestamps: Float64Array;
  /** 0 for the producer's time, 1 for the broker's. */
  readonly timestampTypes: Int32Array;
  /** Two numbers a record: the start in `bytes`, and the length, which is -1 for null. */
  readonly keys: Int32Array;
  readonly values: Int32Array;

  constructor(capacity: number) {
    this.capacity = capacity;
    this.offsets = new Float64Array(capacity);
    this.timestamps = new Float64Array(capacity);
    this.timestampTypes = new Int32Array(capacity);
    this.keys = new Int32Array(2 * capacity);
    this.values = new Int32Array(2 * capacity);
  }

  get isFull(): boolean {
    return this.count === this.capacity || this.length >= FULL_BYTES;
  }

  append(source: Buffer, start: number, end: number): void {
    const needed = this.length + end - start;
    if (needed > this.bytes.length) this.bytes = Buffer.concat([this.bytes.subarray(0, this.length)], 2 * needed);
    this.length += source.copy(this.bytes, this.length, start, end);
  }

  /** A copy of one row of `keys` or `values`. */
  bytesOf(spans: Int32Array, row: number): Uint8Array | null {
    return this.#copy(spans[2 * row], spans[2 * row + 1]);
  }

  headersOf(row: number): Header[] {
    const reader = new VarintReader(this.bytes, this.values[2 * row] + Math.max(0, this.values[2 * row + 1]));
    return Array.from({ length: reader.next() }, () => {
      const keyLength = reader.skipBytes();
      const key = this.bytes.toString("utf8", reader.at - keyLength, reader.at);
      const valueLength = reader.skipBytes();
      return { key, value: this.#copy(reader.at - valueLength, valueLength) };
    });
  }

  #copy(start: number, length: number): Uint8Array | null {
    return length < 0 ? null : new Uint8Array(this.bytes.subarray(start, start + length));
  }
}
