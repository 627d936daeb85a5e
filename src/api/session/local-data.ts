/** Plans for `createDataFrame`. */
import type { Table } from "apache-arrow";
import type { DatumRow } from "../../plan/datum.js";
import { SparkError } from "../../plan/errors.js";
import type { Plan } from "../../plan/plan.js";
import { containsType, fieldOf, NULL, type StructField, type StructType, structOf } from "../../plan/types.js";
import { fromUserValue, isRecord } from "../../plan/values.js";
import { texts, wrongArgument } from "../arguments.js";
import { SCHEMAS } from "../internals.js";
import { type DataTypeLike, planType } from "../types/data-types.js";
import { inferType } from "../types/inference.js";
import { deferredPlan } from "./engine.js";

/** A schema, one type for rows of bare values, or only the names of the columns. */
export type LocalSchema = DataTypeLike | readonly string[];

function isArrowTable(data: unknown): data is Table {
  return typeof data === "object" && data !== null && "batches" in data && "schema" in data;
}

function inferSchema(rows: readonly unknown[]): StructType {
  if (rows.length === 0)
    throw new SparkError("CANNOT_INFER_EMPTY_SCHEMA", 'There are no rows to infer a schema from. Give one, such as "id INT".');
  const [first] = rows;
  const positional = (_: unknown, i: number): StructField => {
    const values = rows.map((row) => (row as unknown[] | null)?.[i]);
    return fieldOf(`_${i + 1}`, inferType(values, `Column ${i + 1}`));
  };
  const schema = Array.isArray(first) ? structOf(first.map(positional)) : inferType(rows, "The data");
  if (schema.kind !== "struct") throw wrongArgument("A row", "an object or an array", first);
  const unknown = schema.fields.find((field) => containsType(field.type, (type) => type.kind === "null"));
  if (unknown)
    throw new SparkError(
      "CANNOT_DETERMINE_TYPE",
      `The values of ${unknown.name} are all null or empty, so their type is unknown. Give a schema.`,
    );
  return schema;
}

function renamed(schema: StructType, names: readonly string[]): StructType {
  if (names.length > schema.fields.length) {
    throw new SparkError("AXIS_LENGTH_MISMATCH", `There are ${names.length} names for ${schema.fields.length} columns.`);
  }
  return structOf(schema.fields.map((field, i) => ({ ...field, name: names[i] ?? field.name })));
}

/** Objects whose keys include all the names are read by those names; other rows are renamed by position. */
function inferredColumns(rows: readonly unknown[], names: readonly string[]): { read: StructType; shown: StructType } {
  const read = inferSchema(rows);
  const picked = names.flatMap((name) => read.fields.filter((field) => field.name === name));
  if (isRecord(rows[0]) && names.length > 0 && picked.length === names.length)
    return { read: structOf(picked), shown: structOf(picked) };
  return { read, shown: renamed(read, names) };
}

function rowsPlan(rows: readonly unknown[], read: StructType, shown: StructType): Plan {
  const convert = (zone: () => string): Plan => {
    const encode = fromUserValue(read, zone);
    const encodeRow = (row: unknown): DatumRow => (encode(row) ?? read.fields.map(() => null)) as DatumRow;
    return { kind: "local", schema: shown, rows: rows.map(encodeRow) };
  };
  let needsZone = false;
  const plan = convert(() => {
    needsZone = true;
    return "UTC";
  });
  if (!needsZone) return plan;
  return deferredPlan(undefined, async (engine) => {
    const zone = await engine.timeZone();
    return convert(() => zone);
  });
}

export function localPlan(data: Iterable<unknown> | Table, schema: LocalSchema | undefined): Plan {
  const names = Array.isArray(schema) ? texts(schema, "A column's name") : [];
  const type = schema === undefined || schema === null || Array.isArray(schema) ? undefined : planType(schema as DataTypeLike);
  const declared = type && (type.kind === "struct" ? type : structOf([fieldOf("value", type)]));
  if (isArrowTable(data)) {
    return deferredPlan(undefined, async () => {
      const converted = (await import("../../plan/arrow.js")).arrowToRows(data, declared);
      return { kind: "local", schema: renamed(converted.schema, names), rows: converted.rows };
    });
  }
  if (typeof data !== "object" || typeof data?.[Symbol.iterator] !== "function") {
    throw wrongArgument("The data", "an array of objects or of arrays, or an Arrow table", data);
  }
  const given = [...data];
  const isBare = type ? type !== declared : given.every((row) => !Array.isArray(row) && !isRecord(row));
  const rows = isBare ? given.map((value) => (declared ? [value] : { value })) : given;
  if (declared) return rowsPlan(rows, declared, declared);
  // An empty batch of a DStream has the columns of the last one with rows, or else untyped ones.
  const earlier = (data as { [SCHEMAS]?: Map<string, StructType> })[SCHEMAS];
  const key = JSON.stringify(names);
  if (earlier && rows.length === 0 && (earlier.has(key) || names.length > 0))
    return { kind: "local", schema: earlier.get(key) ?? structOf(names.map((name) => fieldOf(name, NULL))), rows: [] };
  const { read, shown } = inferredColumns(rows, names);
  earlier?.set(key, shown);
  return rowsPlan(rows, read, shown);
}
