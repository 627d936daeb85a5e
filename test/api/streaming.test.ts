import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import type { StreamingQuery } from "millrace";
import { afterAll, expect, test } from "vitest";
import { gate, openSession } from "./support.js";

const { spark, printed, warnings } = await openSession();
const folder = mkdtempSync(path.join(tmpdir(), "millrace-api-"));
writeFileSync(path.join(folder, "1.json"), '{"n":1}\n{"n":2}\n');
afterAll(() => rmSync(folder, { recursive: true }));
const numbers = spark.readStream.json(folder, { schema: "n int" });

test("the console sink prints Spark's banner and table", async () => {
  const query = await numbers.writeStream.format("console").option("numRows", 1).trigger({ availableNow: true }).start();
  expect(await query.awaitTermination()).toBe(true);
  const rule = "-".repeat(43);
  expect(printed.join("")).toBe(`${rule}\nBatch: 0\n${rule}\n+---+\n|  n|\n+---+\n|  1|\n+---+\nonly showing top 1 row\n`);
});

test("a wait holds nothing up", async () => {
  const query = await numbers.writeStream.format("noop").start();
  const ended = query.awaitTermination();
  expect([await spark.range(2).count(), await query.awaitTermination(1), spark.streams.get(query.id)]).toEqual([2, false, query]);
  query.stop();
  expect(await ended).toBe(true);
});

test("a foreachBatch function can make calls while stop is pending", async () => {
  const [entered, stopping] = [gate(), gate()];
  let count = 0;
  const query = await numbers.writeStream
    .foreachBatch(async () => {
      entered.open();
      await stopping.opened;
      count = await spark.range(5).count();
    })
    .start();
  await entered.opened;
  const stopped = query.stop();
  stopping.open();
  await stopped;
  expect([count, query.isActive]).toEqual([5, false]);
});

test("a query can stop itself from its sink", async () => {
  const started: Promise<StreamingQuery> = numbers.writeStream.foreach(async () => (await started).stop()).start();
  expect(await (await started).awaitTermination()).toBe(true);
});

test("an action that foreachBatch does not await still fails the batch", async () => {
  spark.streams.resetTerminated();
  const query = await numbers.writeStream.foreachBatch((batch) => void batch.select("absent").collect()).start();
  await expect(spark.streams.awaitAnyTermination()).rejects.toThrow(/absent/);
  expect(query.exception()?.errorClass).toBe("STREAM_FAILED");
});

test("listeners hear each event, and one that throws harms nothing", async () => {
  const heard: string[] = [];
  spark.streams.addListener({
    onQueryProgress() {
      throw new Error("broken listener");
    },
  });
  spark.streams.addListener({
    onQueryStarted: ({ name }) => heard.push(`started ${name}`),
    onQueryProgress: ({ progress }) => heard.push(`${progress.numInputRows} rows`),
    onQueryTerminated: ({ exception }) => heard.push(`ended ${exception}`),
  });
  const query = await numbers.writeStream.trigger({ once: true }).start({ format: "memory", queryName: "heard" });
  await query.awaitTermination();
  await expect.poll(() => heard).toEqual(["started heard", "2 rows", "ended null"]);
  await expect.poll(() => warnings.join()).toContain("broken listener");
});

test("triggers that cannot be honoured are refused at once", () => {
  expect(() => numbers.writeStream.trigger({ continuous: "1 second" })).toThrow(/MILLRACE_UNSUPPORTED/);
  expect(() => numbers.writeStream.trigger({ processingTime: "1 month" })).toThrow(/without months/);
});
