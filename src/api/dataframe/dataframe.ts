import { aliasOf, callOf, type Expression } from "../../plan/expression.js";
import type { Grouping, Plan, SetOperation } from "../../plan/plan.js";
import { callback, entries, flag, integer, keyword, type Many, text, texts } from "../arguments.js";
import { Column } from "../column.js";
import {
  type ColumnOrLiteral,
  type ColumnOrName,
  columnExpressions,
  named,
  STAR,
  strictExpression,
  valueExpression,
} from "../expressions.js";
import { CORE, INSPECT, PLAN, planOf } from "../internals.js";
import { ignore } from "../session/lanes.js";
import { planSchema, type SchemaLike } from "../types/data-types.js";
import { DataFrameActions, type Row } from "./actions.js";
import { checkpointPlan, type Eager } from "./checkpoint.js";
import { conformPlan } from "./conform.js";
import { type Aggregates, RelationalGroupedDataset } from "./grouped.js";
import { type JoinOn, type JoinOptions, joinPlan } from "./joins.js";
import { KeyValueGroupedDataset } from "./keyed.js";
import { DataFrameNaFunctions, type DropArguments, type FillValue, type ReplaceArguments, type Subset } from "./na.js";
import { planOutline } from "./outline.js";
import { limit, project, type Seed } from "./plans.js";
import { transposePlan, type UnpivotArguments, unpivotPlan } from "./reshape.js";
import { indexedPlan, repartitionPlan, type SampleOptions, type SortOptions, samplePlan, sortPlan, splitPlans } from "./rows.js";
import { DataFrameStatFunctions, type Fractions } from "./stat.js";
import { DESCRIBE, SUMMARY, summaryPlan } from "./summary.js";

/** Rows with named columns, in a batch or a stream. Each transformation returns a new DataFrame at once, and runs nothing. */
export class DataFrame extends DataFrameActions {
  /** A column of this very DataFrame, which tells it from one of the same name after a join. */
  col(colName: string): Column {
    return new Column(named(text(colName, "The column's name"), this[PLAN]));
  }

  /** The same as `col`: Scala's `df("name")`. */
  apply(colName: string): Column {
    return this.col(colName);
  }

  /** The columns whose names match a regular expression in backquotes. */
  colRegex(colName: string): Column {
    const pattern = /^`(.+)`$/s.exec(text(colName, "The pattern"))?.[1];
    return pattern === undefined ? this.col(colName) : new Column({ kind: "columnRegex", pattern });
  }

  /** Computes these columns for each row. */
  select(...cols: Many<ColumnOrName>): DataFrame {
    return this.#derive(project(this[PLAN], columnExpressions(cols, "An argument of select")));
  }

  /** Computes these SQL expressions for each row: `selectExpr("a + 1 AS b")`. */
  selectExpr(...exprs: Many<string>): DataFrame {
    const items = texts(exprs, "An argument of selectExpr").map((sql): Expression => ({ kind: "text", text: sql }));
    return this.#derive(project(this[PLAN], items));
  }

  /** Keeps the rows for which a column, or a SQL expression, is true. */
  filter(condition: Column | string): DataFrame {
    const test: Expression =
      typeof condition === "string" ? { kind: "text", text: condition } : strictExpression(condition, "A condition");
    return this.#derive({ kind: "filter", input: this[PLAN], condition: test });
  }

  /** The same as `filter`. */
  where(condition: Column | string): DataFrame {
    return this.filter(condition);
  }

  /** Adds a column, or replaces the one of that name. */
  withColumn(colName: string, col: Column): DataFrame {
    return this.withColumns(new Map([[text(colName, "The column's name"), col]]));
  }

  /** Adds or replaces several columns, each computed from the present ones. */
  withColumns(colsMap: Readonly<Record<string, Column>> | ReadonlyMap<string, Column>): DataFrame {
    const columns = entries(colsMap, "The columns").map(([name, col]) => ({
      name,
      value: strictExpression(col, `The value of ${name}`),
    }));
    return this.#derive({ kind: "withColumns", input: this[PLAN], columns });
  }

  /** Renames a column, if there is one of that name. */
  withColumnRenamed(existing: string, newName: string): DataFrame {
    return this.withColumnsRenamed(new Map([[text(existing, "The column's name"), newName]]));
  }

