import type { DatumRow } from "./datum.js";
import type { Expression, SortOrder } from "./expression.js";
import type { StructType } from "./types.js";

/** Reader and writer options. Keys are in lower case, because Spark ignores their case; `kafka.*` keys included. */
export type Options = Readonly<Record<string, string>>;

/** A relation as the user wrote it, from SQL or from DataFrame calls. A node's identity is its id: never copy one. */
export type Plan =
  | SqlText
  | Table
  | Read
  | Parse
  | LocalRows
  | Range
  | Values
  | OneRow
  | TableFunction
  | BackendRelation
  | Project
  | Filter
  | Aggregate
  | Join
  | SetOperation
  | Sort
  | Limit
  | Sample
  | Deduplicate
  | Watermark
  | SubqueryAlias
  | With
  | LateralView
  | SqlPivot
  | Unpivot
  | WithColumns
  | RenameColumns
  | DropColumns
  | ToColumns
  | PassThrough
  | MapGroupsWithState;

/** SQL text, which each back end parses for itself. Of a command, it stands for the rows that running it gave. */
export interface SqlText {
  readonly kind: "sql";
  readonly text: string;
  readonly args?: readonly Expression[] | Readonly<Record<string, Expression>>;
}

/** A view, a table or a CTE; in SQL also ``json.`path` ``. */
export interface Table {
  readonly kind: "table";
  readonly name: readonly string[];
  readonly streaming?: boolean;
  readonly options?: Options;
}

export interface Read {
  readonly kind: "read";
  /** In lower case. */
  readonly format: string;
  readonly paths: readonly string[];
  readonly schema?: StructType;
  readonly options: Options;
  readonly streaming: boolean;
}

/** Reads the one string column of `input` as JSON or CSV lines. */
export interface Parse {
  readonly kind: "parse";
  readonly input: Plan;
  readonly format: "json" | "csv";
  readonly schema?: StructType;
  readonly options: Options;
}

export interface LocalRows {
  readonly kind: "local";
  readonly schema: StructType;
  readonly rows: readonly DatumRow[];
}

export interface Range {
  readonly kind: "range";
  readonly start: bigint;
  readonly end: bigint;
  readonly step: bigint;
}

/** SQL's `VALUES`. Its columns are `col1`, `col2` and so on until an alias renames them. */
export interface Values {
  readonly kind: "values";
  readonly rows: readonly (readonly Expression[])[];
}

/** What a `SELECT` without `FROM` reads. */
export interface OneRow {
  readonly kind: "oneRow";
}

/** `FROM range(3)`, `FROM explode(…)`. */
export interface TableFunction {
  readonly kind: "tableFunction";
  readonly name: string;
  readonly args: readonly Expression[];
}

/** Rows that the back end already holds: a `foreachBatch` batch or a checkpoint. Only the back end that made it knows `handle`. */
export interface BackendRelation {
  readonly kind: "backendRelation";
  readonly handle: unknown;
}

export interface Project {
  readonly kind: "project";
  readonly input: Plan;
  readonly items: readonly Expression[];
  /** SQL's `HAVING` without `GROUP BY`, which makes the select an aggregation. */
  readonly having?: Expression;
}

export interface Filter {
  readonly kind: "filter";
  readonly input: Plan;
  readonly condition: Expression;
}

/** One element of `GROUP BY`. Several elements multiply, as in `GROUP BY a, ROLLUP(b, c)`. */
export type Grouping =
  | { readonly kind: "key"; readonly key: Expression }
  | { readonly kind: "rollup" | "cube"; readonly sets: readonly (readonly Expression[])[] }
  /** `keys` are those written before `GROUPING SETS`, which fix the order of the keys and need not be in any set. */
  | { readonly kind: "sets"; readonly sets: readonly (readonly Expression[])[]; readonly keys?: readonly Expression[] };

export interface Aggregate {
  readonly kind: "aggregate";
  readonly input: Plan;
  readonly groupBy: readonly Grouping[] | "all";
  readonly items: readonly Expression[];
  /** True for `groupBy().agg()`, whose result starts with the keys; false for SQL, where `items` is the whole select list. */
  readonly keysFirst: boolean;
  readonly having?: Expression;
  /** `groupBy().pivot()`. Without `values`, the distinct values are looked up. */
  readonly pivot?: { readonly column: Expression; readonly values?: readonly Expression[] };
}

export type JoinType = "inner" | "cross" | "left" | "right" | "full" | "semi" | "anti";

