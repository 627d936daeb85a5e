// Without a cache, what a DataFrame draws must be the same in each action, however many threads share the rows.
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { functions as F, SparkSession } from "millrace";
import { afterAll, expect, test } from "vitest";

const ROWS = 300_000;
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-repeatable-"));
const spark = await SparkSession.builder().config("spark.driver.cores", "4").create();
await spark.range(ROWS).write.parquet(path.join(folder, "ids"));
const ids = spark.read.parquet(path.join(folder, "ids"));

afterAll(async () => {
  await spark.stop();
  fs.rmSync(folder, { recursive: true, force: true });
});

test("monotonically_increasing_id follows the order of the rows", async () => {
  expect(await ids.withColumn("n", F.monotonically_increasing_id()).filter("n <> id").count()).toBe(0);
});

test("a row keeps its random value under a filter", async () => {
  const drawn = ids.withColumn("r", F.rand());
  expect(await drawn.filter(`id = ${ROWS - 1}`).collect()).toEqual(await drawn.tail(1));
});

test("randomSplit of an aggregate does not depend on the order in which groups come", async () => {
  const groups = ids.groupBy("id").count();
  const [first] = groups.randomSplit([1, 1], 7);
  const [, second] = groups.orderBy("id").randomSplit([1, 1], 7);
  const totals = first.union(second).agg(F.count("*").alias("rows"), F.countDistinct("id").alias("ids"));
  expect(await totals.collect()).toEqual([{ rows: ROWS, ids: ROWS }]);
});
