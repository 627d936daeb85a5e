import { aliasOf, attributeOf, callOf, type Expression, literalOf } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { DOUBLE, LONG, NULL, STRING } from "../../plan/types.js";
import { choice, entries, fraction, text, texts } from "../arguments.js";
import { type ColumnOrName, columnExpression, type Literal, named, STAR, valueExpression } from "../expressions.js";
import type { SessionCore } from "../session/core.js";
import { deferredPlan } from "../session/engine.js";
import type { DataFrame } from "./dataframe.js";
import { aggregate, COUNT_ROWS, castTo, mapColumns, project, type Seed, seedOf } from "./plans.js";

/** The share of rows to keep, by value. An object's keys are compared with the column's values as text. */
export type Fractions = ReadonlyMap<Literal, number> | Readonly<Record<string, number>>;

const MAX_ACCURACY = 2 ** 31 - 1;

function asDouble(name: string): Expression {
  return castTo(named(text(name, "A column's name")), DOUBLE);
}

/** Statistics over a DataFrame's columns. */
export class DataFrameStatFunctions {
  readonly #core: SessionCore;
  readonly #input: Plan;

  /** @internal */
  constructor(core: SessionCore, input: Plan) {
    this.#core = core;
    this.#input = input;
  }

  /** Values near the quantiles of a column, or of each of several, skipping nulls and NaN. A `relativeError` of 0 is exact. */
  approxQuantile(col: string, probabilities: readonly number[], relativeError: number): Promise<number[]>;
  approxQuantile(cols: readonly string[], probabilities: readonly number[], relativeError: number): Promise<number[][]>;
  approxQuantile(cols: string | readonly string[], probabilities: readonly number[], relativeError: number): Promise<unknown> {
    const shares = callOf("array", ...[probabilities].flat().map((share) => literalOf(fraction(share, "A probability"), DOUBLE)));
    const accuracy = Math.min(Math.ceil(1 / fraction(relativeError, "relativeError", Number.MAX_VALUE)), MAX_ACCURACY);
    const items = texts(cols, "A column's name").map((name) =>
      callOf(
        "percentile_approx",
        callOf("nanvl", asDouble(name), castTo(literalOf(null, NULL), DOUBLE)),
        shares,
        valueExpression(accuracy),
      ),
    );
    return this.#core.actOn(this.#input, async (engine) => {
      const quantiles = (await engine.rows(aggregate(this.#input, items)))[0].map((values) => values ?? []);
      return typeof cols === "string" ? quantiles[0] : quantiles;
    });
  }

  /** The Pearson correlation of two numeric columns. As in Spark, a null counts as 0. */
  corr(col1: string, col2: string, method = "pearson"): Promise<number> {
    choice(method, "The method", ["pearson"]);
    return this.#ofPair("corr", [col1, col2], Number.NaN);
  }

  /** The sample covariance of two numeric columns. As in Spark, a null counts as 0. */
  cov(col1: string, col2: string): Promise<number> {
    return this.#ofPair("covar_samp", [col1, col2], 0);
  }

  /** Counts each pair of values: a row for each value of `col1`, and a column for each of `col2`. */
  crosstab(col1: string, col2: string): DataFrame {
    const label = (name: string): Expression =>
      callOf("coalesce", castTo(named(text(name, "A column's name")), STRING), valueExpression("null"));
    const key = `${col1}_${col2}`;
    const heading = callOf("replace", label(col2), valueExpression("`"), valueExpression(""));
    const pairs = project(this.#input, [aliasOf(label(col1), key), aliasOf(heading, `${key}_`)]);
    const counts = { ...aggregate(pairs, [COUNT_ROWS], [attributeOf(key)]), pivot: { column: attributeOf(`${key}_`) } };
    const plan = deferredPlan(counts, async (engine) => {
      const fields = await engine.fields(counts);
      return mapColumns(counts, fields, (column, field) =>
        field === fields[0] ? undefined : callOf("coalesce", column, literalOf(0n, LONG)),
      );
    });
    return this.#core.frame(plan);
  }

  /** One row with, for each column, an array of the values that make up at least `support` of it. */
  freqItems(cols: readonly string[], support = 0.01): DataFrame {
    const least = literalOf(fraction(support, "support"), DOUBLE);
    const [value, count] = [attributeOf("value"), attributeOf("n")];
    const plans = texts(cols, "A column's name").map((name): Plan => {
      const counts = aggregate(project(this.#input, [aliasOf(named(name), "value")]), [aliasOf(COUNT_ROWS, "n")], [value]);
      const total: Expression = { kind: "over", call: callOf("sum", count), spec: { partitionBy: [], orderBy: [] } };
      const input = project(counts, [STAR, aliasOf(total, "total")]);
      const frequent: Plan = { kind: "filter", input, condition: callOf(">=", count, callOf("*", attributeOf("total"), least)) };
      // Wrapped in a struct, because collect_list would skip a frequent null.
      const items: Expression = {
        kind: "extract",
        child: callOf("collect_list", callOf("struct", value)),
        key: valueExpression("value"),
      };
      return aggregate(frequent, [aliasOf(items, `${name}_freqItems`)]);
    });
    return this.#core.frame(plans.reduce((left, right) => ({ kind: "join", left, right, type: "cross" }), { kind: "oneRow" }));
  }

  /** Samples each value of a column with its own fraction. Values that are not listed are dropped. */
  sampleBy(col: ColumnOrName, fractions: Fractions, seed?: Seed): DataFrame {
    const isMap = fractions instanceof Map;
    const key = isMap ? columnExpression(col) : castTo(columnExpression(col), STRING);
    const pairs: [unknown, number][] = isMap ? [...fractions] : entries(fractions as Record<string, number>, "The fractions");
    const cases = pairs.flatMap(([value, share]) => [
      callOf("<=>", key, valueExpression(value)),
      literalOf(fraction(share, "A fraction"), DOUBLE),
    ]);
    const share = cases.length > 0 ? callOf("when", ...cases) : literalOf(0, DOUBLE);
    return this.#core.frame({
      kind: "filter",
      input: this.#input,
      condition: callOf("<", callOf("rand", literalOf(seedOf(seed), LONG)), share),
    });
  }

  #ofPair(fn: string, cols: readonly string[], whenUndefined: number): Promise<number> {
    const columns = cols.map((name) => callOf("coalesce", asDouble(name), literalOf(0, DOUBLE)));
    const plan = aggregate(this.#input, [callOf(fn, ...columns)]);
    return this.#core.actOn(plan, async (engine) => ((await engine.rows(plan))[0][0] as number | null) ?? whenUndefined);
  }
}
