/** Aggregates that pick values out of a group: by size, by another column or by position. */

import { arrayOf, BOOLEAN, childTypes, INT } from "../../../plan/types.js";
import { aggregateState, sql, structField } from "../../ir/build.js";
import { orderKey } from "../../ir/nested.js";
import type { AggregateState, CallWriter, Typed } from "../../ir/typed.js";
import { type AggregateDefinition, constantArgument, type FunctionCall, typeMismatch } from "../definition.js";
import { callText } from "./clauses.js";
import { inRowOrder, listOf, packed, selfMerging, tupleOf } from "./states.js";

type Extreme = "min" | "max";

const MAX_TOP_K = 100_000;

function extremeBy(extreme: Extreme, value: Typed, by: Typed): Typed {
  const key = orderKey(by);
  const state = aggregateState(
    tupleOf(value.type, key.type),
    [value, key],
    (args, call) => packed(call(`arg_${extreme}_null`, args), call(extreme, [args[1]])),
    // Of equal keys, Spark keeps the newest.
    (states, order) => `last(${states} ORDER BY (${states}).f1 ${extreme === "max" ? "ASC" : "DESC"} NULLS FIRST, ${order})`,
  );
  return structField(state, 0);
}

function topValues(extreme: Extreme, call: FunctionCall): Typed {
  const count = constantArgument<number>(call, 2);
  if (count === null || count < 1 || count > MAX_TOP_K)
    throw typeMismatch(call, "VALUE_OUT_OF_RANGE", `k must be from 1 to ${MAX_TOP_K}, not ${count}.`);
  const [value, key] = [call.args[0], orderKey(call.args[1])];
  const entry = sql(
    tupleOf(key.type, value.type),
  )`CASE WHEN ${key} IS NOT NULL THEN struct_pack(f0 := ${key}, f1 := ${value}) END`;
  const top = listOf(entry, { tidy: (all) => `list_sort(${all}, '${extreme === "max" ? "DESC" : "ASC"}')[1:${count}]` });
  return sql(arrayOf(value.type))`list_transform(${top}, lambda entry: entry.f1)`;
}

function extremes(extreme: Extreme): AggregateDefinition[] {
  return [
    {
      kind: "aggregate",
      name: extreme,
      params: ["orderable"],
      resolve: ({ args: [value] }) =>
        childTypes(value.type).length ? extremeBy(extreme, value, value) : selfMerging(extreme, value),
    },
    {
      kind: "aggregate",
      name: `${extreme}_by`,
      params: ["any", "orderable", INT],
      required: 2,
      fold: [2],
      resolve: (call) => (call.args.length > 2 ? topValues(extreme, call) : extremeBy(extreme, call.args[0], call.args[1])),
    },
  ];
}

/** Over a window DuckDB reads `first` and `last` as its window functions, which take no filter. */
function positional(end: "first" | "last", skipNulls: boolean, call: FunctionCall, arg: string, write: CallWriter): string {
  if (end === "first") return write(skipNulls ? "any_value" : "arbitrary", [arg]);
  if (call.use !== "window") return write("last", [arg], skipNulls ? { filter: `${arg} IS NOT NULL` } : {});
  if (!call.filtered) return write("last", [arg], { ignoreNulls: skipNulls });
  return `(${write("list", [arg], skipNulls ? { filter: `${arg} IS NOT NULL` } : {})})[-1]`;
}

function pick(end: "first" | "last", call: FunctionCall): Typed {
  const value = call.name === "any_value" ? call.args[0] : inRowOrder(call.args[0], call);
  const skipNulls = call.ignoreNulls === true || (call.args.length > 1 && constantArgument<boolean>(call, 1) === true);
  const partial: AggregateState["partial"] = ([arg], write) => positional(end, skipNulls, call, arg, write);
  const merge = (state: string, order: string): string =>
    `${end}(${state} ORDER BY ${order}) FILTER (WHERE ${state} IS NOT NULL)`;
  if (skipNulls || call.use !== "stream") return aggregateState(value.type, [value], partial, merge);
  // The wrapper tells a picked null from a batch that had no row to pick.
  const wrapped = sql(tupleOf(value.type))`struct_pack(f0 := ${value})`;
  return structField(aggregateState(wrapped.type, [wrapped], partial, merge), 0);
}

function picker(name: string, end: "first" | "last", aliases: readonly string[]): AggregateDefinition {
  return {
    kind: "aggregate",
    name,
    aliases,
    params: ["any", BOOLEAN],
    required: 1,
    fold: [1],
    takes: ["ignoreNulls"],
    display: (args, call) => callText(call.ignoreNulls ? name : call.name, args.slice(0, 1), call),
    resolve: (call) => pick(end, call),
  };
}

export const PICKS: AggregateDefinition[] = [
  ...extremes("min"),
  ...extremes("max"),
  picker("first", "first", ["first_value"]),
  picker("last", "last", ["last_value"]),
  picker("any_value", "first", []),
];
