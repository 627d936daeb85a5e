/**
 * Variance, skewness, correlation and regression. States hold a count, means and sums of powers of deviations from those
 * means, and merge by the pairwise formulas of Chan and Pébay, which lose no digits when values lie far from zero.
 */
import { DOUBLE } from "../../../plan/types.js";
import { aggregateState, type Fragment, fragment, sql, structField } from "../../ir/build.js";
import type { AggregateState, CallWriter, Typed } from "../../ir/typed.js";
import type { AggregateDefinition, FunctionCall } from "../definition.js";
import { countComplete } from "./simple.js";
import { packed, pairwise, tupleOf, withValue } from "./states.js";
import { average } from "./sums.js";

const COUNT = "(a.f0 + b.f0)";

/** How far apart two states' means in field `f` are. */
const gap = (f: string): string => `(b.${f} - a.${f})`;
const mean = (f: string): string => `a.${f} + ${gap(f)} / ${COUNT} * b.f0`;
/** The merged sum, in field `f`, of products of deviations from the means in fields `x` and `y`. */
const products = (f: string, x: string, y: string): string => `a.${f} + b.${f} + ${gap(x)} * ${gap(y)} / ${COUNT} * a.f0 * b.f0`;

const STEP = `(${gap("f1")} / ${COUNT})`;
const SPREAD = [COUNT, mean("f1"), products("f2", "f1", "f1")];
const SHAPE = [
  ...SPREAD,
  `a.f3 + b.f3 + ${STEP} * ${STEP} * ${gap("f1")} * a.f0 * b.f0 * (a.f0 - b.f0) + 3 * ${STEP} * (a.f0 * b.f2 - b.f0 * a.f2)`,
  `a.f4 + b.f4 + ${STEP} * ${STEP} * ${STEP} * ${gap("f1")} * a.f0 * b.f0 * (a.f0 * a.f0 - a.f0 * b.f0 + b.f0 * b.f0)
   + 6 * ${STEP} * ${STEP} * (a.f0 * a.f0 * b.f2 + b.f0 * b.f0 * a.f2) + 4 * ${STEP} * (a.f0 * b.f3 - b.f0 * a.f3)`,
];
const PAIRED = [...SPREAD, mean("f3"), products("f4", "f3", "f3"), products("f5", "f1", "f3")];

function fieldsOf(args: readonly Typed[], merged: readonly string[], partial: AggregateState["partial"]): Typed[] {
  const state = aggregateState(tupleOf(...merged.map(() => DOUBLE)), args, partial, pairwise(packed(...merged)));
  return merged.map((_, i) => structField(state, i));
}

function unlessEmpty(count: string, ...fields: readonly string[]): string {
  return `CASE WHEN ${count} > 0 THEN ${packed(`CAST(${count} AS DOUBLE)`, ...fields)} END`;
}

/** The mean and the sum of squared deviations. DuckDB's `var_pop` fails on infinities, and its `covar_pop` does not. */
function centre(x: string, count: string, call: CallWriter): string[] {
  const variance = call("covar_pop", [x, x]);
  // Rounding in the mean of a constant column would show as variance once two states merge.
  return [`CASE WHEN ${variance} = 0 THEN ${call("min", [x])} ELSE ${call("avg", [x])} END`, `${variance} * ${count}`];
}

function spreadOf(value: Typed): { n: Typed; m2: Typed } {
  const [n, , m2] = fieldsOf([value], SPREAD, ([x], call) =>
    unlessEmpty(call("count", [x]), ...centre(x, call("count", [x]), call)),
  );
  return { n, m2 };
}

/** DuckDB's own skewness and kurtosis work from raw powers, and so lose every digit on values such as epoch seconds. */
function shapeOf(value: Typed): Record<"n" | "m2" | "m3" | "m4", Typed> {
  const powerSum = (power: number): string => `list_sum(list_transform(items, lambda item: pow(item - middle, ${power})))`;
  const state = unlessEmpty("len(items)", "middle", powerSum(2), powerSum(3), powerSum(4));
  const middle = "CASE WHEN list_min(items) = list_max(items) THEN items[1] ELSE list_avg(items) END";
  const [n, , m2, m3, m4] = fieldsOf([value], SHAPE, ([x], call) =>
    withValue("items", call("list", [x], { filter: `${x} IS NOT NULL` }), withValue("middle", middle, state)),
  );
  return { n, m2, m3, m4 };
}

function whenPresent(value: Typed, other: Typed): Typed {
  return sql(value.type)`CASE WHEN ${other} IS NOT NULL THEN ${value} END`;
}