  /** Renames several columns: `{ old: "new" }`. */
  withColumnsRenamed(colsMap: Readonly<Record<string, string>> | ReadonlyMap<string, string>): DataFrame {
    const renames = entries(colsMap, "The names").map(([from, to]) => ({ from, to: text(to, `The new name of ${from}`) }));
    return this.#derive({ kind: "renameColumns", input: this[PLAN], renames });
  }

  /** Leaves these columns out. Names that no column has are ignored. */
  drop(...cols: Many<ColumnOrName>): DataFrame {
    const given = cols.flat();
    const names = given.filter((col) => typeof col === "string");
    const columns = columnExpressions(given.filter((col) => typeof col !== "string"));
    return this.#derive({ kind: "dropColumns", input: this[PLAN], names, columns });
  }

  /** Renames all columns, in order. */
  toDF(...cols: Many<string>): DataFrame {
    return cols.length === 0
      ? this
      : this.#derive({ kind: "toColumns", input: this[PLAN], names: texts(cols, "A column's name") });
  }

  /** Names this DataFrame, so that its columns can be written `alias.column`. */
  alias(alias: string): DataFrame {
    return this.#derive({ kind: "alias", input: this[PLAN], name: text(alias, "The alias") });
  }

  /** Scala's spelling of `alias`. */
  as(alias: string): DataFrame {
    return this.alias(alias);
  }

  /** Applies a function to this DataFrame, to keep a chain going. */
  transform<Args extends unknown[]>(fn: (df: DataFrame, ...args: Args) => DataFrame, ...args: Args): DataFrame {
    return callback(fn, "The argument of transform")(this, ...args);
  }

  /** Matches rows with those of `other`, on shared column names or a condition. `how` is `inner`, `left`, `right`, `full`, `cross`, `semi` or `anti`. */
  join(other: DataFrame, on?: JoinOn | JoinOptions, how?: string | JoinOptions): DataFrame;
  join(other: DataFrame, ...args: unknown[]): DataFrame {
    return this.#derive(joinPlan(this[PLAN], other, args));
  }

  /** Pairs every row with every row of `other`. */
  crossJoin(other: DataFrame): DataFrame {
    return this.join(other, null, "cross");
  }

  /** A join in which `other` may use this DataFrame's columns. `how` is `inner`, `left` or `cross`. */
  lateralJoin(other: DataFrame, on?: Column | null | JoinOptions, how?: string | JoinOptions): DataFrame;
  lateralJoin(other: DataFrame, ...args: unknown[]): DataFrame {
    return this.#derive({ ...joinPlan(this[PLAN], other, args), lateral: true });
  }

  /** The rows of both, duplicates included. Columns are matched by position. */
  union(other: DataFrame): DataFrame {
    return this.#combine("union", other, { all: true });
  }

  /** The same as `union`. */
  unionAll(other: DataFrame): DataFrame {
    return this.union(other);
  }

