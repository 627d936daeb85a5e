/** Plans that order, sample or spread rows. */
import type { Plan } from "../../plan/plan.js";
import { flag, fraction, integer, isKeywords, keywords, wrongArgument } from "../arguments.js";
import { asSortOrder, columnExpressions, sortOrder } from "../expressions.js";
import { seedOf } from "./plans.js";

/** The last argument of `orderBy`. */
export interface SortOptions {
  /** The direction of all columns, or of each. */
  readonly ascending: boolean | readonly boolean[];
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
  const orders = columns.map((column, i) =>
    flag(Array.isArray(ascending) ? ascending[i] : ascending, "ascending") ? asSortOrder(column) : sortOrder(column, false),
  );
  return { kind: "sort", input, orders, global };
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

export function splitPlans(input: Plan, weights: readonly number[], seed: number | bigint | undefined): Plan[] {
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
  }));
}

export function repartitionPlan(input: Plan, args: readonly unknown[], byRange: boolean): Plan {
  const partitions =
    typeof args[0] === "number" || args.length === 0 ? integer(args[0], "The number of partitions", 1) : undefined;
  const columns = columnExpressions(args.slice(partitions === undefined ? 0 : 1));
  return { kind: "repartition", input, partitions, expressions: byRange ? columns.map(asSortOrder) : columns };
}
