import { arrayOf, BOOLEAN } from "../../../plan/types.js";
import { makeStruct, sql, structField, variable } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";

function nullsFirst(values: readonly Typed[]): Typed {
  const members = values.flatMap((value) => [sql(BOOLEAN)`${value} IS NOT NULL`, orderKey(value)]);
  return makeStruct(members.map((value) => ({ name: "", value })));
}

/** A value that DuckDB orders as Spark orders `value`. Inside arrays and structs DuckDB puts nulls last, and Spark first. */
export function orderKey(value: Typed): Typed {
  const { type } = value;
  if (type.kind === "array") {
    const element = variable(type.element);
    const key = nullsFirst([element]);
    return sql(arrayOf(key.type))`list_transform(${value}, lambda ${element}: ${key})`;
  }
  if (type.kind !== "struct") return value;
  const key = nullsFirst(type.fields.map((_, i) => structField(value, i)));
  return sql(key.type)`CASE WHEN ${value} IS NOT NULL THEN ${key} END`;
}
