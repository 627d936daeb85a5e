import type { Vector } from "@duckdb/node-bindings";
import type { RecordBlock } from "../../../clients/kafka/records/block.js";
import { writeSpans } from "../../engine/strings.js";
import { CHUNK_ROWS, setValidity } from "../../engine/vectors.js";

const validity = new Uint8Array(CHUNK_ROWS / 8);

/** Fills a BLOB vector. `spans` is the block's `keys` or `values`. */
export function writeBlockSpans(vector: Vector, { bytes, length, count }: RecordBlock, spans: Int32Array): void {
  writeSpans(vector, bytes.subarray(0, length), spans, count);
  let hasNulls = false;
  validity.fill(0xff);
  for (let row = 0; row < count; row++) {
    if (spans[2 * row + 1] >= 0) continue;
    validity[row >> 3] &= ~(1 << (row & 7));
    hasNulls = true;
  }
  if (hasNulls) setValidity(vector, validity);
}
