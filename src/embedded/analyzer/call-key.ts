/** Tells when two calls mean the same, so that a select list may spell a grouping key otherwise than `GROUP BY` does. */
import type { FunctionCall } from "../functions/definition.js";
import { joinKey, keyOf } from "../ir/key.js";
import type { Order } from "../ir/typed.js";

const COMMUTATIVE = new Set(["+", "*", "=", "<=>", "&", "|", "^"]);

/** Not every alias of a definition: some, such as `try_sum`, change what it does. */
const SYNONYMS: ReadonlyMap<string, string> = new Map(
  Object.entries({
    substr: "substring",
    ucase: "upper",
    lcase: "lower",
    len: "length",
    char_length: "length",
    character_length: "length",
    nvl: "coalesce",
    ifnull: "coalesce",
    dayofmonth: "day",
    date_diff: "datediff",
    dateadd: "date_add",
    ceiling: "ceil",
    power: "pow",
    mod: "%",
  }),
);

export function keyOfOrder({ value, ascending, nullsFirst }: Order): string {
  return joinKey(keyOf(value), ascending, nullsFirst);
}

export function keyOfCall(call: FunctionCall, argumentKeys: readonly string[]): string {
  const { name, distinct, ignoreNulls, withinGroup } = call;
  return joinKey(
    SYNONYMS.get(name) ?? name,
    COMMUTATIVE.has(name) ? argumentKeys.toSorted() : argumentKeys,
    name === "struct" && argumentKeys.map((_, i) => call.label(i)),
    [distinct, ignoreNulls, withinGroup.map(keyOfOrder)],
  );
}
