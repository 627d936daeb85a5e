/** Functions that exist only over a window. */

import { type DataType, DOUBLE, INT, sameType, TIMESTAMP } from "../../../plan/types.js";
import { aggregateState, constant, raise, sql, structField, typeName } from "../../ir/build.js";
import { tuple } from "../../ir/nested.js";
import type { Typed } from "../../ir/typed.js";
import { coerce } from "../../types/coercion.js";
import { type AggregateDefinition, constantArgument, type FunctionCall, typeMismatch } from "../definition.js";
import { castTo } from "./states.js";

const ROWS_SO_FAR = "ROWS BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW";

function numbering(name: string, type: DataType, operands: readonly string[] = []): Typed {
  return { ...aggregateState(type, [], (_, call) => castTo(call(name, operands), type)), nullable: false };
}

/** Spark lets these take arguments, and ignores them. */
function ranking(name: string, type: DataType): AggregateDefinition {
  return {
    kind: "window",
    name,
    params: [],
    rest: "any",
    display: () => `${name.toUpperCase()}()`,
    frame: () => ROWS_SO_FAR,
    resolve: () => numbering(name, type),
  };
}

function positiveArgument(call: FunctionCall, index: number): number {
  const value = call.args.length > index ? constantArgument<number>(call, index) : 1;
  if (value !== null && value > 0) return value;
  throw typeMismatch(call, "VALUE_OUT_OF_RANGE", `argument ${index + 1} must be positive, not ${value}.`);
}

/** How many rows ahead `lead` or `lag` looks. */
function offsetOf(call: FunctionCall): number {
  const offset = call.args.length > 1 ? constantArgument<number>(call, 1) : 1;
  if (offset === null) throw typeMismatch(call, "UNEXPECTED_NULL", "the offset must not be null.");
  return call.name === "lag" ? 0 - offset : offset;
}

function neighbour(offset: number, args: readonly Typed[], ignoreNulls = false): Typed {
  return aggregateState(args[0].type, args, ([value, ...fallback], call) =>
    call(offset < 0 ? "lag" : "lead", [value, String(Math.abs(offset)), ...fallback], {
      ignoreNulls: ignoreNulls && offset !== 0,
    }),
  );
}

function shifted(call: FunctionCall): Typed {
  const [value, , given = constant(null, value.type)] = call.args;
  const fallback = sameType(given.type, value.type) ? given : coerce(given, value.type, call.settings);
  if (!fallback) throw typeMismatch(call, "UNEXPECTED_INPUT_TYPE", "the default must have the type of the first argument.");
  return neighbour(offsetOf(call), [value, fallback], call.ignoreNulls);
}

function counterDiff({ args: [counter, start = constant(null, TIMESTAMP)] }: FunctionCall): Typed {
  const reading = tuple(counter, start);
  // Rows without a counter are passed over.
  const previous = neighbour(-1, [sql(reading.type)`CASE WHEN ${counter} IS NOT NULL THEN ${reading} END`], true);
  const [before, started] = [structField(previous, 0), structField(previous, 1)];
  const negative = raise("COUNTER_DIFF_NEGATIVE_COUNTER_VALUE", "A counter given to counter_diff is negative: ", counter, ".");
  const earlier = raise("COUNTER_DIFF_START_TIME_DECREASED", "The start time given to counter_diff went back. Check the order.");
  return sql(counter.type, { nullable: true })`CASE WHEN ${counter} IS NULL THEN NULL WHEN ${counter} < 0 THEN ${negative}
    WHEN ${start} < ${started} THEN ${earlier} WHEN ${start} > ${started} THEN NULL
    WHEN ${counter} >= ${before} THEN CAST(${counter} - ${before} AS ${typeName(counter.type)}) END`;
}

export const WINDOWS: AggregateDefinition[] = [
  { kind: "window", name: "row_number", params: [], frame: () => ROWS_SO_FAR, resolve: () => numbering("row_number", INT) },
  ranking("rank", INT),
  ranking("dense_rank", INT),
  ranking("percent_rank", DOUBLE),
  {
    kind: "window",
    name: "cume_dist",
    params: [],
    frame: () => "RANGE BETWEEN UNBOUNDED PRECEDING AND CURRENT ROW",
    resolve: () => numbering("cume_dist", DOUBLE),
  },
  {
    kind: "window",
    name: "ntile",
    params: [INT],
    required: 0,
    fold: "all",
    display: ([buckets = "1"]) => `ntile(${buckets})`,
    frame: () => ROWS_SO_FAR,
    resolve: (call) => numbering("ntile", INT, [String(positiveArgument(call, 0))]),
  },
  {
    kind: "window",
    name: "lead",
    aliases: ["lag"],
    params: ["any", INT, "any"],
    required: 1,
    fold: [1],
    takes: ["ignoreNulls"],
    display: ([value, offset = "1", fallback = "NULL"], { name }) => `${name}(${value}, ${offset}, ${fallback})`,
    frame: (call) => `ROWS BETWEEN ${offsetOf(call)} FOLLOWING AND ${offsetOf(call)} FOLLOWING`,
    resolve: shifted,
  },
  {
    kind: "window",
    name: "nth_value",
    params: ["any", INT],
    fold: [1],
    takes: ["ignoreNulls"],
    display: (args, call) => `nth_value(${args.join(", ")})${call.ignoreNulls ? " ignore nulls" : ""}`,
    resolve(call) {
      const position = String(positiveArgument(call, 1));
      return aggregateState(call.args[0].type, [call.args[0]], ([value], write) =>
        write("nth_value", [value, position], { ignoreNulls: call.ignoreNulls }),
      );
    },
  },
  {
    kind: "window",
    name: "counter_diff",
    params: ["numeric", "anyTimestamp"],
    required: 1,
    frame: () => ROWS_SO_FAR,
    resolve: counterDiff,
  },
];
