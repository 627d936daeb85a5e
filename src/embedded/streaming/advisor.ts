/** Explains a query's behaviour from its batches: why it is empty, what it drops, what it cannot keep up for ever. */
import { counted, fallingBehind, isTooSlow, lateRows, TREND_BATCHES, unboundedState } from "../../plan/advice.js";
import type { StreamingQueryProgress } from "../../plan/streaming.js";
import type { BatchRun } from "./batch-run.js";
import { isoTime } from "./event-time.js";
import type { NoticeBoard } from "./notices.js";
import type { Outcome, StatefulOperator } from "./operators/operator.js";
import type { WatermarkTracker } from "./watermark.js";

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
    const late = [...outcomes.values()].reduce((sum, outcome) => sum + (outcome.lateRows ?? 0), 0);
    this.#lateRows += late;
    if (late > 0) this.#board.post(lateRows(this.#lateRows, isoTime(lateWatermarkMs)));
    this.#reviewHeld([...outcomes.values()].find(({ held }) => held)?.held, watermark);
    for (const operator of outcomes.keys()) this.#reviewGrowth(operator);
  }

  /** `intervalMs` is the trigger's; undefined for one that ends by itself. */
  reviewPace(progress: StreamingQueryProgress, intervalMs: number | undefined): void {
    if (isTooSlow(progress, intervalMs)) this.#slowBatches++;
    else this.caughtUp();
    if (this.#slowBatches >= TREND_BATCHES) this.#board.post(fallingBehind(progress, intervalMs));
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
    this.#board.post(unboundedState(size, operator.unbounded.advice));
  }
}
