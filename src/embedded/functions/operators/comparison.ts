/** Comparisons and tests. DuckDB agrees with Spark that NaN equals itself and is the largest number, and that -0.0 is 0.0. */

import { javaDecimal } from "../../../plan/text.js";
import { BOOLEAN, type DecimalType, DOUBLE, FLOAT, isIntegral, isNumeric, LONG } from "../../../plan/types.js";
import { sharing } from "../../ir/bind.js";
import { constant, fragment, list, raw, sql } from "../../ir/build.js";
import { orderKey } from "../../ir/nested.js";
import type { Typed } from "../../ir/typed.js";
import { hasSubquery } from "../../ir/walk.js";
import { cast } from "../../types/cast.js";
import { isNested, sameValues } from "../../types/cast-rules.js";
import { comparable } from "../../types/coercion.js";
import { rescale } from "../../types/decimal.js";
import { fitsIn } from "../../types/integers.js";
import { checkOrderable, unify } from "../checks.js";
import type { FunctionCall, FunctionDefinition } from "../definition.js";
import { connect, negation } from "./logic.js";
import { differentOperands, infix } from "./operands.js";

type Comparison = "=" | "<=>" | "<" | "<=" | ">" | ">=";

const NOT_NULL = { nullable: false };

/** Spark rounds a decimal literal that is ordered against an integer, so that both are integers. Column names show it. */
function withWholeLiteral(operator: Comparison, sides: readonly Typed[]): readonly Typed[] {
  const at = sides.findIndex(({ type }) => type.kind === "decimal");
  const literal = sides[at];
  if (operator === "=" || operator === "<=>" || literal?.kind !== "constant" || !isIntegral(sides[1 - at].type)) return sides;
  const { scale } = literal.type as DecimalType;
  if (literal.value === null || literal.name !== javaDecimal(literal.value as bigint, scale)) return sides;
  const rounding = (operator === ">" || operator === "<=") === (at === 1) ? "floor" : "ceiling";
  const whole = rescale({ unscaled: literal.value as bigint, scale }, 0, rounding);
  return fitsIn(whole, LONG) ? sides.with(at, { ...constant(whole, LONG), name: String(whole) }) : sides;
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
  if (!sides) throw differentOperands({ ...call, args: [left, right] });
  checkOrderable(call, sides[0].type);
  const [a, b] = isEquality ? sides : sides.map(orderKey);
  return operator === "<=>" ? sql(BOOLEAN, NOT_NULL)`${a} IS NOT DISTINCT FROM ${b}` : sql(BOOLEAN)`${a} ${raw(operator)} ${b}`;
}

/** Spark reads `condition = false` as a negation, which matters for `IN` of a subquery. */
function subqueryTest(left: Typed, right: Typed): Typed | undefined {
  const [condition, truth] = left.kind === "constant" ? [right, left] : [left, right];
  if (truth.kind !== "constant" || typeof truth.value !== "boolean") return undefined;
  if (condition.type.kind !== "boolean" || !hasSubquery(condition)) return undefined;
  return truth.value ? condition : negation(condition);
}

function comparison(operator: Comparison): FunctionDefinition {
  return {
    name: operator,
    params: ["any", "any"],
    display: (_, { args }) => infix(operator)(withWholeLiteral(operator, args).map(({ name }) => name)),
    resolve(call) {
      const [left, right] = withWholeLiteral(operator, call.args);
      return (operator === "=" && subqueryTest(left, right)) || compare(call, operator, left, right);
    },
  };
}

function isIn(call: FunctionCall): Typed {
  const { args } = call;
  const [value, ...options] = args.every((arg) => sameValues(arg.type, args[0].type)) ? args : unify(call, args).values;
  checkOrderable(call, value.type);
  if (options.length === 0)
    return sql(BOOLEAN)`CASE WHEN ${value} IS NOT NULL OR ${raw(String(call.settings.ansi))} THEN false END`;
  // DuckDB would read a list of one scalar subquery as a subquery of many rows.
  if (!isNested(value.type) && options.length > 1) return sql(BOOLEAN)`${value} IN (${list(options)})`;
  const tests = options.map((option) => fragment`${value} = ${option}`);
  return sql(BOOLEAN)`${list(tests, " OR ")}`;
}

function extreme(name: "greatest" | "least"): FunctionDefinition {
  return {
    name,
    params: ["any", "any"],
    rest: "any",
    resolve(call) {
      const values = unify(call, call.args, "DATA_DIFF_TYPES", false).values;
      checkOrderable(call, values[0].type);
      const result = sql(values[0].type, { nullable: values.every((value) => value.nullable) });
      if (!isNested(values[0].type)) return result`${raw(name)}(${list(values)})`;
      const pick = (best: Typed, next: Typed): Typed =>
        sharing([best, next], (a, b) => {
          const wins = fragment`${orderKey(b)} ${raw(name === "least" ? "<" : ">")} ${orderKey(a)}`;
          return result`CASE WHEN ${a} IS NULL OR ${wins} THEN ${b} ELSE ${a} END`;
        });
      return values.reduce(pick);
    },
  };
}

export const comparisonDefinitions: FunctionDefinition[] = [
  ...(["=", "<=>", "<", "<=", ">", ">="] as const).map(comparison),
  { ...comparison("<=>"), name: "equal_null", display: undefined },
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
    resolve: (call) =>
      sharing(call.args, (value, low, high) => connect("AND", compare(call, ">=", value, low), compare(call, "<=", value, high))),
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
