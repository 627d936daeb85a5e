import { types } from "node:util";
import { SparkError } from "../../plan/errors.js";
import * as plan from "../../plan/types.js";
import { describeValue, elementsOf, isRecord } from "../../plan/values.js";

const PRIMITIVES: Partial<Record<string, plan.DataType>> = { string: plan.STRING, boolean: plan.BOOLEAN, bigint: plan.LONG };

/** Whether a number is taken as an integer. JavaScript cannot tell `2.0` from `2`. */
export function isWhole(value: unknown): value is number {
  return Number.isSafeInteger(value) && !Object.is(value, -0);
}

function shallowType(value: unknown): plan.DataType["kind"] {
  if (typeof value === "number") return isWhole(value) ? "long" : "double";
  const primitive = PRIMITIVES[typeof value];
  if (primitive) return primitive.kind;
  if (types.isDate(value)) return "timestamp";
  if (types.isUint8Array(value)) return "binary";
  if (types.isMap(value)) return "map";
  if (Array.isArray(value) || types.isTypedArray(value)) return "array";
  if (isRecord(value)) return "struct";
  throw new SparkError("CANNOT_INFER_TYPE_FOR_FIELD", `Spark has no type for ${describeValue(value)}.`);
}

const MAX_DEPTH = 100;

/** The one type that all of a column's values fit, as PySpark infers it: whole numbers are `bigint`, objects are structs. */
export function inferType(column: readonly unknown[], name: string, depth = 0): plan.DataType {
  if (depth > MAX_DEPTH) {
    throw new SparkError("CANNOT_INFER_TYPE_FOR_FIELD", `The data is circular, or nested more than ${MAX_DEPTH} deep.`);
  }
  const values = column.filter((value) => value !== null && value !== undefined);
  const kinds = new Set(values.map(shallowType));
  if (kinds.has("double")) kinds.delete("long");
  const [kind = "null", other] = kinds;
  if (other) {
    throw new SparkError("CANNOT_MERGE_TYPE", `${name} has both ${kind} and ${other} values. Convert them, or give a schema.`);
  }
  const inferPart = <T>(part: (value: T) => Iterable<unknown>): plan.DataType =>
    inferType(
      [...new Set(values as T[])].flatMap((value) => [...part(value)]),
      name,
      depth + 1,
    );
  if (kind === "array") return plan.arrayOf(inferPart((value) => elementsOf(value) ?? []));
  if (kind === "map") {
    type AnyMap = Map<unknown, unknown>;
    return plan.mapOf(
      inferPart((map: AnyMap) => map.keys()),
      inferPart((map: AnyMap) => map.values()),
    );
  }
  if (kind !== "struct") return { kind } as plan.DataType;
  const columns = new Map<string, unknown[]>();
  for (const record of values as Record<string, unknown>[]) {
    for (const key of Object.keys(record)) {
      if (!columns.has(key)) columns.set(key, []);
      columns.get(key)?.push(record[key]);
    }
  }
  return plan.structOf([...columns].map(([key, items]) => plan.fieldOf(key, inferType(items, key, depth + 1))));
}
