/**
 * Fills a BLOB vector with a fixed number of native calls. The block's bytes go into the vector's own heap as one string, and
 * each row is then a DuckDB `string_t` that points into it: a length, and then either 12 bytes inline or 4 bytes and a pointer.
 */
import duckdb, { type Vector } from "@duckdb/node-bindings";
import type { RecordBlock } from "../../../clients/kafka/records/block.js";
import { CHUNK_ROWS, LONGEST_INLINE_STRING, STRING_BYTES } from "../../engine/vectors.js";

const cells = new Uint8Array(CHUNK_ROWS * STRING_BYTES);
const words = new Uint32Array(cells.buffer);
const validity = new Uint8Array(CHUNK_ROWS / 8);

/** The address of the copy, as its low and high 32 bits. */
function copyToHeap(vector: Vector, { bytes, length }: RecordBlock): [number, number] {
  duckdb.vector_assign_string_element_len(vector, 0, bytes.subarray(0, length));
  const cell = duckdb.vector_get_data(vector, STRING_BYTES);
  const view = new DataView(cell.buffer, cell.byteOffset, STRING_BYTES);
  return [view.getUint32(8, true), view.getUint32(12, true)];
}

/** `spans` is the block's `keys` or `values`. */
export function writeSpans(vector: Vector, block: RecordBlock, spans: Int32Array): void {
  const { bytes, count } = block;
  let heap: [number, number] | undefined;
  let hasNulls = false;
  words.fill(0, 0, count * 4);
  validity.fill(0xff);
  for (let row = 0; row < count; row++) {
    const start = spans[2 * row];
    const length = spans[2 * row + 1];
    if (length < 0) {
      validity[row >> 3] &= ~(1 << (row & 7));
      hasNulls = true;
      continue;
    }
    words[4 * row] = length;
    const inlined = length > LONGEST_INLINE_STRING ? 4 : length;
    for (let i = 0; i < inlined; i++) cells[row * STRING_BYTES + 4 + i] = bytes[start + i];
    if (inlined === length) continue;
    heap ??= copyToHeap(vector, block);
    const low = heap[0] + start;
    words[4 * row + 2] = low;
    words[4 * row + 3] = low > 0xffffffff ? heap[1] + 1 : heap[1];
  }
  duckdb.copy_data_to_vector(vector, 0, cells.buffer, 0, count * STRING_BYTES);
  if (!hasNulls) return;
  duckdb.vector_ensure_validity_writable(vector);
  duckdb.copy_data_to_vector_validity(vector, 0, validity.buffer, 0, validity.length);
}
