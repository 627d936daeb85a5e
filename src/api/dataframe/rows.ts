/** Plans that order, number, sample or spread rows. */
import { aliasOf, callOf, type Expression } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { LONG } from "../../plan/types.js";
import { flag, fraction, integer, isKeywords, keywords, wrongArgument } from "../arguments.js";
import { asSortOrder, columnExpressions, STAR, sortOrder, valueExpression } from "../expressions.js";
import { castTo, project, type Seed, seedOf } from "./plans.js";

/** The last argument of `orderBy`. */
export interface SortOptions {
  /** The direction of all columns, or of each. As in PySpark, 1 and 0 will do for true and false. */
  readonly ascending: boolean | 0 | 1 | readonly (boolean | 0 | 1)[];
}

/** The arguments of `sample`, by name. */
export interface SampleOptions {
  /** Whether a row can be drawn more than once. */
  readonly withReplacement?: boolean;
  /** The share of rows to expect. */
  readonly fraction?: number;
  /** Makes the sample repeatable. */
  readonly seed?: number | bigint;
}

export function sortPlan(input: Plan, args: readonly unknown[], global: boolean): Plan {
  const hasOptions = isKeywords(args.at(-1));
  const { ascending = true } = keywords<Partial<SortOptions>>("orderBy", ["ascending"], hasOptions ? args.slice(-1) : []);
  const columns = columnExpressions(hasOptions ? args.slice(0, -1) : args, "A column to sort by");
  if (columns.length === 0) throw wrongArgument("The columns to sort by", "at least one", args);
  if (Array.isArray(ascending) && ascending.length !== columns.length) {
    throw wrongArgument("ascending", `one direction for each of the ${columns.length} columns`, ascending);
  }
  const orders = columns.map((column, i) => {
    const direction: unknown = Array.isArray(ascending) ? ascending[i] : ascending;
    const isAscending = direction === 1 || (direction !== 0 && flag(direction, "ascending"));
    return isAscending ? asSortOrder(column) : sortOrder(column, false);
  });
  return { kind: "sort", input, orders, global };
}

export function indexedPlan(input: Plan, name: string): Plan {
  const orderBy = [sortOrder(callOf("monotonically_increasing_id"), true)];
  const place: Expression = { kind: "over", call: callOf("row_number"), spec: { partitionBy: [], orderBy } };
  return project(input, [STAR, aliasOf(callOf("-", castTo(place, LONG), valueExpression(1)), name)]);
}

export function samplePlan(input: Plan, args: readonly unknown[]): Plan {
  const given = keywords<SampleOptions>(
    "sample",
    ["withReplacement", "fraction", "seed"],
    typeof args[0] === "number" ? [false, ...args] : args,
  );
  const withReplacement = flag(given.withReplacement ?? false, "withReplacement");
  const upper = fraction(given.fraction, "The fraction", withReplacement ? Number.POSITIVE_INFINITY : 1);
  return { kind: "sample", input, lower: 0, upper, withReplacement, seed: seedOf(given.seed) };
}

export function splitPlans(input: Plan, weights: readonly number[], seed: Seed | undefined): Plan[] {
  if (!Array.isArray(weights) || !weights.some((weight) => weight > 0)) {
    throw wrongArgument("The weights", "an array of numbers whose sum is above 0", weights);
  }
  const sums = [0];
  for (const [i, weight] of weights.entries()) sums.push(sums[i] + fraction(weight, "A weight", Number.POSITIVE_INFINITY));
  const [total, shared] = [sums[weights.length], seedOf(seed)];
  return weights.map((_, i) => ({
    kind: "sample",
    input,
    lower: sums[i] / total,
    upper: sums[i + 1] / total,
    withReplacement: false,
    seed: shared,
    isSplit: true,
  }));
}

export function repartitionPlan(input: Plan, args: readonly unknown[], byRange: boolean): Plan {
  const partitions =
    typeof args[0] === "number" || args.length === 0 ? integer(args[0], "The number of partitions", 1) : undefined;
  const columns = columnExpressions(args.slice(partitions === undefined ? 0 : 1));
  return { kind: "repartition", input, partitions, expressions: byRange ? columns.map(asSortOrder) : columns };
}
