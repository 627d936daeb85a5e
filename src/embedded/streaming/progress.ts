/** Spark's progress records. */
import type { SourceProgress, StateOperatorProgress, StreamingQueryProgress } from "../../plan/streaming.js";
import { childTypes, type DataType } from "../../plan/types.js";
import type { StatefulOperator } from "./operators/operator.js";

/** Times the phases of one trigger. */
export class Stopwatch {
  readonly #started = performance.now();
  readonly #phases = new Map<string, number>();

  get elapsedMs(): number {
    return performance.now() - this.#started;
  }

  async time<T>(phase: string, work: () => T | Promise<T>): Promise<T> {
    const started = performance.now();
    try {
      return await work();
    } finally {
      this.#phases.set(phase, (this.#phases.get(phase) ?? 0) + performance.now() - started);
    }
  }

  durations(): Record<string, number> {
    const phases = [...this.#phases, ["triggerExecution", this.elapsedMs] as const];
    return Object.fromEntries(phases.map(([phase, ms]) => [phase, Math.round(ms)]));
  }
}

/** What a trigger did, without what only the query knows. */
export interface TriggerReport extends Pick<StreamingQueryProgress, "batchId" | "eventTime" | "stateOperators" | "sink"> {
  readonly sources: readonly SourceProgress[];
}

/** DuckDB does not say what one table takes, so this is an estimate. */
function bytesOf(type: DataType): number {
  const children = childTypes(type).reduce((sum, child) => sum + bytesOf(child), 0);
  return type.kind === "struct" ? children : children * 4 + (["string", "binary", "variant"].includes(type.kind) ? 32 : 8);
}

export function operatorProgress(
  { name, tables }: StatefulOperator,
  figures: Partial<StateOperatorProgress> = {},
): StateOperatorProgress {
  return {
    operatorName: name,
    numRowsTotal: tables.reduce((sum, { size }) => sum + size, 0),
    numRowsUpdated: 0,
    numRowsRemoved: 0,
    numRowsDroppedByWatermark: 0,
    allUpdatesTimeMs: 0,
    allRemovalsTimeMs: 0,
    commitTimeMs: 0,
    memoryUsedBytes: tables.reduce(
      (sum, { size, fields }) => sum + size * fields.reduce((row, { type }) => row + bytesOf(type), 0),
      0,
    ),
    numShufflePartitions: 1,
    numStateStoreInstances: tables.length,
    customMetrics: {},
    ...figures,
  };
}

export interface TriggerTimes {
  readonly startMs: number;
  /** Since the start of the trigger before, if there was one. */
  readonly sincePreviousMs: number | undefined;
  readonly watch: Stopwatch;
}

export function progressOf(
  { id, runId, name }: Pick<StreamingQueryProgress, "id" | "runId" | "name">,
  { batchId, eventTime, stateOperators, sources, sink }: TriggerReport,
  { startMs, sincePreviousMs, watch }: TriggerTimes,
): StreamingQueryProgress {
  const { elapsedMs } = watch;
  const rates = (
    numInputRows: number,
  ): Pick<SourceProgress, "numInputRows" | "inputRowsPerSecond" | "processedRowsPerSecond"> => ({
    numInputRows,
    inputRowsPerSecond: sincePreviousMs === undefined ? 0 : (numInputRows * 1000) / Math.max(1, sincePreviousMs),
    processedRowsPerSecond: (numInputRows * 1000) / Math.max(1, elapsedMs),
  });
  const durationMs = watch.durations();
  return {
    id,
    runId,
    name,
    timestamp: new Date(startMs).toISOString(),
    batchId,
    batchDuration: durationMs.triggerExecution,
    ...rates(sources.reduce((sum, source) => sum + source.numInputRows, 0)),
    durationMs,
    ...(eventTime && { eventTime }),
    stateOperators,
    sources: sources.map((source) => ({ ...source, ...rates(source.numInputRows) })),
    sink,
  };
}
