import type { SparkError } from "./errors.js";
import type { Options, Plan } from "./plan.js";

export type OutputMode = "append" | "update" | "complete";

export type Trigger =
  { readonly kind: "processingTime"; readonly intervalMs: number } | { readonly kind: "availableNow" | "once" };

/** Takes each row of a batch, as `collect()` would give it. */
export interface ForeachWriter<Row = Record<string, unknown>> {
  /** Return false to skip the batch. */
  open?(partitionId: number, epochId: number): boolean | Promise<boolean>;
  process(row: Row): unknown;
  close?(error: unknown): unknown;
}

export type SinkSpec =
  | { readonly kind: "format"; readonly format: string; readonly path?: string }
  | { readonly kind: "table"; readonly name: readonly string[]; readonly format?: string }
  | { readonly kind: "foreach"; readonly writer: ForeachWriter }
  /** `batch` is valid until the promise settles. The API also prints the console sink through this. */
  | { readonly kind: "foreachBatch"; readonly label: "foreachBatch" | "console"; readonly fn: BatchFunction };

/** How long `stop()` waits for the user's code to return. */
export const STOP_GRACE_MS = 3000;

export type BatchFunction = (batch: Plan, batchId: number) => Promise<void>;

export interface QuerySpec {
  readonly plan: Plan;
  readonly name?: string;
  readonly outputMode: OutputMode;
  readonly trigger: Trigger;
  readonly sink: SinkSpec;
  readonly partitionBy: readonly string[];
  readonly options: Options;
}

export interface StateOperatorProgress {
  readonly operatorName: string;
  readonly numRowsTotal: number;
  readonly numRowsUpdated: number;
  readonly numRowsRemoved: number;
  readonly numRowsDroppedByWatermark: number;
  readonly allUpdatesTimeMs: number;
  readonly allRemovalsTimeMs: number;
  readonly commitTimeMs: number;
  readonly memoryUsedBytes: number;
  readonly numShufflePartitions: number;
  readonly numStateStoreInstances: number;
  readonly customMetrics: Readonly<Record<string, number>>;
}

export interface SourceProgress {
  readonly description: string;
  readonly startOffset: unknown;
  readonly endOffset: unknown;
  readonly latestOffset: unknown;
  readonly numInputRows: number;
  readonly inputRowsPerSecond?: number;
  readonly processedRowsPerSecond?: number;
  readonly metrics?: Readonly<Record<string, string>>;
}

export interface SinkProgress {
  readonly description: string;
  readonly numOutputRows: number;
  readonly metrics?: Readonly<Record<string, string>>;
}

/** One trigger's figures, with the fields of Spark's progress JSON. */
export interface StreamingQueryProgress {
  readonly id: string;
  readonly runId: string;
  readonly name: string | null;
  readonly timestamp: string;
  readonly batchId: number;
  readonly batchDuration: number;
  readonly numInputRows: number;
  readonly inputRowsPerSecond?: number;
  readonly processedRowsPerSecond?: number;
  readonly durationMs: Readonly<Record<string, number>>;
  readonly eventTime?: { readonly min?: string; readonly avg?: string; readonly max?: string; readonly watermark?: string };
  readonly stateOperators: readonly StateOperatorProgress[];
  readonly sources: readonly SourceProgress[];
  readonly sink: SinkProgress;
}

export interface StreamingQueryStatus {
  readonly message: string;
  readonly isDataAvailable: boolean;
  readonly isTriggerActive: boolean;
}

/** Something that a user should know about a query: why it is empty, what it dropped, how to mend it. */
export interface Notice {
  /** Stable, such as `NO_FILES` or `MALFORMED_ROWS`. A newer notice replaces an older one with the same code. */
  readonly code: string;
  readonly level: "info" | "warning";
  readonly message: string;
  /** How many rows it is about. A streaming query adds these up over its batches. */
  readonly rowCount?: number;
}

export interface NoticeTaker {
  /** Shows a notice until it is replaced or withdrawn. */
  notify(notice: Notice): void;
  withdraw(code: string): void;
}

export type QueryEvent =
  | { readonly kind: "progress"; readonly progress: StreamingQueryProgress }
  | { readonly kind: "idle"; readonly timestamp: string }
  /** `notices` has changed. */
  | { readonly kind: "notices" }
  | { readonly kind: "terminated"; readonly error?: SparkError };

/** A started query. Its properties are current whenever one of its promises settles and whenever it sends an event. */
export interface QueryHandle {
  readonly id: string;
  readonly runId: string;
  readonly name: string | null;
  readonly isActive: boolean;
  readonly status: StreamingQueryStatus;
  readonly recentProgress: readonly StreamingQueryProgress[];
  /** What holds now. */
  readonly notices: readonly Notice[];
  /** `STREAM_FAILED` with its cause, once the query has failed. */
  readonly error: SparkError | undefined;
  /** Events come in order, none before the turn after `startQuery` resolved, and `terminated` is the last. */
  subscribe(listener: (event: QueryEvent) => void): void;
  /** Rejects with `error` if the query has failed. */
  processAllAvailable(signal?: AbortSignal): Promise<void>;
  explain(extended: boolean): Promise<string>;
  /** Resolves once `terminated` has been sent. */
  stop(): Promise<void>;
}
