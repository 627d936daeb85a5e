import { SparkError } from "./errors.js";
import type { Expression } from "./expression.js";
import type { Grouping } from "./plan.js";

/** Spark's own bound on the sets of one query is 4096. */
const MOST_CUBE_ITEMS = 12;

/** Every expression that one element of `GROUP BY` groups by. */
export function groupingKeys(grouping: Grouping): readonly Expression[] {
  if (grouping.kind === "key") return [grouping.key];
  return [...(grouping.kind === "sets" ? (grouping.keys ?? []) : []), ...grouping.sets.flat()];
}

/** The grouping sets that one element of `GROUP BY` stands for. */
export function groupingSets(grouping: Grouping): readonly (readonly Expression[])[] {
  if (grouping.kind === "key") return [[grouping.key]];
  const { kind, sets } = grouping;
  if (kind === "sets") return sets;
  if (kind === "rollup") return [...sets.map((_, dropped) => sets.slice(0, sets.length - dropped).flat()), []];
  if (sets.length > MOST_CUBE_ITEMS)
    throw new SparkError("GROUPING_SIZE_LIMIT_EXCEEDED", `CUBE takes at most ${MOST_CUBE_ITEMS} items.`);
  const kept = (dropped: number): Expression[] => sets.filter((_, index) => !((dropped >> (sets.length - 1 - index)) & 1)).flat();
  return Array.from({ length: 2 ** sets.length }, (_, dropped) => kept(dropped));
}
