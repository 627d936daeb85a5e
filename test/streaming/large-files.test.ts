/** Large files are counted as they are scanned, so their aggregations take another way than those of small ones. */
import fs from "node:fs";
import { expect, test } from "vitest";
import { newFolder, spark } from "../connectors/support.js";

const LINES = 12_000;
const SCHEMA = "k STRING, n INT, t TIMESTAMP";

const folder = newFolder();
for (const file of [0, 1]) {
  const line = (i: number) =>
    JSON.stringify({ k: i % 5 ? `key ${i % 6000}` : null, n: i % 100, t: 1_700_000_000 + file * LINES + i });
  fs.writeFileSync(`${folder}/${file}.json`, Array.from({ length: LINES }, (_, i) => line(i)).join("\n"));
}
await spark.range(10).createOrReplaceTempView("digits");

const sorted = async (frame) => (await frame.collect()).map((row) => JSON.stringify(row)).sort();

test.each([
  ["json", "select k, count(*) c, sum(n) s from input where n > 3 group by k"],
  ["json", "select count(*) c, max(t) m from input where n < 0"],
  ["json", "select k, n, count(*) c from input where n < 3 group by cube(k, n)"],
  ["json", "select id, count(*) c from input join digits on n = id group by id"],
  ["json", "select count(*) c from input join digits on n = id and id < 0"],
  ["json", "select window.start, count(*) c from input group by window(t, '1 hour', '30 minutes')"],
  [
    "text",
    "select part, count(*) c from (select explode(split(value, ',')) part from input) where part like '\"n%' group by part",
  ],
  ["text", "select e.n, count(*) c from (select from_json(value, 'n INT') e from input) where e.n > 90 group by e.n"],
])("a stream of %s answers as a batch read does, and counts every input row: %s", async (format, query) => {
  const load = (reader) => (format === "json" ? reader.schema(SCHEMA) : reader).format(format).load(folder);
  await load(spark.read).createOrReplaceTempView("input");
  const expected = await sorted(spark.sql(query));
  await load(spark.readStream.option("maxFilesPerTrigger", 1)).createOrReplaceTempView("input");
  const writer = spark.sql(query).writeStream.format("memory").queryName("result").outputMode("complete");
  const running = await writer.trigger({ availableNow: true }).start();
  await running.awaitTermination();
  expect(await sorted(spark.table("result"))).toEqual(expected);
  expect(running.recentProgress.slice(0, 2).map(({ numInputRows }) => numInputRows)).toEqual([LINES, LINES]);
});

test("the watermark follows the event times of a large file", async () => {
  const running = await spark.readStream
    .schema(SCHEMA)
    .json(folder)
    .withWatermark("t", "0 seconds")
    .groupBy("t")
    .count()
    .writeStream.format("noop")
    .trigger({ availableNow: true })
    .start();
  await running.awaitTermination();
  const [{ numInputRows, eventTime }] = running.recentProgress;
  expect([numInputRows, eventTime.max]).toEqual([2 * LINES, new Date((1_700_000_000 + 2 * LINES - 1) * 1000).toISOString()]);
});
