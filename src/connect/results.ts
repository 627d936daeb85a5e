/** Runs a plan on the server and gathers its Arrow batches. */
import { RecordBatchReader, Table } from "apache-arrow";
import { arrowToRows, rowsToArrow } from "../plan/arrow.js";
import type { CallOptions, Result } from "../plan/backend.js";
import type { DatumRow } from "../plan/datum.js";
import { asNullable, childTypes, containsType, type DataType, STRING, type StructType } from "../plan/types.js";
import { decodeType, encodeType } from "./encode/types.js";
import type { Channel, RequestOptions } from "./transport/channel.js";
import { execute } from "./transport/execution.js";
import type { ExecuteResponse, Message } from "./transport/messages.js";

/** Users get these as the strings that Spark casts them to, and only Spark can do that. */
function isSpelled(type: DataType): boolean {
  return type.kind === "variant" || (type.kind === "string" && type.standsFor !== undefined);
}

function withStrings(type: DataType): DataType {
  if (isSpelled(type)) return STRING;
  const children = childTypes(type).map(withStrings);
  if (type.kind === "array") return { ...type, element: children[0] };
  if (type.kind === "map") return { ...type, key: children[0], value: children[1] };
  return type.kind === "struct" ? { ...type, fields: type.fields.map((field, i) => ({ ...field, type: children[i] })) } : type;
}

/** The relation that casts a batch which has already been fetched, so that its query need not run again. */
function spelledRelation(data: Uint8Array, { fields }: StructType): Message {
  const column_names = fields.map((_, i) => `c${i}`);
  const expressions = fields.map(({ type }, i) => {
    const expr = { unresolved_attribute: { unparsed_identifier: column_names[i] } };
    return containsType(type, isSpelled) ? { cast: { expr, type: encodeType(asNullable(withStrings(type))) } } : expr;
  });
  return { project: { input: { to_df: { input: { local_relation: { data } }, column_names } }, expressions } };
}

function rowsIn(data: Uint8Array, schema: StructType): DatumRow[] {
  const reader = RecordBatchReader.from(data).open();
  // Arrow would give columns that share a name one type.
  for (const [i, field] of reader.schema.fields.entries()) Object.assign(field, { name: `c${i}` });
  return arrowToRows(new Table(reader.schema, reader.readAll()), schema).rows;
}

function shareDone({ stages }: NonNullable<ExecuteResponse["execution_progress"]>): number {
  const total = (field: "num_tasks" | "num_completed_tasks"): number =>
    stages.reduce((sum, stage) => sum + Number(stage[field] ?? 0), 0);
  return total("num_completed_tasks") / (total("num_tasks") || 1);
}

async function gather(
  responses: AsyncIterable<ExecuteResponse>,
  onProgress?: CallOptions["onProgress"],
): Promise<{ schema: StructType; batches: Uint8Array[] }> {
  let schema: StructType = { kind: "struct", fields: [] };
  const batches: Uint8Array[] = [];
  for await (const response of responses) {
    if (response.schema) schema = decodeType(response.schema) as StructType;
    if (response.arrow_batch) batches.push(response.arrow_batch.data);
    if (response.execution_progress) onProgress?.(shareDone(response.execution_progress));
  }
  return { schema, batches };
}

async function spelled(
  channel: Channel,
  batches: readonly Uint8Array[],
  schema: StructType,
  options: RequestOptions,
): Promise<Uint8Array[]> {
  const results: Uint8Array[] = [];
  for (const data of batches) {
    const cast = await gather(execute(channel, { root: spelledRelation(data, schema) }, options));
    results.push(...cast.batches);
  }
  return results;
}

export async function fetchResult(
  channel: Channel,
  root: Message,
  options: RequestOptions,
  onProgress: CallOptions["onProgress"],
): Promise<Result> {
  const { schema, batches } = await gather(execute(channel, { root }, options), onProgress);
  const readable = containsType(schema, isSpelled) ? await spelled(channel, batches, schema, options) : batches;
  const rows = readable.flatMap((data) => rowsIn(data, withStrings(schema) as StructType));
  // Rebuilt from rows, so that `toArrow()` has the same Arrow types on both back ends.
  return { schema, rows: async () => rows, toArrow: async () => rowsToArrow(schema, rows) };
}
