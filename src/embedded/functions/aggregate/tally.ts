import { arrayOf, LONG } from "../../../plan/types.js";
import { aggregateState, constant } from "../../ir/build.js";
import type { AggregateState, Typed } from "../../ir/typed.js";
import { packed, tupleOf, withValue } from "./states.js";

/** Sorts a list of (value, count) pairs and adds up the counts of equal values. */
function combined(pairs: string): string {
  const ends = "list_filter(range(1, len(sorted) + 1), lambda i: sorted[i].f0 IS DISTINCT FROM sorted[i + 1].f0)";
  const count = "list_sum(list_transform(range(coalesce(ends[run - 1], 0) + 1, finish + 1), lambda i: sorted[i].f1))";
  const runs = `list_transform(ends, lambda finish, run: ${packed("sorted[finish].f0", `CAST(${count} AS BIGINT)`)})`;
  return withValue("sorted", `list_sort(${pairs})`, withValue("ends", ends, runs));
}

/** Each distinct value, in ascending order, with the sum of its weights. It grows with the values, and not with the rows. */
export function tallyOf(value: Typed, weight: Typed = constant(1n, LONG)): AggregateState {
  return aggregateState(
    arrayOf(tupleOf(value.type, LONG)),
    [value, weight],
    ([item, count], call) => combined(call("list", [packed(item, count)], { filter: `${item} IS NOT NULL AND ${count} > 0` })),
    (state) => combined(`flatten(list(${state}) FILTER (WHERE ${state} IS NOT NULL))`),
  );
}
