/** Makes DuckDB sort and group values as Spark does. */

import { SparkError } from "../../plan/errors.js";
import { containsType, type DataType, type MapType, sqlString } from "../../plan/types.js";
import { typeMismatch } from "../functions/definition.js";
import { fragment, makeStruct, sql, structField, variable } from "../ir/build.js";
import { mapElements, orderKey, whereThere } from "../ir/nested.js";
import type { Order, Typed } from "../ir/typed.js";
import { isOrderable } from "../types/coercion.js";

export function sortable(order: Order): Order {
  const { value } = order;
  if (isOrderable(value.type)) return { ...order, value: orderKey(value) };
  throw typeMismatch({ name: "sortorder", args: [value] }, "INVALID_ORDERING_TYPE", `${sqlString(value.type)} has no order.`);
}

function hasMap(type: DataType): boolean {
  return containsType(type, (inner) => inner.kind === "map");
}

function withSortedMaps(value: Typed): Typed {
  const { type } = value;
  if (!hasMap(type)) return value;
  if (type.kind === "struct") {
    const members = makeStruct(type.fields.map(({ name }, i) => ({ name, value: withSortedMaps(structField(value, i)) })));
    return whereThere(value, members);
  }
  if (type.kind === "array") return mapElements(value, withSortedMaps);
  const entry = variable(type);
  const { key, value: held } = type as MapType;
  const [sortedKey, sortedValue] = [sql(key)`struct_extract(${entry}, 'key')`, sql(held)`struct_extract(${entry}, 'value')`].map(
    withSortedMaps,
  );
  const entries = fragment`list_transform(map_entries(${value}), lambda ${entry}: struct_pack(key := ${sortedKey}, value := ${sortedValue}))`;
  return sql(type)`map_from_entries(list_sort(${entries}))`;
}

/** A grouping key. Maps with the same entries in another order are one group. */
export function groupable(value: Typed): Typed {
  const { type } = value;
  if (containsType(type, (inner) => inner.kind === "variant")) {
    throw new SparkError(
      "GROUP_EXPRESSION_TYPE_IS_NOT_ORDERABLE",
      `"${value.name}" is ${sqlString(type)}, which cannot be a grouping key.`,
    );
  }
  return hasMap(type) ? { ...withSortedMaps(value), name: value.name } : value;
}

export function checkComparableRows(columns: readonly { readonly name: string; readonly type: DataType }[]): void {
  for (const [kind, errorClass] of [
    ["map", "MAP"],
    ["variant", "VARIANT"],
  ]) {
    const column = columns.find(({ type }) => containsType(type, (inner) => inner.kind === kind));
    if (!column) continue;
    throw new SparkError(
      `UNSUPPORTED_FEATURE.SET_OPERATION_ON_${errorClass}_TYPE`,
      `Distinct rows and set operations cannot compare \`${column.name}\`, which is ${sqlString(column.type)}.`,
    );
  }
}
