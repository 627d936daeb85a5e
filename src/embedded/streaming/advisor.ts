/** Explains a query's behaviour from its batches: why it is empty, what it drops, what it cannot keep up for ever. */
import type { StreamingQueryProgress } from "../../plan/streaming.js";
import type { BatchRun } from "./batch-run.js";
import { isoTime } from "./event-time.js";
import { counted, type NoticeBoard } from "./notices.js";
import type { Outcome, StatefulOperator } from "./operators/operator.js";
import type { WatermarkTracker } from "./watermark.js";

/** How many batches in a row make a trend. */
const TREND_BATCHES = 3;
const WORRYING_STATE_ROWS = 1_000_000;
/** Shorter batches vary too much to say anything. */
const SHORTEST_TELLING_BATCH_MS = 250;

export class Advisor {
  readonly #board: NoticeBoard;
  readonly #growth = new Map<StatefulOperator, { readonly size: number; readonly times: number }>();
  #lateRows = 0;
  #slowBatches = 0;

  constructor(board: NoticeBoard) {
    this.#board = board;
  }

  /** Call it once the batch has been committed. */
  reviewBatch({ outcomes }: BatchRun, lateWatermarkMs: number, watermark: WatermarkTracker): void {
    const late = [...outcomes.values()].reduce((sum, { lateRows = 0 }) => sum + lateRows, 0);
    this.#lateRows += late;
    if (late > 0) {
      const message = `${counted(this.#lateRows, "row")} came too late and ${this.#lateRows === 1 ? "was" : "were"} dropped, most recently behind the watermark ${isoTime(lateWatermarkMs)}. A longer delay in withWatermark would keep such rows.`;
      this.#board.post({ code: "LATE_ROWS", level: "warning", message, rowCount: this.#lateRows });
    }
    this.#reviewHeld([...outcomes.values()].find(({ held }) => held)?.held, watermark);
    for (const operator of outcomes.keys()) this.#reviewGrowth(operator);
  }

  /** `intervalMs` is the trigger's; undefined for one that ends by itself. */
  reviewPace(progress: StreamingQueryProgress, intervalMs: number | undefined): void {
    const { batchDuration, inputRowsPerSecond = 0, processedRowsPerSecond = 0 } = progress;
    const overran = intervalMs !== undefined && batchDuration > Math.max(intervalMs, SHORTEST_TELLING_BATCH_MS);
    const isSlow = overran && (intervalMs > 0 || inputRowsPerSecond > processedRowsPerSecond) && progress.numInputRows > 0;
    if (isSlow) this.#slowBatches++;
    else this.caughtUp();
    if (this.#slowBatches < TREND_BATCHES) return;
    const rate = (rows: number): string => Math.round(rows).toLocaleString("en-US");
    const figures = intervalMs
      ? `the last batch took ${batchDuration} ms, and the trigger fires every ${intervalMs} ms`
      : `${rate(inputRowsPerSecond)} rows a second arrive and ${rate(processedRowsPerSecond)} are processed`;
    const message = `Input outruns processing: ${figures}. Make the query or its sink cheaper, or give the session more cores.`;
    this.#board.post({ code: "FALLING_BEHIND", level: "warning", message });
  }

  caughtUp(): void {
    this.#slowBatches = 0;
    this.#board.withdraw("FALLING_BEHIND");
  }

  #reviewHeld(held: Outcome["held"], watermark: WatermarkTracker): void {
    if (!held) {
      this.#board.withdraw("WINDOWS_HELD");
      return;
    }
    const [silent] = watermark.silent;
    const waiting = silent
      ? `The watermark waits for the stream with \`${silent.column.name}\`, which has not advanced it yet.`
      : `It is at ${isoTime(watermark.currentMs)}, and gets there with an event at ${isoTime(held.eventTimeMs)} or later.`;
    const message = `Append mode holds ${counted(held.windows, "window")} until the watermark passes ${isoTime(held.watermarkMs)}${held.windows > 1 ? ", where the first ends" : ""}. ${waiting} Update or complete mode shows results at once.`;
    this.#board.post({ code: "WINDOWS_HELD", level: "info", message });
  }

  #reviewGrowth(operator: StatefulOperator): void {
    const size = operator.tables.reduce((sum, table) => sum + table.size, 0);
    const before = this.#growth.get(operator) ?? { size: 0, times: 0 };
    if (!operator.unbounded || size <= before.size) return;
    this.#growth.set(operator, { size, times: before.times + 1 });
    if (before.times + 1 < TREND_BATCHES || size < operator.unbounded.fromRows) return;
    const message = `The state has grown to ${counted(size, "row")}, and no watermark bounds it. ${operator.unbounded.advice}`;
    this.#board.post({ code: "UNBOUNDED_STATE", level: size < WORRYING_STATE_ROWS ? "info" : "warning", message });
  }
}
