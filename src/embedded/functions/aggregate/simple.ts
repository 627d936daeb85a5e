/** Aggregates whose state is one number or flag. */

import { SparkError } from "../../../plan/errors.js";
import { BOOLEAN, DOUBLE } from "../../../plan/types.js";
import { fragment, list, sql } from "../../ir/build.js";
import { tuple } from "../../ir/nested.js";
import type { Typed } from "../../ir/typed.js";
import type { Accepted, AggregateDefinition, FunctionCall } from "../definition.js";
import { countOf, selfMerging } from "./states.js";

function count({ args, distinct }: FunctionCall): Typed {
  if (args.length === 0) throw new SparkError("WRONG_NUM_ARGS.WITH_SUGGESTION", "`count` needs an argument. Write count(*).");
  if (!distinct && args.every((arg) => arg.kind === "constant" && arg.value !== null)) return countOf();
  return args.length === 1 ? countOf(args[0]) : countComplete(args);
}

/** How many rows have a value for each of `args`. */
export function countComplete(args: readonly Typed[]): Typed {
  const row = tuple(...args);
  const complete = args.map((arg) => fragment`${arg} IS NOT NULL`);
  return countOf(sql(row.type)`CASE WHEN ${list(complete, " AND ")} THEN ${row} END`);
}

function native(name: string, accepted: Accepted, aliases: readonly string[] = []): AggregateDefinition {
  return { kind: "aggregate", name, aliases, params: [accepted], resolve: ({ args }) => selfMerging(name, args[0]) };
}

export const SIMPLE: AggregateDefinition[] = [
  { kind: "aggregate", name: "count", params: [], rest: "any", resolve: count },
  {
    kind: "aggregate",
    name: "count_if",
    params: [BOOLEAN],
    resolve: ({ args }) => countOf(sql(BOOLEAN)`CASE WHEN ${args[0]} THEN true END`),
  },
  native("bool_and", BOOLEAN, ["every"]),
  native("bool_or", BOOLEAN, ["any", "some"]),
  native("bit_and", "integral"),
  native("bit_or", "integral"),
  native("bit_xor", "integral"),
  native("product", DOUBLE),
];
