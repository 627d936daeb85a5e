import type { Vector } from "@duckdb/node-bindings";
import type { Datum } from "../../plan/datum.js";
import type { DataType } from "../../plan/types.js";
import type { EventTimeMark, Relation } from "./relation.js";

interface Common {
  readonly type: DataType;
  /** Only reported, never relied on. */
  readonly nullable: boolean;
  /** The column name that Spark generates for it. Implicit casts leave it alone. */
  readonly name: string;
  /** Equal for expressions that mean the same. The analyzer sets it on each call's result. */
  readonly key?: string;
  readonly eventTime?: EventTimeMark;
}

export interface ColumnRef extends Common {
  readonly kind: "column";
  readonly id: number;
}

export interface Constant extends Common {
  readonly kind: "constant";
  readonly value: Datum;
}

/** DuckDB SQL with `args[slots[i]]` between `parts[i]` and `parts[i + 1]`. Build it with `sql` from `build.ts`. */
export interface Template extends Common {
  readonly kind: "template";
  readonly parts: readonly string[];
  readonly slots: readonly number[];
  readonly args: readonly Typed[];
  /** Differs from one evaluation to the next. */
  readonly volatile?: boolean;
}

/** A TypeScript function that DuckDB calls for each row. It may throw a `SparkError`. */
export interface Script extends Common {
  readonly kind: "script";
  readonly fn: (...args: never[]) => Datum;
  readonly args: readonly Typed[];
  /** Does the work of `fn` for a whole chunk of rows, on DuckDB's own memory. */
  readonly overVectors?: (args: readonly Vector[], result: Vector, count: number) => void;
  /** When false, a null argument gives null without a call. */
  readonly takesNulls: boolean;
  readonly volatile?: boolean;
}

/** Writes one DuckDB aggregate or window call, adding the user's `DISTINCT`, `FILTER` and `OVER` to it. */
export type CallWriter = (name: string, args: readonly string[], extras?: CallExtras) => string;

export interface CallExtras {
  /** The text after `ORDER BY`, inside the parentheses. */
  readonly orderBy?: string;
  /** A condition of the function's own, joined to the user's. */
  readonly filter?: string;
  readonly ignoreNulls?: boolean;
}

/**
 * The running state of an aggregate. A function's result is an ordinary expression around one or more of these, so batch,
 * window and streaming aggregation share one definition. `type` is the state's type.
 */
export interface AggregateState extends Common {
  readonly kind: "aggregate";
  readonly args: readonly Typed[];
  /** SQL for the state of a group of rows. `args` are column names, so they may be repeated freely. */
  readonly partial: (args: readonly string[], call: CallWriter) => string;
  /**
   * SQL that combines a column of states into one. `order` is a column that puts older states first. Window functions have
   * none; neither has an aggregate that cannot run on a stream.
   */
  readonly merge?: (state: string, order: string) => string;
  readonly distinct?: boolean;
  readonly filter?: Typed;
  readonly over?: ResolvedWindow;
}

export interface Order {
  readonly value: Typed;
  readonly ascending: boolean;
  readonly nullsFirst: boolean;
}

export interface ResolvedWindow {
  readonly partitionBy: readonly Typed[];
  readonly orderBy: readonly Order[];
  /** DuckDB's frame clause, or "" for the default. */
  readonly frame: string;
}

/** A lambda's parameter. In a template, write `lambda ${x}, ${i}: ${body}`. */
export interface Variable extends Common {
  readonly kind: "variable";
  readonly id: number;
}

export interface SubqueryValue extends Common {
  readonly kind: "subquery";
  /** As in Spark, `in` and `notIn` are both false, not null, when a null leaves the answer open. */
  readonly form: "scalar" | "exists" | "in" | "notIn";
  readonly relation: Relation;
  /** What stands to the left of `IN`. */
  readonly args: readonly Typed[];
}

/** The statement's timestamp or, in a stream, the batch's. */
export interface CurrentTime extends Common {
  readonly kind: "currentTime";
}

/** A resolved expression. Its SQL must give exactly `physicalType(type)`. */
export type Typed = ColumnRef | Constant | Template | Script | AggregateState | Variable | SubqueryValue | CurrentTime;
