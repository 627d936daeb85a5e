/** Explains a query on Spark from its status and progress, which are all that the server tells. */
import { counted, fallingBehind, isTooSlow, lateRows, TREND_BATCHES, unboundedState } from "../../plan/advice.js";
import type {
  Notice,
  StreamingQueryProgress as Progress,
  QuerySpec,
  StateOperatorProgress,
  StreamingQueryStatus,
} from "../../plan/streaming.js";

const AGGREGATION = /stateStoreSave/i;
/** An aggregation with few groups is as it should be. */
const MANY_GROUPS = 10_000;
const PAUSE_MS = 100;
const LARGE_MEMORY_TABLE_ROWS = 100_000;

/** Without a notice, it withdraws the one with this code. */
type SetNotice = (code: string, notice: Omit<Notice, "code"> | undefined) => void;

export class ProgressAdvisor {
  readonly #spec: QuerySpec | undefined;
  readonly #set: SetNotice;
  #hasRead = false;
  #lateRows = 0;
  #writtenRows = 0;
  #hasEvicted = false;

  constructor(spec: QuerySpec | undefined, set: SetNotice) {
    this.#spec = spec;
    this.#set = set;
  }

  reviewStatus({ message, isDataAvailable }: StreamingQueryStatus): void {
    const isWaiting = !isDataAvailable && message.startsWith("Waiting");
    const text = "No data has arrived yet. Check that the source's path, topic or address is right as the server sees it.";
    if (isWaiting && !this.#hasRead) this.#set("NO_DATA", { level: "info", message: text });
    if (message === "Waiting for data to arrive") this.#set("FALLING_BEHIND", undefined);
  }

  /** Takes each record once, in any order. `recent` is in order, and holds it. */
  reviewProgress(added: Progress, recent: readonly Progress[]): void {
    this.#hasRead ||= added.numInputRows > 0;
    if (this.#hasRead) this.#set("NO_DATA", undefined);
    this.#reviewPace(recent.slice(-TREND_BATCHES));
    const batches = recent.filter(({ durationMs }) => "addBatch" in durationMs);
    if (!batches.includes(added)) return;
    this.#hasEvicted ||= total(added.stateOperators, "numRowsRemoved") > 0;
    this.#reviewLate(added, batches[batches.indexOf(added) - 1] ?? added);
    this.#reviewMemoryTable(added);
    this.#reviewHeld(batches[batches.length - 1]);
    this.#reviewGrowth(batches.filter(({ numInputRows }) => numInputRows > 0).slice(-TREND_BATCHES));
  }

  /** Lateness is judged by the watermark of the batch before. */
  #reviewLate(batch: Progress, before: Progress): void {
    const late = total(batch.stateOperators, "numRowsDroppedByWatermark");
    if (late === 0) return;
    this.#lateRows += late;
    const notice = lateRows(this.#lateRows, before.eventTime?.watermark ?? "");
    const countsGroups = batch.stateOperators.some(({ operatorName }) => AGGREGATION.test(operatorName));
    const caveat = countsGroups ? " Spark may count several rows of one group as one." : "";
    this.#set(notice.code, { ...notice, message: notice.message + caveat });
  }

  #reviewPace(latest: readonly Progress[]): void {
    const trigger = this.#spec?.trigger ?? { kind: "processingTime", intervalMs: 0 };
    const intervalMs = trigger.kind === "processingTime" ? trigger.intervalMs : undefined;
    // After a pause Spark's input rate is that of its last poll, and far above the true one.
    const follows = ({ timestamp }: Progress, at: number): boolean =>
      at === 0 || Date.parse(timestamp) - Date.parse(latest[at - 1].timestamp) - latest[at - 1].batchDuration < PAUSE_MS;
    const isBehind = latest.length === TREND_BATCHES && latest.every((one, at) => isTooSlow(one, intervalMs) && follows(one, at));
    this.#set("FALLING_BEHIND", isBehind ? fallingBehind(latest[latest.length - 1], intervalMs) : undefined);
  }

  #reviewHeld({ stateOperators, eventTime }: Progress): void {
    const aggregations = stateOperators.filter(({ operatorName }) => AGGREGATION.test(operatorName));
    const held = this.#spec?.outputMode === "append" ? total(aggregations, "numRowsTotal") : 0;
    const position = Date.parse(eventTime?.watermark ?? "") > 0 ? `is at ${eventTime?.watermark}` : "has not moved yet";
    const message = `Append mode holds ${counted(held, "window")} until the watermark passes ${held === 1 ? "its end" : "their ends"}. It ${position}, and only later events move it. Update or complete mode shows results at once.`;
    this.#set("WINDOWS_HELD", held > 0 ? { level: "info", message } : undefined);
  }

  /** Where there is a watermark, only complete mode is known never to use it. */
  #reviewGrowth(latest: readonly Progress[]): void {
    if (latest.length < TREND_BATCHES) return;
    const { stateOperators, eventTime } = latest[latest.length - 1];
    const sizes = latest.map((progress) => total(progress.stateOperators, "numRowsTotal"));
    const size = sizes[sizes.length - 1];
    const isComplete = this.#spec?.outputMode === "complete";
    const isUnbounded = !this.#hasEvicted && (isComplete || eventTime?.watermark === undefined);
    const isLarge = size >= MANY_GROUPS || stateOperators.some(({ operatorName }) => /dedupe|join/i.test(operatorName));
    const advice = `Add withWatermark on the event time, and use that time in the key or the join's condition${isComplete ? ", in update or append mode" : ""}.`;
    if (!isUnbounded) this.#set("UNBOUNDED_STATE", undefined);
    else if (isLarge && sizes.every((rows, at) => at === 0 || rows > sizes[at - 1]))
      this.#set("UNBOUNDED_STATE", unboundedState(size, advice));
  }

  #reviewMemoryTable({ sink }: Progress): void {
    if (sink.description !== "MemorySink" || this.#spec?.outputMode === "complete") return;
    this.#writtenRows += Math.max(0, sink.numOutputRows);
    const message = `The memory table holds ${counted(this.#writtenRows, "row")} in the driver, and Spark never drops any. To watch a stream use display(df), and to keep it write files.`;
    if (this.#writtenRows > LARGE_MEMORY_TABLE_ROWS) this.#set("LARGE_MEMORY_TABLE", { level: "warning", message });
  }
}

function total(
  operators: readonly StateOperatorProgress[],
  figure: "numRowsTotal" | "numRowsRemoved" | "numRowsDroppedByWatermark",
): number {
  return operators.reduce((sum, operator) => sum + operator[figure], 0);
}
