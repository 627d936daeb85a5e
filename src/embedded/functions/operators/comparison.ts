/** Comparisons and tests. DuckDB agrees with Spark that NaN equals itself and is the largest number, and that -0.0 is 0.0. */
import { BINARY, BOOLEAN, DOUBLE, FLOAT, isNumeric, sqlString } from "../../../plan/types.js";
import { fragment, list, raw, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { cast } from "../../types/cast.js";
import { isNested, sameValues } from "../../types/cast-rules.js";
import { comparable, isOrderable } from "../../types/coercion.js";
import { sharing } from "../../types/fallback.js";
import { type FunctionCall, type FunctionDefinition, typeMismatch } from "../definition.js";
import { connect } from "./logic.js";
import { differentTypes, infix, unified } from "./operands.js";

type Comparison = "=" | "<=>" | "<" | "<=" | ">" | ">=";

const NOT_NULL = { nullable: false };

function checkOrderable(call: FunctionCall, { type }: Typed): void {
  if (!isOrderable(type))
    throw typeMismatch(call, "INVALID_ORDERING_TYPE", `values of the type ${sqlString(type)} cannot be compared.`);
}

/** Bytes that sort as Spark orders nested values: DuckDB's own comparison puts an inner null last, Spark first. */
function sortKey(value: Typed): Typed {
  if (!isNested(value.type)) return value;
  return sql(BINARY)`CASE WHEN ${value} IS NOT NULL THEN create_sort_key(${value}, 'ASC NULLS FIRST') END`;
}

export function compare(call: FunctionCall, operator: Comparison, left: Typed, right: Typed): Typed {
  const { settings } = call;
  const isEquality = operator === "=" || operator === "<=>";
  // With ANSI off, true equals 1.
  const asNumber = (value: Typed, other: Typed): Typed =>
    isEquality && !settings.ansi && value.type.kind === "boolean" && isNumeric(other.type)
      ? cast(value, other.type, settings)
      : value;
  const sides = comparable(asNumber(left, right), asNumber(right, left), settings);
  if (!sides) throw differentTypes({ ...call, args: [left, right] });
  if (!(isEquality && sides[0].type.kind === "calendarInterval")) checkOrderable(call, sides[0]);
  const [a, b] = isEquality ? sides : sides.map(sortKey);
  return operator === "<=>" ? sql(BOOLEAN, NOT_NULL)`${a} IS NOT DISTINCT FROM ${b}` : sql(BOOLEAN)`${a} ${raw(operator)} ${b}`;
}

function comparison(name: string, operator: Comparison): FunctionDefinition {
  return { name, params: ["any", "any"], resolve: (call) => compare(call, operator, call.args[0], call.args[1]) };
}

function isIn(call: FunctionCall): Typed {
  const { args } = call;
  const [value, ...options] = args.every((arg) => sameValues(arg.type, args[0].type)) ? args : unified(call, args);
  checkOrderable(call, value);
  if (options.length === 0)
    return sql(BOOLEAN)`CASE WHEN ${value} IS NOT NULL OR ${raw(String(call.settings.ansi))} THEN false END`;
  if (!isNested(value.type)) return sql(BOOLEAN)`${value} IN (${list(options)})`;
  return sql(BOOLEAN)`${list(
    options.map((option) => fragment`${value} = ${option}`),
    " OR ",
  )}`;
}

function extreme(name: "greatest" | "least"): FunctionDefinition {
  return {
    name,
    params: ["any", "any"],
    rest: "any",
    resolve(call) {
      const values = unified(call, call.args, false);
      checkOrderable(call, values[0]);
      const result = sql(values[0].type, { nullable: values.every((value) => value.nullable) });
      if (!isNested(values[0].type)) return result`${raw(name)}(${list(values)})`;
      return result`list_sort(list_filter([${list(values)}], lambda item: item IS NOT NULL), 'ASC', 'NULLS FIRST')[${name === "least" ? 1 : -1}]`;
    },
  };
}

export const comparisonDefinitions: FunctionDefinition[] = [
  ...(["=", "<=>", "<", "<=", ">", ">="] as const).map((operator) => ({
    ...comparison(operator, operator),
    display: infix(operator),
  })),
  comparison("equal_null", "<=>"),
  {
    name: "in",
    params: ["any"],
    rest: "any",
    display: ([value, ...options]) => `(${value} IN (${options.join(", ")}))`,
    resolve: isIn,
  },
  {
    name: "between",
    params: ["any", "any", "any"],
    resolve(call) {
      const [, low, high] = call.args;
      return sharing([call.args[0]], (value) =>
        connect("AND", compare(call, ">=", value, low), compare(call, "<=", value, high)),
      );
    },
  },
  {
    name: "isnull",
    params: ["any"],
    display: ([value]) => `(${value} IS NULL)`,
    resolve: ({ args: [value] }) => sql(BOOLEAN, NOT_NULL)`${value} IS NULL`,
  },
  {
    name: "isnotnull",
    params: ["any"],
    display: ([value]) => `(${value} IS NOT NULL)`,
    resolve: ({ args: [value] }) => sql(BOOLEAN, NOT_NULL)`${value} IS NOT NULL`,
  },
  {
    name: "isnan",
    params: [[DOUBLE, FLOAT]],
    resolve: ({ args: [value] }) => sql(BOOLEAN, NOT_NULL)`COALESCE(isnan(${value}), false)`,
  },
  extreme("greatest"),
  extreme("least"),
];
