/** Aggregates that gather a group's values into an array or a text. */

import { SparkError } from "../../../plan/errors.js";
import { arrayOf, BINARY, containsType, STRING } from "../../../plan/types.js";
import { directionOf } from "../../compiler/expression.js";
import { quoteText } from "../../engine/physical.js";
import { aggregateState, fragment, list, sql } from "../../ir/build.js";
import { keyOf } from "../../ir/key.js";
import { orderKey } from "../../ir/nested.js";
import type { Order, Typed } from "../../ir/typed.js";
import { type AggregateDefinition, constantArgument, type FunctionCall, typeMismatch } from "../definition.js";
import { callText } from "./clauses.js";
import { inRowOrder, listOf, orEmpty, setOf, sortedSet, tupleOf } from "./states.js";

function collector(name: string, gather: (call: FunctionCall, keepNulls: boolean) => Typed): AggregateDefinition {
  return {
    kind: "aggregate",
    name,
    params: ["any"],
    takes: ["ignoreNulls"],
    display: (args, call) => callText(name, args, call) + (call.ignoreNulls === false ? " RESPECT NULLS" : ""),
    resolve: (call) => orEmpty(gather(call, call.ignoreNulls === false)),
  };
}

function withoutMaps(call: FunctionCall): Typed {
  if (!containsType(call.args[0].type, (type) => type.kind === "map")) return call.args[0];
  throw typeMismatch(call, "UNSUPPORTED_INPUT_TYPE", "maps cannot be compared. Collect their map_entries instead.");
}

function union(call: FunctionCall, keepNulls: boolean): Typed {
  const arrays = withoutMaps(call);
  const elements = (lists: string): string =>
    sortedSet(keepNulls ? `flatten(${lists})` : `list_filter(flatten(${lists}), lambda item: item IS NOT NULL)`);
  return aggregateState(
    arrays.type.kind === "array" ? arrayOf(arrays.type.element, keepNulls) : arrays.type,
    [arrays],
    (args, write) => elements(write("list", args)),
    (state) => elements(`list(${state})`),
  );
}

function joined(text: Typed, delimiter: string, orders: readonly Order[]): Typed {
  if (orders.length === 0) {
    return aggregateState(
      STRING,
      [text],
      ([arg], write) => write("string_agg", [arg, quoteText(delimiter)]),
      (state, order) => `string_agg(${state}, ${quoteText(delimiter)} ORDER BY ${order})`,
    );
  }
  const keys = list(orders.map((order) => fragment`${orderKey(order.value)}, ${directionOf(order)}`));
  // The empty text keeps the key a BLOB: DuckDB makes a short, fixed-width one a BIGINT.
  const entry = sql(tupleOf(BINARY, STRING))`struct_pack(f0 := create_sort_key(${keys}, '', 'ASC NULLS FIRST'), f1 := ${text})`;
  const sorted = listOf(entry, { tidy: (all) => `list_select(${all}, list_grade_up(list_transform(${all}, lambda e: e.f0)))` });
  return sql(STRING)`list_aggregate(list_transform(${sorted}, lambda entry: entry.f1), 'string_agg', ${delimiter})`;
}

function listagg(call: FunctionCall): Typed {
  const { args, withinGroup } = call;
  if (call.distinct && withinGroup.some(({ value }) => value.name !== args[0].name && keyOf(value) !== keyOf(args[0]))) {
    throw new SparkError(
      "INVALID_WITHIN_GROUP_EXPRESSION.MISMATCH_WITH_DISTINCT_INPUT",
      `With DISTINCT, \`${call.name}\` can only be ordered by its own argument, ${args[0].name}.`,
    );
  }
  const delimiter = (args.length > 1 ? constantArgument<string | Uint8Array>(call, 1) : null) ?? "";
  if (delimiter.length && args[0].type.kind !== args[1].type.kind)
    throw typeMismatch(call, "DATA_DIFF_TYPES", "the values and the delimiter must both be strings or both be binary.");
  const value = inRowOrder(args[0], call);
  if (value.type.kind === "string") return joined(value, delimiter as string, withinGroup);
  return sql(BINARY)`unhex(${joined(sql(STRING)`hex(${value})`, Buffer.from(delimiter).toString("hex"), withinGroup)})`;
}

export const COLLECTIONS: AggregateDefinition[] = [
  {
    ...collector("collect_list", (call, keepNulls) => listOf(inRowOrder(call.args[0], call), { keepNulls })),
    aliases: ["array_agg"],
  },
  collector("collect_set", (call, keepNulls) => setOf(withoutMaps(call), call, { keepNulls })),
  { ...collector("collect_union", union), params: ["array"] },
  {
    kind: "aggregate",
    name: "listagg",
    aliases: ["string_agg"],
    params: [
      [STRING, BINARY],
      [STRING, BINARY],
    ],
    required: 1,
    fold: [1],
    takes: ["withinGroup"],
    display([value, delimiter = "NULL"], call) {
      const orders = call.withinGroup.map((order) => `${order.value.name} ${directionOf(order)}`);
      if (orders.length === 0) return callText(call.name, [value, delimiter], call);
      return `${callText("listagg", [value, delimiter], call)} WITHIN GROUP (ORDER BY ${orders.join(", ")})`;
    },
    resolve: listagg,
  },
];
