import fs from "node:fs";
import { type DStream, Seconds, StreamingContext } from "millrace";
import { beforeEach, expect, test } from "vitest";
import {
  add,
  advance,
  collected,
  Inlet,
  LOG_SETTING,
  newFolder,
  noticeOf,
  resetClock,
  START_MS,
  said,
  spark,
} from "./support.js";

const total = (values: number[], state = 0): number => values.reduce(add, state);

beforeEach(() => spark.conf.set(LOG_SETTING, true));

async function resume<T>(folder: string, define: (input: DStream<T>, ssc: StreamingContext) => unknown, seconds = 1) {
  const inlet = new Inlet<T>();
  const ssc = StreamingContext.getOrCreate(folder, () => {
    const created = new StreamingContext(spark, Seconds(seconds));
    define(created.receiverStream(inlet), created);
    return created;
  });
  await ssc.start();
  return { ssc, inlet };
}

/** The streams of fixtures/checkpoint-v1. */
function counting(results: Record<string, Record<number, unknown[]>> = {}) {
  return (words: DStream<string>): void => {
    results.totals = collected(words.map((word) => [word, 1]).updateStateByKey(total), results.totals);
    results.window = collected(words.window(3), results.window);
    results.counts = collected(words.countByValueAndWindow(4, 2), results.counts);
  };
}

function filesIn(folder: string): string[] {
  const entries = fs.readdirSync(`${folder}/dstreams`, { recursive: true, encoding: "utf8" });
  const files = entries.filter((name) => name !== "lock" && fs.statSync(`${folder}/dstreams/${name}`).isFile());
  return files.map((name) => name.replaceAll("\\", "/")).sort();
}

function fixture(): string {
  const folder = newFolder();
  fs.cpSync(new URL("fixtures/checkpoint-v1", import.meta.url), folder, { recursive: true });
  resetClock(START_MS + 3500);
  return folder;
}

test("a checkpoint of format version 1 goes on, with its unfinished batch and its log", async () => {
  const results: Record<string, Record<number, unknown[]>> = {};
  const { ssc } = await resume(fixture(), counting(results));
  await advance(ssc, 500);
  expect(results.window).toEqual({ 3: ["a", "b", "a", "c"], 4: ["a", "c", "d"] });
  expect([results.totals[4].join(), results.counts[4].join()]).toEqual(["a,2,b,1,c,1,d,1", "a,2,b,1,c,1,d,1"]);
});

test("a failed batch runs again with the same time and records, once its function is mended", async () => {
  const [folder, files] = [newFolder(), newFolder()];
  const batches = {};
  const define = (failsAt: number) => (words: DStream<string>, ssc: StreamingContext) => {
    const all = words.union(ssc.textFileStream(files));
    all.foreachRDD((_, time) => expect(time.milliseconds).not.toBe(START_MS + failsAt));
    collected(all, batches);
  };
  const first = await resume(folder, define(2000));
  fs.writeFileSync(`${files}/a`, "line");
  fs.utimesSync(`${files}/a`, START_MS / 1000 + 1, START_MS / 1000 + 1);
  await advance(first.ssc, 1000);
  await first.inlet.store("poison");
  await advance(first.ssc, 1000);
  await expect(first.ssc.awaitTermination()).rejects.toThrow("failed in foreachRDD");
  await expect(first.inlet.store("late")).rejects.toThrow("was not stored");
  const second = await resume(folder, define(0));
  await second.inlet.store("next");
  await advance(second.ssc, 1000);
  expect(batches).toEqual({ 1: ["line"], 2: ["poison"], 3: ["next"] });
  expect(noticeOf(second.ssc, "SKIPPED_FILES")).toBeUndefined();
});

test("without the log, the loss of an unfinished batch is reported", async () => {
  await spark.conf.set(LOG_SETTING, false);
  const folder = newFolder();
  const define = (words: DStream<string>): void => words.foreachRDD((rdd) => expect(rdd.count()).toBe(0));
  const first = await resume(folder, define);
  await first.inlet.store("a");
  await advance(first.ssc, 1000);
  const { ssc } = await resume(folder, define);
  await advance(ssc, 1000);
  expect(noticeOf(ssc, "RECORDS_LOST")).toContain(LOG_SETTING);
});