  /** The rows of both, with columns matched by name. With `allowMissingColumns`, a column that one side lacks is null there. */
  unionByName(other: DataFrame, allowMissingColumns?: boolean | { readonly allowMissingColumns?: boolean }): DataFrame {
    const given = keyword("unionByName", "allowMissingColumns", allowMissingColumns);
    return this.#combine("union", other, {
      all: true,
      byName: true,
      allowMissingColumns: flag(given ?? false, "allowMissingColumns"),
    });
  }

  /** The distinct rows that are in both. */
  intersect(other: DataFrame): DataFrame {
    return this.#combine("intersect", other, { all: false });
  }

  /** The rows that are in both, each as often as in the side that has it least. */
  intersectAll(other: DataFrame): DataFrame {
    return this.#combine("intersect", other, { all: true });
  }

  /** The distinct rows that are not in `other`. */
  except(other: DataFrame): DataFrame {
    return this.#combine("except", other, { all: false });
  }

  /** PySpark's name for `except`. */
  subtract(other: DataFrame): DataFrame {
    return this.except(other);
  }

  /** The rows that remain when each row of `other` takes one equal row away. */
  exceptAll(other: DataFrame): DataFrame {
    return this.#combine("except", other, { all: true });
  }

  /** Groups rows by these columns, for aggregation. */
  groupBy(...cols: Many<ColumnOrName>): RelationalGroupedDataset {
    return this.#group(columnExpressions(cols, "An argument of groupBy").map((key) => ({ kind: "key", key })));
  }

  /** PySpark's other spelling of `groupBy`. */
  groupby(...cols: Many<ColumnOrName>): RelationalGroupedDataset {
    return this.groupBy(...cols);
  }

  /** Groups by these columns and by each shorter prefix of them, for subtotals and a total. */
  rollup(...cols: Many<ColumnOrName>): RelationalGroupedDataset {
    return this.#group([{ kind: "rollup", sets: columnExpressions(cols).map((key) => [key]) }]);
  }

  /** Groups by every combination of these columns. */
  cube(...cols: Many<ColumnOrName>): RelationalGroupedDataset {
    return this.#group([{ kind: "cube", sets: columnExpressions(cols).map((key) => [key]) }]);
  }

  /** Groups by each of these sets of columns in turn. `cols` lists all keys, in the order of the result. */
  groupingSets(sets: readonly (readonly ColumnOrName[])[], ...cols: Many<ColumnOrName>): RelationalGroupedDataset {
    const lists = [sets].flat().map((set) => columnExpressions(set));
    return this.#group([{ kind: "sets", sets: lists, keys: columnExpressions(cols) }]);
  }

  /** Aggregates all rows as one group. */
  agg(...exprs: Aggregates): DataFrame {
    return this.groupBy().agg(...exprs);
  }

  /** Groups rows by these columns, for `flatMapGroupsWithState`. */
  groupByKey<Key = Row, Value = Row>(...cols: Many<ColumnOrName>): KeyValueGroupedDataset<Key, Value> {
    return new KeyValueGroupedDataset(this[CORE], this[PLAN], columnExpressions(cols, "An argument of groupByKey"));
  }

  /** Turns the columns `values` into rows of a name and a value, beside the columns `ids`. Null `values` means all others. */
  unpivot(...args: UnpivotArguments): DataFrame {
    return this.#derive(unpivotPlan(this[PLAN], args));
  }

  /** The same as `unpivot`. */
  melt(...args: UnpivotArguments): DataFrame {
    return this.unpivot(...args);
  }

  /** Makes a column of each row, named by its value of `indexColumn` (by default the first), and a row of each other column. */
  transpose(indexColumn?: ColumnOrName): DataFrame {
    return this.#derive(transposePlan(this[PLAN], indexColumn));
  }

  /** Sorts by these columns: `orderBy("a", F.desc("b"))`, or `orderBy("a", { ascending: false })`. */
  orderBy(...cols: Many<ColumnOrName | SortOptions>): DataFrame {
    return this.#derive(sortPlan(this[PLAN], cols, true));
  }

  /** The same as `orderBy`. */
  sort(...cols: Many<ColumnOrName | SortOptions>): DataFrame {
    return this.orderBy(...cols);
  }

  /** Sorts the rows of each partition. */
  sortWithinPartitions(...cols: Many<ColumnOrName | SortOptions>): DataFrame {
    return this.#derive(sortPlan(this[PLAN], cols, false));
  }

  /** Keeps the first `num` rows. */
  limit(num: number): DataFrame {
    return this.#derive(limit(this[PLAN], num));
  }

  /** Skips the first `num` rows. */
  offset(num: number): DataFrame {
    return this.#derive(limit(this[PLAN], num, "offset"));
  }

  /** Adds a last column that numbers the rows from 0, in their present order. */
  zipWithIndex(indexColName = "index"): DataFrame {
    return this.#derive(indexedPlan(this[PLAN], text(indexColName, "The column's name")));
  }

  /** Keeps one of each set of equal rows. */
  distinct(): DataFrame {
    return this.dropDuplicates();
  }

  /** Keeps one row for each value of these columns, or of all. On a stream, include the watermark's column to bound the state. */
  dropDuplicates(...subset: Many<string> | [Subset]): DataFrame {
    return this.#deduplicate(subset, false);
  }

  /** PySpark's other spelling of `dropDuplicates`. */
  drop_duplicates(...subset: Many<string> | [Subset]): DataFrame {
    return this.dropDuplicates(...subset);
  }

  /** On a stream, drops rows that repeat these columns within the watermark's delay, whatever their event time. */
  dropDuplicatesWithinWatermark(...subset: Many<string> | [Subset]): DataFrame {
    return this.#deduplicate(subset, true);
  }

  /** Says how late a stream's rows may come, such as `"10 minutes"`, so that windows can close and state can be dropped. */
  withWatermark(eventTime: string, delayThreshold: string): DataFrame {
    return this.#derive({
      kind: "watermark",
      input: this[PLAN],
      column: text(eventTime, "The event-time column"),
      delay: text(delayThreshold, "The watermark's delay"),
    });
  }

  /** Keeps each row with the probability `fraction`: `sample(0.1, seed)`, or `sample(withReplacement, 0.1, seed)`. */
  sample(fraction: number | SampleOptions, seed?: number | bigint | SampleOptions): DataFrame;
  sample(withReplacement: boolean, fraction: number, seed?: number | bigint): DataFrame;
  sample(...args: unknown[]): DataFrame {
    return this.#derive(samplePlan(this[PLAN], args));
  }

  /** Deals the rows out at random, in proportion to the weights. */
  randomSplit(weights: readonly number[], seed?: Seed): DataFrame[] {
    return splitPlans(this[PLAN], weights, seed).map((plan) => this.#derive(plan));
  }

  /** Drops, fills and replaces missing values. */
  get na(): DataFrameNaFunctions {
    return new DataFrameNaFunctions(this[CORE], this[PLAN]);
  }

  /** The same as `na.drop`. */
  dropna(...args: DropArguments): DataFrame {
    return this.na.drop(...args);
  }

  /** The same as `na.fill`. */
  fillna(value: FillValue, subset?: Subset): DataFrame {
    return this.na.fill(value, subset);
  }

  /** The same as `na.replace`. */
  replace(...args: ReplaceArguments): DataFrame {
    return this.na.replace(...args);
  }

  /** Quantiles, correlation, contingency tables and stratified samples. */
  get stat(): DataFrameStatFunctions {
    return new DataFrameStatFunctions(this[CORE], this[PLAN]);
  }

  /** The same as `stat.approxQuantile`. */
  get approxQuantile(): DataFrameStatFunctions["approxQuantile"] {
    return DataFrameStatFunctions.prototype.approxQuantile.bind(this.stat);
  }

  /** The same as `stat.corr`. */
  corr(col1: string, col2: string, method?: string): Promise<number> {
    return this.stat.corr(col1, col2, method);
  }

  /** The same as `stat.cov`. */
  cov(col1: string, col2: string): Promise<number> {
    return this.stat.cov(col1, col2);
  }

  /** The same as `stat.crosstab`. */
  crosstab(col1: string, col2: string): DataFrame {
    return this.stat.crosstab(col1, col2);
  }

  /** The same as `stat.freqItems`. */
  freqItems(cols: readonly string[], support?: number): DataFrame {
    return this.stat.freqItems(cols, support);
  }

  /** The same as `stat.sampleBy`. */
  sampleBy(col: ColumnOrName, fractions: Fractions, seed?: Seed): DataFrame {
    return this.stat.sampleBy(col, fractions, seed);
  }

  /** The count, mean, standard deviation, minimum and maximum of these columns, or of all numeric and string ones. */
  describe(...cols: Many<string>): DataFrame {
    return this.#derive(summaryPlan(this[PLAN], texts(cols, "A column's name"), DESCRIBE));
  }

  /** As `describe` with the quartiles, or the statistics named, such as `"count"` and `"90%"`. */
  summary(...statistics: Many<string>): DataFrame {
    return this.#derive(summaryPlan(this[PLAN], [], statistics.flat().length > 0 ? texts(statistics, "A statistic") : SUMMARY));
  }

  /** Picks, orders and casts columns and nested fields by name to match a schema. Missing ones are null. */
  to(schema: SchemaLike): DataFrame {
    return this.#derive(conformPlan(this[PLAN], planSchema(schema).fields));
  }

  /** Each row as JSON text, in the column `value`. */
  toJSON(): DataFrame;
  toJSON(key?: string): DataFrame | string {
    // `JSON.stringify` calls this too, and passes a key.
    if (key !== undefined) return this.toString();
    return this.#derive(project(this[PLAN], [aliasOf(callOf("to_json", callOf("struct", STAR)), "value")]));
  }

  /** This DataFrame's one value, as a column for another query. */
  scalar(): Column {
    return new Column({ kind: "subquery", form: "scalar", plan: this[PLAN], values: [] });
  }

  /** Whether this DataFrame has rows, as a column for another query. */
  exists(): Column {
    return new Column({ kind: "subquery", form: "exists", plan: this[PLAN], values: [] });
  }

  /** Spreads the rows over a number of partitions, by columns, or both. The embedded engine needs no such advice. */
  repartition(...partitionsAndCols: Many<number | ColumnOrName>): DataFrame {
    return this.#derive(repartitionPlan(this[PLAN], partitionsAndCols.flat(), false));
  }

  /** As `repartition`, but by ranges of the columns' values. */
  repartitionByRange(...partitionsAndCols: Many<number | ColumnOrName>): DataFrame {
    return this.#derive(repartitionPlan(this[PLAN], partitionsAndCols.flat(), true));
  }

  /** Merges partitions without a shuffle. The embedded engine needs no such advice. */
  coalesce(numPartitions: number): DataFrame {
    return this.#derive({
      kind: "coalesce",
      input: this[PLAN],
      partitions: integer(numPartitions, "The number of partitions", 1),
      expressions: [],
    });
  }

  /** Advises Spark's planner, as with `"broadcast"`. It changes no row. */
  hint(name: string, ...parameters: ColumnOrLiteral[]): DataFrame {
    return this.#derive({
      kind: "hint",
      input: this[PLAN],
      name: text(name, "The hint"),
      expressions: parameters.map((value) => valueExpression(value)),
    });
  }

  /** Returns this DataFrame, and has its rows kept for later actions once the first has computed them. */
  cache(): DataFrame {
    return this.#setCached(true);
  }

  /** The same as `cache`, at Spark's default storage level. */
  persist(_storageLevel?: string): DataFrame {
    return this.cache();
  }

  /** Returns this DataFrame, and frees its cached rows. */
  unpersist(_blocking?: boolean): DataFrame {
    return this.#setCached(false);
  }

  /** A DataFrame of these rows, computed now or, if `eager` is false, by its first action. Nothing changes them afterwards. */
  checkpoint(eager?: Eager): DataFrame {
    return this.#derive(checkpointPlan(this[CORE], this[PLAN], eager, false));
  }

  /** As `checkpoint`, but on Spark the rows always stay on the executors, and can be lost with one. */
  localCheckpoint(eager?: Eager): DataFrame {
    return this.#derive(checkpointPlan(this[CORE], this[PLAN], eager, true));
  }

  /** An outline of how it was built. For its columns, use `printSchema`. */
  override toString(): string {
    return `DataFrame<${planOutline(this[PLAN])}>`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }

  #derive(plan: Plan): DataFrame {
    return new DataFrame(this[CORE], plan);
  }

  #group(groupBy: readonly Grouping[]): RelationalGroupedDataset {
    return new RelationalGroupedDataset(this[CORE], this[PLAN], groupBy);
  }

  #combine(
    operator: SetOperation["operator"],
    other: DataFrame,
    how: Pick<SetOperation, "all" | "byName" | "allowMissingColumns">,
  ): DataFrame {
    return this.#derive({
      kind: "setOperation",
      operator,
      left: this[PLAN],
      right: planOf(other, `The other side of ${operator}`),
      ...how,
    });
  }

  #setCached(isCached: boolean): DataFrame {
    // A plan that cannot be cached cannot be run either, and its first action says why.
    this[CORE].enqueue((engine) => engine.execute({ kind: "cache", plan: this[PLAN], isCached })).catch(ignore);
    return this;
  }

  #deduplicate(args: readonly unknown[], withinWatermark: boolean): DataFrame {
    const subset = args.length > 1 ? args : keyword("dropDuplicates", "subset", args[0]);
    const columns = subset === undefined ? undefined : texts(subset, "A column's name");
    return this.#derive({ kind: "deduplicate", input: this[PLAN], columns, withinWatermark });
  }
}
