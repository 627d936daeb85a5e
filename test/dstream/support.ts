import { setImmediate as nextTurn } from "node:timers/promises";
import { type DStream, Receiver, SparkSession, StreamingContext } from "millrace";
import { afterAll, afterEach, beforeEach, expect } from "vitest";
import { setHost } from "../../dist/src/hosting.js";
import { ManualClock, manualClocks } from "../../dist/src/plan/clock.js";
import { temporaryFolders } from "../support/folders.js";

export const LOG_SETTING = "spark.streaming.receiver.writeAheadLog.enable";
/** A whole number of minutes since 1970. */
export const START_MS = 1_700_000_040_000;

export const spark = await SparkSession.builder().config("spark.millrace.manualClock", "dstream").getOrCreate();
/** What reached the caller. */
export const said = { printed: "", warnings: [] as string[] };
export let clock: ManualClock;

export const { newFolder } = temporaryFolders("dstream");

setHost({
  currentCaller: () => ({
    print(text) {
      said.printed += text;
    },
    notify: ({ message }) => void said.warnings.push(message),
    track: (action) => action,
  }),
});

export function resetClock(nowMs = START_MS): void {
  clock = new ManualClock(nowMs);
  manualClocks.set("dstream", clock);
}

beforeEach(async () => {
  resetClock();
  Object.assign(said, { printed: "", warnings: [] });
  await spark.conf.unset(LOG_SETTING);
});

afterEach(() => StreamingContext.getActive()?.stop());

afterAll(() => spark.stop());

export async function until(condition: () => unknown): Promise<void> {
  await expect.poll(condition, { timeout: 60_000, interval: 5 }).toBeTruthy();
}

/** Moves the clock on, and waits until the batches that are due have run or the context has ended. */
export async function advance(ssc: StreamingContext, ms: number, batchMs = 1000): Promise<void> {
  clock.advance(ms);
  const due = Math.floor(clock.now() / batchMs) * batchMs;
  while (ssc.getState() === "ACTIVE" && (ssc.recentBatches.at(-1)?.batchTime ?? START_MS) < due) await nextTurn();
}

/** Each batch's records, by the seconds from `START_MS` to its time. */
export function collected<T>(stream: DStream<T>, batches: Record<number, T[]> = {}): Record<number, T[]> {
  stream.foreachRDD((rdd, time) => {
    batches[(time.milliseconds - START_MS) / 1000] = rdd.collect();
  });
  return batches;
}

/** Runs these batches, one a second, through the streams that `define` makes. */
export async function through<T, U>(
  batches: T[][],
  define: (input: DStream<T>, ssc: StreamingContext) => DStream<U>,
): Promise<Record<number, U[]>> {
  resetClock();
  const ssc = new StreamingContext(spark, 1);
  const results = collected(define(ssc.queueStream(batches), ssc));
  await ssc.start();
  await advance(ssc, batches.length * 1000);
  await ssc.stop();
  await ssc.awaitTermination();
  return results;
}

/** The records of each batch as a multiset. */
export function unordered(batches: Record<number, unknown[]>): Record<string, string[]> {
  const texts = (records: unknown[]): string[] => records.map((record) => JSON.stringify(record)).sort();
  return Object.fromEntries(Object.entries(batches).map(([time, records]) => [time, texts(records)]));
}

export function noticeOf(ssc: StreamingContext, code: string): string | undefined {
  return ssc.notices.find((notice) => notice.code === code)?.message;
}

/** A receiver whose records the test stores. */
export class Inlet<T> extends Receiver<T> {
  readonly calls: string[] = [];

  onStart(): void {
    this.calls.push("start");
  }

  override onStop(): void {
    this.calls.push("stop");
  }
}

export const add = (a: number, b: number): number => a + b;
export const subtract = (a: number, b: number): number => a - b;