test("old files are pruned", async () => {
  const folder = newFolder();
  const { ssc, inlet } = await resume(folder, (words) => words.window(2).print());
  for (let n = 0; n < 5; n++) {
    await inlet.store(n);
    await advance(ssc, 1000);
  }
  expect(filesIn(folder)).toEqual(["1/planned", `1/windows/1-${START_MS + 5000}`, "state"]);
});

test("changed streams are refused, and the checkpoint is unharmed", async () => {
  const folder = fixture();
  const before = filesIn(folder);
  await expect(resume(folder, (words) => words.print(), 2)).rejects.toThrow("the batch duration was 1000 ms and is now 2000 ms");
  await expect(resume(folder, (words) => words.window(3).print())).rejects.toThrow(
    "step 2 was map of step 1 and is now window(3000 ms, 1000 ms) of step 1",
  );
  expect(filesIn(folder)).toEqual(before);
});

test.each([
  ["a newer format", (root) => fs.writeFileSync(`${root}/state`, "millrace 2 0\n"), "Upgrade Millrace"],
  ["a damaged file", (root) => fs.appendFileSync(`${root}/1/inputs/0/4`, "x"), "does not match its checksum"],
  ["a missing window", (root) => fs.rmSync(`${root}/1/windows`, { recursive: true }), "is missing"],
  ["a missing state", (root) => fs.rmSync(`${root}/state`), "state is missing"],
])("%s is refused", async (_, harm: (root: string) => void, message) => {
  const folder = fixture();
  harm(`${folder}/dstreams`);
  await expect(resume(folder, counting())).rejects.toThrow(message);
});

test("without getOrCreate a context starts afresh, and the old checkpoint can be put back", async () => {
  const folder = fixture();
  const fresh = new StreamingContext(spark, 1);
  fresh.checkpoint(folder);
  fresh.queueStream([]).print();
  await fresh.start();
  await fresh.stop();
  expect(said.warnings).toEqual([expect.stringContaining("state.replaced")]);
  fs.renameSync(`${folder}/dstreams/state.replaced`, `${folder}/dstreams/state`);
  const results: Record<string, Record<number, unknown[]>> = {};
  await advance((await resume(folder, counting(results))).ssc, 500);
  expect(results.window[4]).toEqual(["a", "c", "d"]);
});

test("the log keeps values whole, and says what it cannot keep", async () => {
  class Point {
    x = 1;
  }
  const folder = newFolder();
  const batches = {};
  const record = { when: new Date(5), big: 2n ** 70n, tags: new Map([["a", new Set([1])]]), bytes: Buffer.of(0, 255) };
  const first = await resume(folder, (input) => collected(input, batches));
  expect(() => first.inlet.store(() => 1)).toThrow("Keep to plain data");
  await first.inlet.storeAll([record, new Point()]);
  expect(noticeOf(first.ssc, "CLASS_IN_CHECKPOINT")).toContain("instances of Point");
  await first.ssc.stop();
  await advance((await resume(folder, (input) => collected(input, batches))).ssc, 1000);
  expect(batches).toEqual({ 1: [record, { x: 1 }] });
});

test("a record that cannot be logged is not acknowledged, and fails the context", async () => {
  const folder = newFolder();
  const { ssc, inlet } = await resume(folder, (input) => input.print());
  fs.writeFileSync(`${folder}/dstreams/1`, "in the way");
  await expect(inlet.store(1)).rejects.toThrow("Cannot write");
  await expect(ssc.awaitTermination()).rejects.toThrow("Cannot write");
});

test("the log needs a checkpoint folder", async () => {
  const ssc = new StreamingContext(spark, 1);
  ssc.receiverStream(new Inlet()).print();
  await expect(ssc.start()).rejects.toThrow("Call ssc.checkpoint(folder)");
  ssc.checkpoint(newFolder());
  await ssc.start();
});
