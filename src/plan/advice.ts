/** The notices that both back ends give, in the same words. */
import type { Notice, StreamingQueryProgress } from "./streaming.js";

/** How many batches in a row make a trend. */
export const TREND_BATCHES = 3;
const WORRYING_STATE_ROWS = 1_000_000;
/** Shorter batches vary too much to say anything. */
const SHORTEST_TELLING_BATCH_MS = 250;

export function counted(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

export function lateRows(total: number, watermark: string): Notice {
  const message = `${counted(total, "row")} came too late and ${total === 1 ? "was" : "were"} dropped, most recently behind the watermark ${watermark}. A longer delay in withWatermark would keep such rows.`;
  return { code: "LATE_ROWS", level: "warning", message, rowCount: total };
}

export function unboundedState(rows: number, advice: string): Notice {
  const message = `The state has grown to ${counted(rows, "row")}, and no watermark bounds it. ${advice}`;
  return { code: "UNBOUNDED_STATE", level: rows < WORRYING_STATE_ROWS ? "info" : "warning", message };
}

/** `intervalMs` is the trigger's; undefined for one that ends by itself. */
export function isTooSlow(progress: StreamingQueryProgress, intervalMs: number | undefined): boolean {
  const { batchDuration, numInputRows, inputRowsPerSecond = 0, processedRowsPerSecond = 0 } = progress;
  const overran = intervalMs !== undefined && batchDuration > Math.max(intervalMs, SHORTEST_TELLING_BATCH_MS);
  return overran && (intervalMs > 0 || inputRowsPerSecond > processedRowsPerSecond) && numInputRows > 0;
}

export function fallingBehind(progress: StreamingQueryProgress, intervalMs: number | undefined): Notice {
  const { batchDuration, inputRowsPerSecond = 0, processedRowsPerSecond = 0 } = progress;
  const rate = (rows: number): string => Math.round(rows).toLocaleString("en-US");
  const figures = intervalMs
    ? `the last batch took ${batchDuration} ms, and the trigger fires every ${intervalMs} ms`
    : `${rate(inputRowsPerSecond)} rows a second arrive and ${rate(processedRowsPerSecond)} are processed`;
  const message = `Input outruns processing: ${figures}. Make the query or its sink cheaper, or give the session more cores.`;
  return { code: "FALLING_BEHIND", level: "warning", message };
}
