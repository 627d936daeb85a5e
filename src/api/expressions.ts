/** Turns what users pass for a column into expressions. */
import { types } from "node:util";
import { callOf, type Expression, literalOf, type SortOrder } from "../plan/expression.js";
import type { Plan } from "../plan/plan.js";
import { decimalOf, INT, LONG, MAX_DECIMAL_PRECISION } from "../plan/types.js";
import { elementsOf, fromUserValue } from "../plan/values.js";
import { parseName } from "../sql/index.js";
import { entries, isKeywords, optionText, wrongArgument } from "./arguments.js";
import type { Column } from "./column.js";
import { EXPRESSION } from "./internals.js";
import { inferType, isWhole } from "./types/inference.js";

/** A column, or the name of one. */
export type ColumnOrName = Column | string;
/** A JavaScript value that can stand in a query as a constant. */
export type Literal =
  | null
  | boolean
  | number
  | bigint
  | string
  | Date
  | Uint8Array
  | readonly ColumnOrLiteral[]
  | ReadonlyMap<ColumnOrLiteral, ColumnOrLiteral>;
/** A column or a constant. A string here is a constant, not a column's name. */
export type ColumnOrLiteral = Column | Literal;

export const STAR: Expression = { kind: "star" };

export function isColumn(value: unknown): value is Column {
  return typeof value === "object" && value !== null && EXPRESSION in value;
}

/** The column, or with `*` the columns, that a name stands for. */
export function named(name: string, origin?: Plan): Expression {
  const from = origin && { origin };
  if (name === "*") return { kind: "star", ...from };
  if (name.endsWith(".*")) return { kind: "star", target: parseName(name.slice(0, -2)), ...from };
  return { kind: "attribute", parts: parseName(name), ...from };
}

/** Reads a string as a column's name. */
export function columnExpression(value: unknown, what = "A column"): Expression {
  if (isColumn(value)) return value[EXPRESSION];
  if (typeof value === "string") return named(value);
  throw wrongArgument(what, "a Column or a column's name (for a constant, use F.lit)", value);
}

export function columnExpressions(values: unknown, what?: string): Expression[] {
  return [values].flat(2).map((value) => columnExpression(value, what));
}

/** Takes only a `Column`, where a string could mean either a name or a constant. */
export function strictExpression(value: unknown, what: string): Expression {
  if (isColumn(value)) return value[EXPRESSION];
  const operators = typeof value === "boolean" ? ' (operators are methods, as in F.col("a").gt(1))' : "";
  throw wrongArgument(what, `a Column such as F.col("a") or F.lit(1)${operators}`, value);
}

function integerLiteral(value: bigint): Expression {
  if (BigInt.asIntN(64, value) === value) return literalOf(value, LONG);
  const type = decimalOf(Math.min(String(value).replace("-", "").length, MAX_DECIMAL_PRECISION), 0);
  return literalOf(fromUserValue(type)(value), type);
}

/** Reads a string, like any other JavaScript value, as a constant. */
export function valueExpression(value: unknown, what = "A value"): Expression {
  if (isColumn(value)) return value[EXPRESSION];
  if (isWhole(value)) return value === (value | 0) ? literalOf(value, INT) : integerLiteral(BigInt(value));
  if (typeof value === "bigint") return integerLiteral(value);
  if (
    value === null ||
    ["string", "number", "boolean"].includes(typeof value) ||
    types.isDate(value) ||
    types.isUint8Array(value)
  ) {
    const type = inferType([value], what);
    return literalOf(fromUserValue(type)(value), type);
  }
  const parts = types.isMap(value) ? [...value].flat() : elementsOf(value);
  if (!parts) throw wrongArgument(what, "a Column or a constant (for a record, use F.struct)", value);
  return {
    kind: "call",
    name: types.isMap(value) ? "map" : "array",
    args: Array.from(parts, (part) => valueExpression(part, what)),
  };
}

/** The options of a function such as `from_json`, as the map that Spark takes. */
export function optionsExpression(options: unknown, what: string): Expression {
  if (isColumn(options)) return options[EXPRESSION];
  if (!isKeywords(options) && !types.isMap(options)) throw wrongArgument(what, "an object of options", options);
  const given = entries(options as Record<string, unknown>, what).filter(([, value]) => value !== undefined && value !== null);
  return callOf("map", ...given.flatMap(([key, value]) => [valueExpression(key), valueExpression(optionText(value, key))]));
}

export function sortOrder(child: Expression, ascending: boolean, nullsFirst = ascending): SortOrder {
  return { kind: "sortOrder", child: child.kind === "sortOrder" ? child.child : child, ascending, nullsFirst };
}

export function asSortOrder(expression: Expression): SortOrder {
  return expression.kind === "sortOrder" ? expression : sortOrder(expression, true);
}
