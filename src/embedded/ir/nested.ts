/** Expressions over the parts of arrays and structs. */
import { arrayOf, BOOLEAN, LONG } from "../../plan/types.js";
import { type Fragment, fragment, makeStruct, sql, structField, variable } from "./build.js";
import type { Typed, Variable } from "./typed.js";
import { contains } from "./walk.js";

export function tuple(...values: Typed[]): Typed {
  return makeStruct(values.map((value) => ({ name: "", value })));
}

export function isPresent(value: Typed): Typed {
  return sql(BOOLEAN, { nullable: false })`${value} IS NOT NULL`;
}

/** `rebuilt`, or null where the struct that it was made from is. */
export function whereThere(original: Typed, rebuilt: Typed): Typed {
  return sql(rebuilt.type, { nullable: original.nullable })`CASE WHEN ${original} IS NOT NULL THEN ${rebuilt} END`;
}

export function elementVariable({ type }: Typed): Variable {
  if (type.kind !== "array") throw new TypeError("elementVariable needs an array");
  return variable(type.element, type.containsNull);
}

/** Gives `body` each element and its position, a bigint counted from 1. */
type ElementBody = (element: Typed, position: Typed) => Typed;

function elementLambda(array: Typed, body: ElementBody): { text: Fragment; result: Typed; isIdentity: boolean } {
  const [element, position] = [elementVariable(array), variable(LONG, false)];
  const result = body(element, position);
  const readsPosition = contains(result, (node) => node.kind === "variable" && node.id === position.id);
  const text = readsPosition ? fragment`lambda ${element}, ${position}: ${result}` : fragment`lambda ${element}: ${result}`;
  return { text, result, isIdentity: result === element };
}

/** `array` itself if `body` leaves the elements as they are. */
export function mapElements(array: Typed, body: ElementBody): Typed {
  const { text, result, isIdentity } = elementLambda(array, body);
  if (isIdentity) return array;
  return sql(arrayOf(result.type, result.nullable), { nullable: array.nullable })`list_transform(${array}, ${text})`;
}

export function filterElements(array: Typed, keep: ElementBody): Typed {
  return sql(array.type, { nullable: array.nullable })`list_filter(${array}, ${elementLambda(array, keep).text})`;
}

function nullsFirst(values: readonly Typed[]): Typed {
  return tuple(...values.flatMap((value) => [isPresent(value), orderKey(value)]));
}

/** A value that DuckDB orders as Spark orders `value`. Inside arrays and structs DuckDB puts nulls last, and Spark first. */
export function orderKey(value: Typed): Typed {
  const { type } = value;
  if (type.kind === "array") return mapElements(value, (element) => nullsFirst([element]));
  return type.kind === "struct" ? whereThere(value, nullsFirst(type.fields.map((_, i) => structField(value, i)))) : value;
}
