import { queryHooks } from "../../../clients/kafka/notices.js";
import { type Outgoing, Producer } from "../../../clients/kafka/producer.js";
import { writeOptions } from "../../../clients/kafka/write-options.js";
import type { DatumRow } from "../../../plan/datum.js";
import { SparkError } from "../../../plan/errors.js";
import { option } from "../../../plan/options.js";
import type { Options } from "../../../plan/plan.js";
import { BINARY, type DataType, INT, STRING, type StructType, sqlString } from "../../../plan/types.js";
import { columnName } from "../../engine/physical.js";
import type { Workspace } from "../../engine/workspace.js";
import { columnOf, constant } from "../../ir/build.js";
import type { Relation } from "../../ir/relation.js";
import { computed, project, schemaOf } from "../../ir/walk.js";
import { pagesOf, store, summarize } from "../../streaming/tables.js";
import { cast } from "../../types/cast.js";
import type { SinkContext, StreamSink, WriteRequest } from "../connector.js";
import { HEADERS_TYPE } from "./columns.js";

/** How much is taken from DuckDB, and sent, at a time. */
const PAGE_BYTES = 64 << 20;
const PAGE_ROWS = 32_768;
const NO_HEADERS: Outgoing["headers"] = [];

/** The columns that are sent, each with the types that it may have. It is sent as the first. */
const ACCEPTED: Readonly<Record<string, readonly DataType[]>> = {
  key: [BINARY, STRING],
  value: [BINARY, STRING],
  topic: [STRING],
  partition: [INT],
  headers: [HEADERS_TYPE],
};

interface Layout {
  /** It overrides the column. */
  readonly topic: string | undefined;
  /** Where each of `ACCEPTED` is in the rows, or -1. */
  readonly positions: readonly number[];
}

function invalidSchema(message: string): SparkError {
  return new SparkError("MILLRACE_KAFKA_INVALID_SCHEMA", message);
}

function layoutOf({ fields }: StructType, options: Options): Layout {
  const topic = option(options, "topic")?.trim();
  const positionOf = (name: string): number =>
    name === "topic" && topic !== undefined ? -1 : fields.findIndex((field) => field.name === name);
  if (topic === undefined && positionOf("topic") < 0)
    throw invalidSchema('Writing to Kafka needs a topic: set .option("topic", NAME), or add a column called "topic".');
  if (positionOf("value") < 0)
    throw invalidSchema(
      `Required attribute 'value' not found. To send whole rows as JSON: selectExpr("to_json(struct(*)) AS value").`,
    );
  for (const [name, types] of Object.entries(ACCEPTED)) {
    const found = fields[positionOf(name)]?.type;
    const allowed = types.map((type) => sqlString(type));
    if (found && !allowed.includes(sqlString(found).replaceAll(" NOT NULL", "")))
      throw invalidSchema(
        `The column "${name}" must be ${allowed.join(" or ")} to be written to Kafka, but is ${sqlString(found)}. Cast it.`,
      );
  }
  return { topic, positions: Object.keys(ACCEPTED).map(positionOf) };
}

function toMessage([key, value, topic, partition, headers]: DatumRow, layout: Layout): Outgoing {
  const headerOf = (header: DatumRow | null): Outgoing["headers"][number] => {
    if (typeof header?.[0] !== "string")
      throw invalidSchema('A Kafka header needs a key, and one in the column "headers" has none.');
    return [Buffer.from(header[0]), header[1] as Uint8Array | null];
  };
  if ((layout.topic ?? topic) === null)
    throw new SparkError(
      "KAFKA_NULL_TOPIC_IN_DATA",
      'A row for Kafka has a null topic. Use the option "topic" to set one for all rows.',
    );
  return {
    topic: layout.topic ?? (topic as string),
    partition: partition as number | null,
    key: key as Uint8Array | null,
    value: value as Uint8Array | null,
    headers: (headers as DatumRow[] | null)?.map(headerOf) ?? NO_HEADERS,
  };
}

/** All rows are computed before the first is sent, so that a query which fails sends nothing. */
async function sendRows(producer: Producer, layout: Layout, rows: Relation, workspace: Workspace): Promise<number> {
  const columns = Object.values(ACCEPTED).map(([type], i) => {
    const field = rows.output[layout.positions[i]];
    return computed(field ? cast(columnOf(field), type, workspace.settings) : constant(null, type));
  });
  const stored = await store(workspace, project(rows, columns));
  if (stored.rowCount === 0) return 0;
  const [key, value] = stored.output.map((field) => `coalesce(octet_length(${columnName(field)}), 0)`);
  const [largest = 0] = await summarize(workspace, [`max(${key} + ${value})`], stored.from);
  for await (const page of pagesOf(workspace, stored, Math.min(PAGE_ROWS, Math.ceil(PAGE_BYTES / largest))))
    await producer.send(page.map((row) => toMessage(row, layout)));
  return stored.rowCount;
}

export async function writeKafka({ relation, mode, options }: WriteRequest, workspace: Workspace): Promise<void> {
  if (mode === "overwrite" || mode === "ignore")
    throw new SparkError(
      "UNSUPPORTED_DATA_SOURCE_SAVE_MODE",
      `Kafka can only be added to, so the mode "${mode}" is not allowed. Use "append".`,
    );
  const layout = layoutOf(schemaOf(relation.output), options);
  const producer = await Producer.open(writeOptions(options), { signal: workspace.options.signal });
  try {
    await sendRows(producer, layout, relation, workspace);
  } finally {
    producer.close();
  }
}

export async function writeKafkaStream(context: SinkContext): Promise<StreamSink> {
  const layout = layoutOf(context.schema, context.options);
  const producer = await Producer.open(writeOptions(context.options), queryHooks(context));
  return {
    description: `KafkaSink[${layout.topic ?? "topic of each row"}]`,
    addBatch: (_, rows, workspace) => sendRows(producer, layout, rows, workspace),
    close: async () => producer.close(),
  };
}
