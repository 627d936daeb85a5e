/**
 * The table function through which DuckDB pulls records while the next ones are fetched, so that a read of any size holds only
 * a few fetches in memory. Its callback cannot wait for the network, and no rows would mean the end. So when nothing has
 * arrived it gives a single row that says how long to wait, which the statement sleeps on and drops.
 */
import duckdb, { type DataChunk, type TableFunction } from "@duckdb/node-bindings";
import type { OffsetRange } from "../../../clients/kafka/offsets.js";
import { RecordBlock } from "../../../clients/kafka/records/block.js";
import { internalError, messageOf, SparkError } from "../../../plan/errors.js";
import { INT } from "../../../plan/types.js";
import type { Engine } from "../../engine/engine.js";
import { CHUNK_ROWS, logicalType, writeVector } from "../../engine/vectors.js";
import type { Workspace } from "../../engine/workspace.js";
import { nextId } from "../../ir/build.js";
import type { Column } from "./columns.js";
import type { Lane } from "./lanes.js";

const NAME = "millrace_kafka";
const LONGEST_WAIT_MS = 50;

export interface Feed {
  readonly columns: readonly Column[];
  readonly topics: readonly string[];
  readonly estimatedRows: number;
  readonly laneCount: number;
  /** Each statement that reads the feed opens each lane once. */
  openLane(index: number): Lane;
}

/** One statement's read. */
interface Pass {
  readonly feed: Feed;
  lanesTaken: number;
}

/** One thread's part of it. */
interface Reader {
  lane?: Lane;
  waits: number;
}

const feeds = new Map<number, Feed>();
const registrations = new WeakMap<Engine, Promise<void>>();
// Callbacks run one at a time, on this thread.
const block = new RecordBlock(CHUNK_ROWS);
const NO_WAITS = new Int32Array(CHUNK_ROWS);

function nextBlock(pass: Pass, reader: Reader): OffsetRange | "waiting" | "done" {
  for (;;) {
    const found = reader.lane?.fill(block) ?? "done";
    if (found !== "done" || pass.lanesTaken === pass.feed.laneCount) return found;
    reader.lane = pass.feed.openLane(pass.lanesTaken++);
  }
}

function writeChunk(pass: Pass, reader: Reader, chunk: DataChunk): void {
  const { columns, topics } = pass.feed;
  const range = nextBlock(pass, reader);
  if (range === "done") return;
  const [waits, ...vectors] = [INT, ...columns].map((_, i) => duckdb.data_chunk_get_vector(chunk, i));
  if (range === "waiting") {
    writeVector(waits, INT, [Math.min(1 + (reader.waits++ >> 2), LONGEST_WAIT_MS)]);
    for (const [i, { carrier, type }] of columns.entries()) writeVector(vectors[i], carrier ?? type, [null]);
  } else {
    reader.waits = 0;
    duckdb.copy_data_to_vector(waits, 0, NO_WAITS.buffer, 0, 4 * block.count);
    for (const [i, column] of columns.entries())
      column.write(vectors[i], block, { range, topicIndex: topics.indexOf(range.topic) });
  }
  duckdb.data_chunk_set_size(chunk, range === "waiting" ? 1 : block.count);
}

function define(): TableFunction {
  const fn = duckdb.create_table_function();
  duckdb.table_function_set_name(fn, NAME);
  duckdb.table_function_add_parameter(fn, logicalType(INT));
  duckdb.table_function_set_bind(fn, (info) => {
    const feed = feeds.get(duckdb.get_int32(duckdb.bind_get_parameter(info, 0)));
    if (!feed) return duckdb.bind_set_error(info, "A Kafka read outlived its workspace.");
    duckdb.bind_add_result_column(info, "wait_ms", logicalType(INT));
    for (const [i, { carrier, type }] of feed.columns.entries())
      duckdb.bind_add_result_column(info, `f${i}`, logicalType(carrier ?? type));
    duckdb.bind_set_cardinality(info, feed.estimatedRows, false);
    duckdb.bind_set_bind_data(info, feed);
  });
  duckdb.table_function_set_init(fn, (info) => {
    const feed = duckdb.init_get_bind_data(info) as Feed;
    duckdb.init_set_max_threads(info, Math.max(1, feed.laneCount));
    duckdb.init_set_init_data(info, { feed, lanesTaken: 0 } satisfies Pass);
  });
  duckdb.table_function_set_local_init(fn, (info) => duckdb.init_set_init_data(info, { waits: 0 } satisfies Reader));
  duckdb.table_function_set_function(fn, (info, chunk) => {
    try {
      writeChunk(duckdb.function_get_init_data(info) as Pass, duckdb.function_get_local_init_data(info) as Reader, chunk);
    } catch (error) {
      // The message begins with the error class, by which the workspace knows it again.
      duckdb.function_set_error(info, (error instanceof SparkError ? error : internalError(messageOf(error))).message);
    }
  });
  return fn;
}

async function register(engine: Engine): Promise<void> {
  const connection = await engine.connect();
  const fn = define();
  duckdb.register_table_function(connection, fn);
  duckdb.destroy_table_function_sync(fn);
  engine.giveBack(connection);
}

/** A `SELECT` of the feed's columns, which holds until the workspace closes. */
export async function selectFeed(feed: Feed, workspace: Workspace): Promise<string> {
  const { engine } = workspace;
  if (!registrations.has(engine)) registrations.set(engine, register(engine));
  await registrations.get(engine);
  const id = nextId();
  feeds.set(id, feed);
  workspace.onClose(() => feeds.delete(id));
  // The ELSE is never taken. Being volatile, it keeps DuckDB from moving the user's filters down to where they would see a wait.
  const items = feed.columns.map(
    ({ finish }, i) => `CASE WHEN wait_ms = 0 THEN ${finish?.(`f${i}`, feed.topics) ?? `f${i}`} ELSE error('wait') END`,
  );
  return `SELECT ${items.join(", ") || "1"} FROM ${NAME}(${id}) WHERE CASE WHEN wait_ms = 0 THEN true ELSE sleep_ms(wait_ms) IS NULL AND wait_ms < 0 END`;
}
