import type { Offset } from "../../connectors/connector.js";

export type WatermarkPolicy = "min" | "max";

/** What fixes a batch's result. It is logged before the sink is written, so that a replay gives the same rows. */
export interface PlannedBatch {
  readonly id: number;
  /** Where it ends in each source; null in one that has had no data yet. */
  readonly offsets: readonly (Offset | null)[];
  readonly timestampMs: number;
  readonly watermarkMs: number;
  readonly lateWatermarkMs: number;
}

/** Where the last run stopped. */
export interface Resumption {
  readonly committed?: PlannedBatch;
  readonly nextWatermarkMs: number;
  /** Logged but not committed, so it runs again. */
  readonly pending?: PlannedBatch;
}

/** A query's memory between runs. Nothing in it changes before `begin`. */
export interface Checkpoint {
  readonly queryId: string;
  readonly folder: string;
  readonly isTemporary: boolean;
  readonly watermarkPolicy: WatermarkPolicy;
  readonly resumption: Resumption;
  begin(): Promise<void>;
  /** Rejects if another run may have taken the checkpoint over. */
  confirmLock(): Promise<void>;
  logPlan(batch: PlannedBatch): Promise<void>;
  /** Saves what the batch did to the state, and returns the step that commits it once the sink has its rows. */
  prepareCommit(batchId: number): Promise<(nextWatermarkMs: number) => Promise<void>>;
}
