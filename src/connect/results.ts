/** Runs a plan on the server and gathers its Arrow batches. */
import { type Table, tableFromIPC } from "apache-arrow";
import { arrowToRows, rowsToArrow } from "../plan/arrow.js";
import type { CallOptions, Result } from "../plan/backend.js";
import { aliasOf, attributeOf } from "../plan/expression.js";
import type { Plan } from "../plan/plan.js";
import { childTypes, containsType, type DataType, STRING, type StructType } from "../plan/types.js";
import { decodeType } from "./encode/types.js";
import type { ExecuteResponse } from "./transport/messages.js";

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

/** Arrow's reader gives columns that share a name one type, so those are fetched under other names. */
function needsRetyping(schema: StructType): boolean {
  return containsType(schema, isSpelled) || new Set(schema.fields.map(({ name }) => name)).size < schema.fields.length;
}

function retyped(plan: Plan, { fields }: StructType): Plan {
  const names = fields.map((_, i) => `c${i}`);
  const items = fields.map(({ type }, i) =>
    containsType(type, isSpelled)
      ? aliasOf({ kind: "cast", child: attributeOf(names[i]), type: withStrings(type) }, names[i])
      : attributeOf(names[i]),
  );
  return { kind: "project", input: { kind: "toColumns", input: plan, names }, items };
}

function shareDone({ stages }: NonNullable<ExecuteResponse["execution_progress"]>): number {
  const total = (field: "num_tasks" | "num_completed_tasks"): number =>
    stages.reduce((sum, stage) => sum + Number(stage[field] ?? 0), 0);
  return total("num_completed_tasks") / (total("num_tasks") || 1);
}

export async function fetchResult(
  plan: Plan,
  run: (plan: Plan) => AsyncIterable<ExecuteResponse>,
  { onProgress }: CallOptions,
): Promise<Result> {
  let schema: StructType = { kind: "struct", fields: [] };
  const tables: Table[] = [];
  let isRetyped = false;
  for await (const response of run(plan)) {
    if (response.schema) schema = decodeType(response.schema) as StructType;
    isRetyped = needsRetyping(schema);
    if (isRetyped) break;
    if (response.arrow_batch) tables.push(tableFromIPC(response.arrow_batch.data));
    if (response.execution_progress) onProgress?.(shareDone(response.execution_progress));
  }
  const rows = isRetyped
    ? await (await fetchResult(retyped(plan, schema), run, { onProgress })).rows()
    : tables.flatMap((table) => arrowToRows(table, schema).rows);
  // Rebuilt from rows, so that `toArrow()` has the same Arrow types on both back ends.
  return { schema, rows: async () => rows, toArrow: async () => rowsToArrow(schema, rows) };
}
