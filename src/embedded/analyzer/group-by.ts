/** Resolves `GROUP BY` to keys and grouping sets. */
import { SparkError } from "../../plan/errors.js";
import type { Expression } from "../../plan/expression.js";
import { groupingKeys, groupingSets } from "../../plan/grouping.js";
import type { Aggregate, Grouping } from "../../plan/plan.js";
import { keyOf } from "../ir/key.js";
import type { Typed } from "../ir/typed.js";
import { columnIdsOf } from "../ir/walk.js";
import type { Groups } from "./aggregation.js";
import { hasAggregate, hasWindow, parsed } from "./common.js";
import { inTurn, resolve, type Scope } from "./context.js";
import { findLocal } from "./names.js";
import { resolveOutput } from "./select-list.js";
import { expandStar } from "./star.js";
import type { Output } from "./tables.js";

const MOST_GROUPING_KEYS = 63;

/** The position, from 0, that an integer in `GROUP BY` or `ORDER BY` means. */
export function ordinalOf(expression: Expression, count: number, clause: "GROUP" | "ORDER"): number | undefined {
  if (expression.kind !== "literal" || expression.type.kind !== "integer" || expression.value === null) return undefined;
  const position = expression.value as number;
  if (position >= 1 && position <= count) return position - 1;
  throw new SparkError(
    `${clause}_BY_POS_OUT_OF_RANGE`,
    `${clause} BY position ${position} is not in the select list, whose positions are 1 to ${count}.`,
  );
}

/** Resolves time windows first, so that the select list can say `window.start`. */
export async function prepareTimeWindows({ groupBy }: Aggregate, scope: Scope): Promise<void> {
  for (const key of groupBy === "all" ? [] : groupBy.flatMap(groupingKeys)) {
    if (key.kind === "call" && (key.name === "window" || key.name === "session_window")) await resolve(key, scope);
  }
}

function toGroups(groupBy: readonly Grouping[], resolved: ReadonlyMap<Expression, readonly Output[]>): Groups {
  const keys = new Map([...resolved.values()].flat().map(({ value }) => [keyOf(value), value]));
  if (groupBy.every((grouping) => grouping.kind === "key")) return { keys: [...keys.values()] };
  if (keys.size > MOST_GROUPING_KEYS)
    throw new SparkError("GROUPING_SIZE_LIMIT_EXCEEDED", `Grouping sets take at most ${MOST_GROUPING_KEYS} keys.`);
  const order = [...keys.keys()];
  const positions = (set: readonly Expression[]): number[] => [
    ...new Set(set.flatMap((key) => resolved.get(key) ?? []).map(({ value }) => order.indexOf(keyOf(value)))),
  ];
  const sets = groupBy.map(groupingSets).reduce((all, next) => all.flatMap((head) => next.map((tail) => [...head, ...tail])));
  return { keys: [...keys.values()], sets: sets.map(positions) };
}

async function resolveEach(
  groupBy: readonly Grouping[],
  one: (key: Expression) => Promise<Output[]>,
): Promise<Map<Expression, Output[]>> {
  return new Map(await inTurn(groupBy.flatMap(groupingKeys), async (key) => [key, await one(key)] as const));
}

/** `groupBy(…)` of a DataFrame, whose keys also start the result. */
export async function resolveDataFrameKeys(
  groupBy: readonly Grouping[],
  scope: Scope,
): Promise<{ groups: Groups; outputs: Output[] }> {
  const resolved = await resolveEach(groupBy, async (written) => {
    const key = parsed(written, scope.context.settings);
    return key.kind === "star" || key.kind === "columnRegex" ? expandStar(key, scope) : [await resolveOutput(key, scope)];
  });
  const groups = toGroups(groupBy, resolved);
  const outputs = [...resolved.values()].flat();
  const isFirst = (output: Output): boolean => outputs.find((other) => keyOf(other.value) === keyOf(output.value)) === output;
  return { groups, outputs: groups.sets ? outputs.filter(isFirst) : outputs };
}

function groupByAll(outputs: readonly Output[], scope: Scope): Groups {
  const values = outputs.map(({ value }) => value);
  const keys = values.filter((value) => !hasAggregate(value) && !hasWindow(value));
  const column = findLocal({ parts: ["all"] }, scope);
  return { keys: column ? [column] : [...new Map(keys.map((key) => [keyOf(key), key])).values()] };
}

/** SQL's `GROUP BY`, which may refer to the select list by position or alias. */
export async function resolveSqlKeys(
  plan: Aggregate,
  outputs: readonly Output[],
  generated: ReadonlySet<number>,
  scope: Scope,
): Promise<Groups> {
  const isGenerated = (value: Typed): boolean => [...columnIdsOf(value)].some((id) => generated.has(id));
  const usable = outputs.filter(({ value }) => !isGenerated(value));
  if (plan.groupBy === "all") return groupByAll(usable, scope);
  const withAliases = { ...scope, levels: [...scope.levels, ...usable.map((output) => [output])] };
  const resolved = await resolveEach(plan.groupBy, async (key) => {
    if (key.kind === "literal" && key.type.kind === "integer" && plan.items.some((item) => item.kind === "star")) {
      throw new SparkError("STAR_GROUP_BY_POS", "GROUP BY cannot use positions when the select list has *.");
    }
    const position = ordinalOf(key, outputs.length, "GROUP");
    if (position === undefined) return [{ name: "", value: await resolve(key, withAliases) }];
    if (!hasAggregate(outputs[position].value)) return [outputs[position]];
    throw new SparkError(
      "GROUP_BY_POS_AGGREGATE",
      `GROUP BY ${position + 1} means "${outputs[position].name}", which is an aggregate.`,
    );
  });
  return toGroups(plan.groupBy, resolved);
}
