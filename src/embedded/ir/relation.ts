import type { JoinType, MapGroupsWithState } from "../../plan/plan.js";
import type { DataType } from "../../plan/types.js";
import type { Scan, StreamDefinition } from "../connectors/connector.js";
import type { AggregateState, Order, Typed, Variable } from "./typed.js";

/** Spark's watermark mark. It sits on a timestamp column or on a window struct, whose time is its `end` (field 1). */
export interface EventTimeMark {
  readonly delayMs: number;
}

/** A column. In SQL it is called `c<id>`; `name` is only for users. */
export interface Field {
  readonly id: number;
  readonly name: string;
  readonly type: DataType;
  readonly nullable: boolean;
  readonly eventTime?: EventTimeMark;
}

export interface Computed<Value extends Typed = Typed> {
  readonly field: Field;
  readonly value: Value;
}

interface Node {
  /** Ids are distinct within it. */
  readonly output: readonly Field[];
}

interface Unary extends Node {
  readonly input: Relation;
}

export interface ScanRelation extends Node {
  readonly kind: "scan";
  readonly scan: Scan;
  /** For each output, its position in the scan's schema. */
  readonly positions: readonly number[];
}

/** A streaming source. Two leaves with the same `definition` are one source read twice. */
export interface StreamRelation extends Node {
  readonly kind: "stream";
  readonly definition: StreamDefinition;
  readonly positions: readonly number[];
}

/** A table name or a parenthesised query whose columns are already called `c<id>`. */
export interface SqlRelation extends Node {
  readonly kind: "sql";
  readonly from: string;
}

export interface ValuesRelation extends Node {
  readonly kind: "values";
  readonly rows: readonly (readonly Typed[])[];
}

/** A column that passes through keeps its id. Values may hold aggregate states with `over`, but no others. */
export interface ProjectRelation extends Unary {
  readonly kind: "project";
  readonly columns: readonly Computed[];
}

export interface FilterRelation extends Unary {
  readonly kind: "filter";
  readonly condition: Typed;
  /** On a stream: the terms that `AND` joins in `condition`, which the streaming planner moves one by one. */
  readonly terms?: readonly JoinCondition[];
}

/**
 * Outputs the keys, then the states, then `groupingId` if any; a projection above finishes the functions. Keys, and the
 * states' arguments and filters, are columns of the input. A key's field is the input's own.
 */
export interface AggregateRelation extends Unary {
  readonly kind: "aggregate";
  readonly keys: readonly Field[];
  readonly states: readonly Computed<AggregateState>[];
  /** Each set lists positions in `keys`. */
  readonly groupingSets?: readonly (readonly number[])[];
  readonly groupingId?: Field;
  /** The key that holds each row's own `[time, time + gap)`; rows whose spans touch are one group. */
  readonly session?: Field;
  /** The length, slide and start of the `window()` among the keys. A checkpoint refuses a restart with others. */
  readonly window?: string;
}

/** Outputs the left's columns and, but for semi and anti joins, the right's. */
export interface JoinRelation extends Node {
  readonly kind: "join";
  readonly left: Relation;
  readonly right: Relation;
  readonly type: JoinType;
  /** The terms that `AND` joins. */
  readonly conditions: readonly JoinCondition[];
  readonly lateral: boolean;
}

export interface JoinCondition {
  readonly value: Typed;
  /** Set when the term is one comparison, with both sides in their common type. Stream-stream joins read it. */
  readonly comparison?: { readonly operator: "=" | "<=>" | "<" | "<=" | ">" | ">="; readonly left: Typed; readonly right: Typed };
  /** Set when that comparison is linear in timestamp columns: `sum(weight × column) + offsetMicros  operator  0`. */
  readonly linear?: { readonly weights: ReadonlyMap<number, number>; readonly offsetMicros: bigint };
}

/** The inputs' columns match `output` by position and type. */
export interface SetRelation extends Node {
  readonly kind: "setOperation";
  readonly operator: "union" | "intersect" | "except";
  readonly all: boolean;
  readonly inputs: readonly Relation[];
}

export interface SortRelation extends Unary {
  readonly kind: "sort";
  readonly orders: readonly Order[];
}

export interface LimitRelation extends Unary {
  readonly kind: "limit" | "offset" | "tail";
  readonly count: number;
}

/** One row for each element of `array`. `columns` are computed from `element` and `position`, and follow the input's. */
export interface GenerateRelation extends Unary {
  readonly kind: "generate";
  readonly array: Typed;
  readonly element: Field;
  /** An int counted from 0. */
  readonly position: Field;
  readonly columns: readonly Computed[];
  readonly outer: boolean;
}

export interface DeduplicateRelation extends Unary {
  readonly kind: "deduplicate";
  readonly keys: readonly Field[];
  readonly withinWatermark: boolean;
}

/** Passes its rows on; in `output`, `column` carries the mark. */
export interface WatermarkRelation extends Unary {
  readonly kind: "watermark";
  readonly column: Field;
  readonly delayMs: number;
}

export interface SampleRelation extends Unary {
  readonly kind: "sample";
  readonly lower: number;
  readonly upper: number;
  readonly withReplacement: boolean;
  readonly seed: bigint;
}

export interface StatefulMapRelation extends Unary {
  readonly kind: "mapGroupsWithState";
  /** Columns of the input. */
  readonly keys: readonly Field[];
  /** The columns that the user's function sees in each row. */
  readonly rowFields: readonly Field[];
  readonly spec: Pick<MapGroupsWithState, "fn" | "stateSchema" | "outputMode" | "timeout">;
}

/** A resolved plan. */
export type Relation =
  | ScanRelation
  | StreamRelation
  | SqlRelation
  | ValuesRelation
  | ProjectRelation
  | FilterRelation
  | AggregateRelation
  | JoinRelation
  | SetRelation
  | SortRelation
  | LimitRelation
  | GenerateRelation
  | DeduplicateRelation
  | WatermarkRelation
  | SampleRelation
  | StatefulMapRelation;

/** A lambda whose parameters have been given types. */
export interface BoundLambda {
  readonly parameters: readonly Variable[];
  readonly body: Typed;
}