type Pairs = Record<"n" | "yMean" | "yy" | "xMean" | "xx" | "xy", Typed>;

function pairsOf([first, second]: readonly Typed[]): Pairs {
  const [n, yMean, yy, xMean, xx, xy] = fieldsOf(
    [whenPresent(first, second), whenPresent(second, first)],
    PAIRED,
    ([y, x], call) => {
      const count = call("regr_count", [y, x]);
      const side = (a: string, b: string): string[] => {
        // The two-column forms keep DISTINCT on whole pairs.
        const squares = call("regr_syy", [`CASE WHEN isfinite(${a}) THEN ${a} END`, b]);
        const average = call("regr_avgy", [a, b]);
        return [
          `CASE WHEN ${squares} = 0 THEN ${call("min", [a])} ELSE ${average} END`,
          `CASE WHEN isfinite(${average}) THEN ${squares} ELSE CAST('NaN' AS DOUBLE) END`,
        ];
      };
      return unlessEmpty(count, ...side(y, x), ...side(x, y), `${call("covar_pop", [y, x])} * ${count}`);
    },
  );
  return { n, yMean, yy, xMean, xx, xy };
}

function statistic(names: string, arity: number, result: (call: FunctionCall) => Fragment | Typed): AggregateDefinition {
  const [name, ...aliases] = names.split(" ");
  const params = Array.from({ length: arity }, () => DOUBLE);
  return { kind: "aggregate", name, aliases, params, resolve: (call) => sql(DOUBLE, { nullable: true })`${result(call)}` };
}

function ofSpread(names: string, result: (spread: ReturnType<typeof spreadOf>) => Fragment): AggregateDefinition {
  return statistic(names, 1, ({ args }) => result(spreadOf(args[0])));
}

function ofShape(name: string, result: (shape: ReturnType<typeof shapeOf>) => Fragment): AggregateDefinition {
  return statistic(name, 1, ({ args }) => result(shapeOf(args[0])));
}

function ofPairs(name: string, result: (pairs: Pairs) => Fragment | Typed): AggregateDefinition {
  return statistic(name, 2, ({ args }) => result(pairsOf(args)));
}

export const MOMENTS: AggregateDefinition[] = [
  ofSpread("var_pop", ({ n, m2 }) => fragment`${m2} / ${n}`),
  ofSpread("var_samp variance", ({ n, m2 }) => fragment`${m2} / nullif(${n} - 1, 0)`),
  ofSpread("stddev_pop", ({ n, m2 }) => fragment`sqrt(${m2} / ${n})`),
  ofSpread("stddev_samp stddev std", ({ n, m2 }) => fragment`sqrt(${m2} / nullif(${n} - 1, 0))`),
  ofShape("skewness", ({ n, m2, m3 }) => fragment`sqrt(${n}) * ${m3} / sqrt(nullif(${m2}, 0) * ${m2} * ${m2})`),
  ofShape("kurtosis", ({ n, m2, m4 }) => fragment`${n} * ${m4} / (nullif(${m2}, 0) * ${m2}) - 3`),
  ofPairs("covar_pop", ({ n, xy }) => fragment`${xy} / ${n}`),
  ofPairs("covar_samp", ({ n, xy }) => fragment`${xy} / nullif(${n} - 1, 0)`),
  ofPairs("corr", ({ xx, yy, xy }) => fragment`${xy} / sqrt(nullif(${xx} * ${yy}, 0))`),
  ofPairs("regr_sxx", ({ xx }) => xx),
  ofPairs("regr_syy", ({ yy }) => yy),
  ofPairs("regr_sxy", ({ xy }) => xy),
  ofPairs("regr_slope", ({ xx, xy }) => fragment`${xy} / nullif(${xx}, 0)`),
  ofPairs("regr_intercept", ({ xx, xy, xMean, yMean }) => fragment`${yMean} - ${xy} / nullif(${xx}, 0) * ${xMean}`),
  ofPairs(
    "regr_r2",
    ({ xx, yy, xy }) => fragment`CASE WHEN ${xx} = 0 THEN NULL WHEN ${yy} = 0 THEN 1 ELSE ${xy} * ${xy} / (${xx} * ${yy}) END`,
  ),
  ...(["regr_avgy", "regr_avgx"] as const).map(
    (name, i): AggregateDefinition => ({
      kind: "aggregate",
      name,
      params: ["numeric", "numeric"],
      resolve: (call) => average(call, whenPresent(call.args[i], call.args[1 - i])),
    }),
  ),
  {
    kind: "aggregate",
    name: "regr_count",
    params: ["numeric", "numeric"],
    resolve: ({ args }) => countComplete(args),
  },
];