export interface Join {
  readonly kind: "join";
  readonly left: Plan;
  readonly right: Plan;
  readonly type: JoinType;
  readonly condition?: Expression;
  readonly using?: readonly string[] | "natural";
  /** The right side may refer to the left's columns. */
  readonly lateral?: boolean;
}

export interface SetOperation {
  readonly kind: "setOperation";
  readonly operator: "union" | "intersect" | "except";
  readonly left: Plan;
  readonly right: Plan;
  readonly all: boolean;
  readonly byName?: boolean;
  readonly allowMissingColumns?: boolean;
}

/** `ORDER BY ALL` is one order on the attribute `all`. */
export interface Sort {
  readonly kind: "sort";
  readonly input: Plan;
  readonly orders: readonly SortOrder[];
  /** False for `SORT BY` and `sortWithinPartitions`. */
  readonly global: boolean;
}

export interface Limit {
  readonly kind: "limit" | "offset" | "tail";
  readonly input: Plan;
  readonly count: Expression;
}

/** Keeps the rows whose random number lies in `[lower, upper)`. */
export interface Sample {
  readonly kind: "sample";
  readonly input: Plan;
  readonly lower: number;
  readonly upper: number;
  readonly withReplacement: boolean;
  readonly seed: bigint;
  /** One part of a `randomSplit`. All its parts must meet the rows in the same order. */
  readonly isSplit?: boolean;
}

export interface Deduplicate {
  readonly kind: "deduplicate";
  readonly input: Plan;
  /** All of them when absent. */
  readonly columns?: readonly string[];
  readonly withinWatermark?: boolean;
  /** SQL's `SELECT DISTINCT`, which on a stream is an aggregation. */
  readonly selectDistinct?: boolean;
}

export interface Watermark {
  readonly kind: "watermark";
  readonly input: Plan;
  readonly column: string;
  readonly delay: string;
}

export interface SubqueryAlias {
  readonly kind: "alias";
  readonly input: Plan;
  readonly name: string;
  readonly columns?: readonly string[];
}

export interface CommonTable {
  readonly name: string;
  readonly columns?: readonly string[];
  readonly plan: Plan;
}

export interface With {
  readonly kind: "with";
  readonly input: Plan;
  readonly tables: readonly CommonTable[];
  readonly recursive: boolean;
}

export interface LateralView {
  readonly kind: "lateralView";
  readonly input: Plan;
  readonly generator: Expression;
  readonly outer: boolean;
  readonly name?: string;
  readonly columns: readonly string[];
}

/** SQL's `PIVOT`, which groups by every column that it does not mention. */
export interface SqlPivot {
  readonly kind: "pivot";
  readonly input: Plan;
  readonly aggregates: readonly Expression[];
  /** With several columns, each value is a `struct` call. */
  readonly columns: readonly Expression[];
  readonly values: readonly Expression[];
}

export interface Unpivot {
  readonly kind: "unpivot";
  readonly input: Plan;
  /** Every column that is no value, when absent. */
  readonly ids?: readonly Expression[];
  /** Every column that is no id, when absent. Each entry has one column per value name. */
  readonly values?: readonly { readonly columns: readonly Expression[]; readonly label?: string }[];
  readonly variableName: string;
  readonly valueNames: readonly string[];
  readonly dropNulls: boolean;
}

export interface WithColumns {
  readonly kind: "withColumns";
  readonly input: Plan;
  readonly columns: readonly { readonly name: string; readonly value: Expression }[];
}

export interface RenameColumns {
  readonly kind: "renameColumns";
  readonly input: Plan;
  readonly renames: readonly { readonly from: string; readonly to: string }[];
}

export interface DropColumns {
  readonly kind: "dropColumns";
  readonly input: Plan;
  readonly names: readonly string[];
  readonly columns: readonly Expression[];
}

/** `toDF`. */
export interface ToColumns {
  readonly kind: "toColumns";
  readonly input: Plan;
  readonly names: readonly string[];
}

/** Advice on distribution, which changes no row: the embedded engine only checks the expressions. */
export interface PassThrough {
  readonly kind: "repartition" | "coalesce" | "hint";
  readonly input: Plan;
  readonly partitions?: number;
  readonly name?: string;
  readonly expressions: readonly Expression[];
}

export interface MapGroupsWithState {
  readonly kind: "mapGroupsWithState";
  readonly input: Plan;
  readonly keys: readonly Expression[];
  /** Called as `fn(key, rows, state)` with the values of `collect()`. */
  readonly fn: (...args: never[]) => unknown;
  readonly outputSchema: StructType;
  readonly stateSchema: StructType;
  readonly outputMode: "append" | "update";
  readonly timeout: "none" | "processingTime" | "eventTime";
}
