/** The columns of the Kafka source, and how each gets from a block of records into a DuckDB vector. */
import duckdb, { type Vector } from "@duckdb/node-bindings";
import { type OffsetRange, partitionName } from "../../../clients/kafka/offsets.js";
import type { RecordBlock } from "../../../clients/kafka/records/block.js";
import { SparkError } from "../../../plan/errors.js";
import {
  arrayOf,
  BINARY,
  type DataType,
  DOUBLE,
  fieldOf,
  INT,
  LONG,
  STRING,
  type StructType,
  structOf,
  TIMESTAMP,
} from "../../../plan/types.js";
import { quoteText } from "../../engine/physical.js";
import { CHUNK_ROWS, writeVector } from "../../engine/vectors.js";
import { writeBlockSpans } from "./spans.js";

export const HEADERS_TYPE: DataType = arrayOf(structOf([fieldOf("key", STRING), fieldOf("value", BINARY)]));

/** Beyond this, DuckDB has no timestamp. */
const LARGEST_MILLIS = 9.22e15;

export interface BlockOrigin {
  readonly range: OffsetRange;
  /** The position of its topic among those that are read. */
  readonly topicIndex: number;
}

export interface Column {
  readonly name: string;
  readonly type: DataType;
  /** The vector's type, if `finish` must make the column from it. */
  readonly carrier?: DataType;
  write(vector: Vector, block: RecordBlock, origin: BlockOrigin): void;
  finish?(carried: string, topics: readonly string[]): string;
}

const repeated = new Int32Array(CHUNK_ROWS);

function writeNumbers(vector: Vector, numbers: Int32Array | Float64Array, { count }: RecordBlock): void {
  duckdb.copy_data_to_vector(vector, 0, numbers.buffer as ArrayBuffer, 0, count * numbers.BYTES_PER_ELEMENT);
}

function writeTimestamps(vector: Vector, block: RecordBlock, { range }: BlockOrigin): void {
  for (let row = 0; row < block.count; row++) {
    if (Math.abs(block.timestamps[row]) < LARGEST_MILLIS) continue;
    throw new SparkError(
      "KAFKA_MALFORMED_RECORD_TIMESTAMP",
      `The record at offset ${block.offsets[row]} of ${partitionName(range)} has the timestamp ${block.timestamps[row]}, which is too large. Its producer must give milliseconds.`,
    );
  }
  writeNumbers(vector, block.timestamps, block);
}

/** Headers alone pass through objects. As in Spark, a record without any has null. */
function writeHeaders(vector: Vector, block: RecordBlock): void {
  const rows = Array.from({ length: block.count }, (_, row) => block.headersOf(row).map(({ key, value }) => [key, value]));
  writeVector(
    vector,
    HEADERS_TYPE,
    rows.map((headers) => (headers.length ? headers : null)),
  );
}

export const COLUMNS: readonly Column[] = [
  { name: "key", type: BINARY, write: (vector, block) => writeBlockSpans(vector, block, block.keys) },
  { name: "value", type: BINARY, write: (vector, block) => writeBlockSpans(vector, block, block.values) },
  {
    name: "topic",
    type: STRING,
    carrier: INT,
    write: (vector, block, { topicIndex }) => writeNumbers(vector, repeated.fill(topicIndex), block),
    finish: (index, topics) => `CAST([${topics.map(quoteText).join(", ")}] AS VARCHAR[])[${index} + 1]`,
  },
  {
    name: "partition",
    type: INT,
    write: (vector, block, { range }) => writeNumbers(vector, repeated.fill(range.partition), block),
  },
  {
    name: "offset",
    type: LONG,
    carrier: DOUBLE,
    write: (vector, block) => writeNumbers(vector, block.offsets, block),
    finish: (offset) => `CAST(${offset} AS BIGINT)`,
  },
  {
    name: "timestamp",
    type: TIMESTAMP,
    carrier: DOUBLE,
    write: writeTimestamps,
    finish: (millis) => `make_timestamp(CAST(${millis} AS BIGINT) * 1000)`,
  },
  { name: "timestampType", type: INT, write: (vector, block) => writeNumbers(vector, block.timestampTypes, block) },
  { name: "headers", type: HEADERS_TYPE, write: writeHeaders },
];

export function sourceSchema(includeHeaders: boolean): StructType {
  return structOf(COLUMNS.slice(0, includeHeaders ? undefined : -1).map(({ name, type }) => fieldOf(name, type)));
}
