/**
 * Moves the strings of a vector with a few native calls, since one call costs more than a string does. Each row is a DuckDB
 * `string_t`: a length, and then either 12 bytes inline or 4 bytes and a pointer.
 */
import { isAscii } from "node:buffer";
import duckdb, { type Vector } from "@duckdb/node-bindings";

const CELL_BYTES = 16;
const LONGEST_INLINE = 12;
/** Less than a page, so the bytes between two strings are on a page that one of them is on, and can be read. */
const WIDEST_GAP = 256;
/** A part of a JavaScript string keeps the whole alive. */
const LONGEST_DECODED_RUN = 1 << 13;
/** Small enough to stay in the processor's cache. */
const LONGEST_LENT_RUN = 1 << 17;
const MOST_CHARACTERS_AT_ONCE = 1 << 24;

function asBuffer(bytes: Uint8Array): Buffer {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

interface Run {
  readonly first: number;
  readonly last: number;
  readonly start: number;
  readonly bytes: Buffer;
}

const NO_RUN: Run = { first: 0, last: -1, start: 0, bytes: Buffer.alloc(0) };

function copyOf({ buffer, byteOffset }: Buffer, start: number, length: number): Uint8Array {
  return new Uint8Array(buffer, byteOffset + start, length).slice();
}

class Cells {
  readonly data: Buffer;
  readonly #view: DataView;
  readonly #count: number;

  constructor(vector: Vector, count: number) {
    this.#count = count;
    this.data = asBuffer(duckdb.vector_get_data(vector, count * CELL_BYTES));
    this.#view = new DataView(this.data.buffer, this.data.byteOffset, this.data.byteLength);
  }

  length(row: number): number {
    return this.#view.getUint32(row * CELL_BYTES, true);
  }

  /** The low or the high 32 bits of a long string's address. */
  address(row: number, half: 0 | 1): number {
    return this.#view.getUint32(row * CELL_BYTES + 8 + 4 * half, true);
  }

  /**
   * The long string of the row `first`, and those of the next rows while they lie side by side within `longest` bytes. `isSound`
   * tells the rows that cannot hold garbage. `start` is the low half of the address of `bytes`.
   */
  run(first: number, longest: number, isSound: (row: number) => boolean): Run {
    const start = this.address(first, 0);
    let end = start + this.length(first);
    let last = first;
    for (; last + 1 < this.#count && isSound(last + 1); last++) {
      const length = this.length(last + 1);
      if (length <= LONGEST_INLINE) continue;
      const from = this.address(last + 1, 0);
      const isNear = this.address(last + 1, 1) === this.address(first, 1) && from >= start && from <= end + WIDEST_GAP;
      if (!isNear || from + length - start > longest) break;
      end = Math.max(end, from + length);
    }
    return { first, last, start, bytes: this.pointee(first, end - start) };
  }

  /** A copy of `length` bytes from the start of a long string. */
  pointee(row: number, length: number): Buffer {
    return asBuffer(
      duckdb.get_data_from_pointer(this.data.buffer as ArrayBuffer, this.data.byteOffset + row * CELL_BYTES + 8, length),
    );
  }
}

/** Each value is a copy. */
export function binaryReader(vector: Vector, count: number, isSound: (row: number) => boolean): (row: number) => Uint8Array {
  const cells = new Cells(vector, count);
  let run = NO_RUN;
  return (row) => {
    const length = cells.length(row);
    if (length <= LONGEST_INLINE) return copyOf(cells.data, row * CELL_BYTES + 4, length);
    if (row < run.first || row > run.last) run = cells.run(row, LONGEST_LENT_RUN, isSound);
    return copyOf(run.bytes, cells.address(row, 0) - run.start, length);
  };
}

/** Long strings that lie side by side are fetched and decoded together. */
export function stringReader(vector: Vector, count: number, isSound: (row: number) => boolean): (row: number) => string {
  const cells = new Cells(vector, count);
  let run = NO_RUN;
  let ascii: string | undefined;
  return (row) => {
    const length = cells.length(row);
    if (length <= LONGEST_INLINE) return cells.data.toString("utf8", row * CELL_BYTES + 4, row * CELL_BYTES + 4 + length);
    if (row < run.first || row > run.last) {
      run = cells.run(row, LONGEST_DECODED_RUN, isSound);
      ascii = isAscii(run.bytes) ? run.bytes.toString("latin1") : undefined;
    }
    const at = cells.address(row, 0) - run.start;
    return ascii?.slice(at, at + length) ?? run.bytes.toString("utf8", at, at + length);
  };
}

/** Lends all rows' bytes, in order and several rows at a time. `spans` has each row's start and length. A null is empty. */
export function lendStrings(
  vector: Vector,
  count: number,
  isValid: (row: number) => boolean,
  take: (bytes: Uint8Array, spans: Int32Array) => void,
): void {
  const cells = new Cells(vector, count);
  const spans = new Int32Array(2 * count);
  const isLong = (row: number): boolean => isValid(row) && cells.length(row) > LONGEST_INLINE;
  for (let row = 0; row < count; ) {
    const first = row;
    const run = isLong(first) ? cells.run(first, LONGEST_LENT_RUN, isLong) : undefined;
    for (; row < count && (run ? row <= run.last : !isLong(row)); row++) {
      spans[2 * row] = run ? cells.address(row, 0) - run.start : (row - first) * CELL_BYTES + 4;
      spans[2 * row + 1] = isValid(row) ? cells.length(row) : 0;
    }
    take(run?.bytes ?? cells.data.subarray(first * CELL_BYTES, row * CELL_BYTES), spans.subarray(2 * first, 2 * row));
  }
}

/** Copies `bytes` to the vector's own heap as one string, and returns the halves of its address. */
function copyToHeap(vector: Vector, bytes: Uint8Array): [number, number] {
  duckdb.vector_assign_string_element_len(vector, 0, bytes);
  const cells = new Cells(vector, 1);
  return [cells.address(0, 0), cells.address(0, 1)];
}

/** `spans` has each row's start in `bytes` and its length. A row with a negative length is left empty. */
export function writeSpans(vector: Vector, bytes: Uint8Array, spans: Int32Array, count: number): void {
  const words = new Uint32Array((count * CELL_BYTES) / 4);
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  let heap: [number, number] | undefined;
  for (let row = 0; row < count; row++) {
    const start = spans[2 * row];
    const length = Math.max(0, spans[2 * row + 1]);
    words[4 * row] = length;
    if (length <= LONGEST_INLINE) {
      for (let i = 0; i < length; i++) words[4 * row + 1 + (i >> 2)] |= bytes[start + i] << (8 * (i & 3));
      continue;
    }
    heap ??= copyToHeap(vector, bytes);
    const low = heap[0] + start;
    words[4 * row + 1] = view.getUint32(start, true);
    words[4 * row + 2] = low;
    words[4 * row + 3] = low > 0xffffffff ? heap[1] + 1 : heap[1];
  }
  duckdb.copy_data_to_vector(vector, 0, words.buffer, 0, words.byteLength);
}

export function writeStrings(vector: Vector, values: readonly (string | null)[]): void {
  const spans = new Int32Array(2 * values.length);
  let characters = 0;
  for (let row = 0; row < values.length; row++) {
    const length = values[row]?.length ?? 0;
    spans[2 * row] = characters;
    spans[2 * row + 1] = length;
    characters += length;
  }
  if (characters > MOST_CHARACTERS_AT_ONCE) {
    for (const [row, text] of values.entries()) duckdb.vector_assign_string_element(vector, row, text ?? "");
    return;
  }
  let bytes = Buffer.from(values.join(""));
  if (bytes.length > characters) {
    // Not ASCII. Each is encoded alone, or halves of surrogate pairs in two of them could join.
    bytes = Buffer.allocUnsafe(3 * characters);
    let end = 0;
    for (let row = 0; row < values.length; row++) {
      spans[2 * row] = end;
      spans[2 * row + 1] = bytes.write(values[row] ?? "", end);
      end += spans[2 * row + 1];
    }
    bytes = bytes.subarray(0, end);
  }
  writeSpans(vector, bytes, spans, values.length);
}
