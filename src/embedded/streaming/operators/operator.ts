import type { Workspace } from "../../engine/workspace.js";
import type { Field, Relation } from "../../ir/relation.js";
import { notReachedBy, reachedBy } from "../event-time.js";
import type { StateTable } from "../state-table.js";
import { type Stored, summarize } from "../tables.js";

/** One operator's view of one batch. */
export interface Step {
  readonly batchId: number;
  readonly timestampMs: number;
  /** Closed once the batch is committed. */
  readonly workspace: Workspace;
  /** Rows at or before it are late. It is the previous batch's `watermarkMs`. */
  readonly lateMs: number;
  /** State at or before it is emitted and evicted. */
  readonly watermarkMs: number;
}

export interface Outcome {
  /** It may read the operator's tables, which keep their expired rows until the sink has finished. */
  readonly output: Relation;
  readonly lateRows?: number;
  /** Where Spark counts late groups, not rows. */
  readonly lateGroups?: number;
  /** Results that append mode holds back, and the event time that would let out the first. */
  readonly held?: { readonly windows: number; readonly watermarkMs: number; readonly eventTimeMs: number };
}

/** A part of a streaming plan that remembers earlier batches. */
export interface StatefulOperator {
  /** Spark's name for it in progress records. */
  readonly name: string;
  readonly tables: readonly StateTable[];
  /** What the state means, beyond its types. A checkpoint refuses a query in which this has changed. */
  readonly meaning?: string;
  /** Whether a risen watermark is worth a batch without data. */
  readonly followsWatermark: boolean;
  /** Set if nothing ever leaves the state: how to mend that, and the size from which it is worth saying. */
  readonly unbounded?: { readonly advice: string; readonly fromRows: number };
  /** The watermark that later operators may rely on. By default, the input's. */
  outputWatermark?(inputMs: number): number | undefined;
  /** Whether the clock alone calls for a batch. */
  isDue?(nowMs: number): boolean;
  /** Called once the tables hold what a checkpoint had. */
  restored?(workspace: Workspace): Promise<void>;
  process(inputs: readonly Relation[], step: Step): Promise<Outcome>;
}

/** SQL for the rows of `input` that are not late, and how many are. */
export async function splitLate(
  input: Stored,
  marked: Field | undefined,
  { workspace, lateMs }: Step,
): Promise<{ readonly isTimely: string; readonly lateRows: number }> {
  if (!marked || input.rowCount === 0) return { isTimely: "true", lateRows: 0 };
  const [lateRows = 0] = await summarize(workspace, ["count(*)"], `${input.from} WHERE ${reachedBy(marked, lateMs)}`);
  return { isTimely: lateRows ? notReachedBy(marked, lateMs) : "true", lateRows };
}
