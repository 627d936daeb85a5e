/** `cache` and `checkpoint`. The service tests hold Spark to the same answers. */
import fs from "node:fs";
import { functions as F } from "millrace";
import { afterEach, expect, test } from "vitest";
import { temporaryFolders } from "../support/folders.js";
import { openSession } from "./support.js";

const { newFolder } = temporaryFolders("cache");
const { spark } = await openSession();
afterEach(() => spark.catalog.clearCache());

/** A folder of JSON files that Spark does not know to change. */
function folderOf(...numbers: number[]) {
  const path = newFolder();
  let count = 0;
  const add = (...more: number[]) => fs.writeFileSync(`${path}/${count++}.json`, more.map((n) => `{"n":${n}}\n`).join(""));
  add(...numbers);
  return { path, add, read: () => spark.read.schema("n INT").json(path), remove: () => fs.rmSync(path, { recursive: true }) };
}

const numbersOf = async (df) => (await df.collect()).map(({ n }) => n).sort((a, b) => a - b);
const selected = (table: string) => numbersOf(spark.sql(`SELECT n FROM ${table}`));
const draw = F.udf((_: number) => Math.random(), "double");
const drawn = () => spark.range(4).withColumn("x", draw("id"));

test("a cached DataFrame is computed once, whatever reads it", async () => {
  const df = drawn().cache();
  const rows = await df.orderBy("id").collect();
  await df.createOrReplaceTempView("drawn");
  const output = newFolder();
  await df.write.mode("overwrite").parquet(output);
  for (const reader of [
    df,
    df.filter(df.col("x").geq(0)),
    df.union(df).distinct(),
    df.alias("a").join(df.alias("b"), "x").select("a.id", "x"),
    spark.sql("SELECT id, (SELECT max(x) FROM drawn i WHERE i.id = o.id) AS x FROM drawn o"),
    spark.read.parquet(output),
  ]) {
    expect(await reader.orderBy("id").collect()).toEqual(rows);
  }
  expect(await df.unpersist().orderBy("id").collect()).not.toEqual(rows);
});

test("a cached aggregate is filtered and sorted from its rows, or else from its groups", async () => {
  const sums = drawn().groupBy("id").agg(F.sum("x").alias("total")).cache();
  const rows = await sums.orderBy("id").collect();
  expect(await sums.filter("total >= 0").orderBy(sums.col("id")).collect()).toEqual(rows);
  expect((await sums.orderBy(F.max("id").desc()).collect()).map(({ id }) => id)).toEqual([3, 2, 1, 0]);
});

test("the columns of the DataFrames inside a cached one can still be named", async () => {
  const [left, right] = [spark.range(3), spark.range(1, 4)];
  const joined = left.join(right, left.col("id").lt(right.col("id"))).cache();
  expect(await joined.count()).toBe(6);
  expect(await numbersOf(joined.select(right.col("id").minus(left.col("id")).alias("n")))).toEqual([1, 1, 1, 2, 2, 3]);
  const narrow = left.select(left.col("id").multiply(2).alias("n")).cache();
  expect([await numbersOf(narrow), await numbersOf(narrow.filter("id > 0"))]).toEqual([
    [0, 2, 4],
    [2, 4],
  ]);
});

test("cached rows keep their order, their types and their number", async () => {
  const df = spark
    .sql("SELECT id, NULL AS nothing, map('k', array(id)) AS m, struct(id * 1.5 AS d) AS s, INTERVAL '1' DAY AS i FROM range(3)")
    .orderBy(F.desc("id"));
  const [schema, rows] = [await df.schema(), await df.collect()];
  expect([await df.cache().schema(), await df.collect(), await df.limit(1).collect()]).toEqual([schema, rows, [rows[0]]]);
  expect(await df.select().cache().count()).toBe(3);
});

test("a failed computation caches nothing", async () => {
  const files = folderOf(0);
  const df = files.read().selectExpr("6 DIV n AS n").cache();
  await expect(df.count()).rejects.toThrow(/DIVIDE_BY_ZERO/);
  fs.writeFileSync(`${files.path}/0.json`, '{"n":3}\n');
  expect(await numbersOf(df)).toEqual([2]);
});

test("files that others change are read again only after a refresh", async () => {
  const files = folderOf(1);
  const df = files.read().cache();
  const doubled = df.selectExpr("n * 2 AS n").cache();
  expect(await numbersOf(doubled)).toEqual([2]);
  files.add(2);
  await spark.catalog.refreshByPath(`${files.path}-other`);
  expect([await numbersOf(df), await numbersOf(doubled)]).toEqual([[1], [2]]);
  await spark.catalog.refreshByPath(files.path);
  expect([await numbersOf(doubled), await numbersOf(df)]).toEqual([
    [2, 4],
    [1, 2],
  ]);
});

test("the session's own write refreshes what was cached from its folder", async () => {
  const files = folderOf(1);
  const df = files.read().cache();
  expect(await numbersOf(df)).toEqual([1]);
  await spark.sql("SELECT 2 AS n").write.mode("append").json(files.path);
  expect(await numbersOf(df)).toEqual([1, 2]);
});

test("a cached table follows INSERT and REFRESH, but not its files", async () => {
  const files = folderOf(1);
  spark.sql(`CREATE TABLE cached_files (n INT) USING json LOCATION '${files.path}'`);
  await spark.sql("CACHE TABLE cached_files").collect();
  files.add(2);
  expect(await selected("cached_files")).toEqual([1]);
  await spark.catalog.refreshTable("cached_files");
  expect(await selected("cached_files")).toEqual([1, 2]);
  spark.sql("INSERT OVERWRITE cached_files VALUES (7)");
  expect(await selected("cached_files")).toEqual([7]);
  await spark.sql("DROP TABLE cached_files").collect();
});

test("CACHE TABLE computes at once, and its view follows the views under it", async () => {
  const files = folderOf(1, 2);
  await files.read().createOrReplaceTempView("under");
  await spark.sql("CACHE TABLE above AS SELECT n + 10 AS n FROM under").collect();
  files.remove();
  expect(await selected("above")).toEqual([11, 12]);
  await spark.sql("SELECT 5 AS n").createOrReplaceTempView("under");
  expect(await selected("above")).toEqual([15]);
});

test("a view is cached and freed by name, or through its DataFrame", async () => {
  await drawn().createOrReplaceTempView("named");
  const read = () => spark.sql("SELECT x FROM named ORDER BY id").collect();
  for (const [cache, free] of [
    [() => spark.catalog.cacheTable("named"), () => spark.catalog.uncacheTable("named")],
    [() => spark.table("named").cache(), () => spark.catalog.clearCache()],
  ]) {
    await cache();
    const rows = await read();
    expect(await read()).toEqual(rows);
    await free();
    expect(await read()).not.toEqual(rows);
  }
  await expect(spark.catalog.cacheTable("absent")).rejects.toThrow(/TABLE_OR_VIEW_NOT_FOUND/);
  await spark.sql("UNCACHE TABLE IF EXISTS absent").collect();
});

test("each batch of a stream meets the same cached rows", async () => {
  const files = folderOf(1);
  const fixed = drawn().cache();
  const query = await spark.readStream
    .schema("n INT")
    .json(files.path)
    .join(fixed, F.expr("n = id"))
    .writeStream.format("memory")
    .queryName("joined_with_cache")
    .start();
  await query.processAllAvailable();
  files.add(1);
  await query.processAllAvailable();
  await query.stop();
  const row = await fixed.filter("id = 1").first();
  expect(await spark.sql("SELECT id, x FROM joined_with_cache").collect()).toEqual([row, row]);
});

test("a cached DataFrame can take the name of the view that it reads", async () => {
  await spark.sql("SELECT 1 AS n").createOrReplaceTempView("step");
  const next = spark.sql("SELECT n + 1 AS n FROM step").cache();
  await next.createOrReplaceTempView("step");
  expect(await selected("step")).toEqual([2]);
});

test("foreachBatch writes the same persisted or checkpointed rows twice", async () => {
  const pairs = [];
  const query = await spark.readStream
    .schema("n INT")
    .json(folderOf(1, 2).path)
    .writeStream.foreachBatch(async (batch) => {
      const tagged = () => batch.persist().withColumn("x", draw("n"));
      for (const df of [tagged().persist(), tagged().localCheckpoint()]) {
        pairs.push([await df.orderBy("n").collect(), await df.orderBy("n").collect()]);
        df.unpersist();
      }
    })
    .trigger({ availableNow: true })
    .start();
  await query.awaitTermination();
  expect(pairs.map(([first]) => first.length)).toEqual([2, 2]);
  for (const [first, second] of pairs) expect(second).toEqual(first);
});

test.each(["checkpoint", "localCheckpoint"])("%s outlives its files, so they can be overwritten from it", async (method) => {
  const files = folderOf(1, 2);
  const fixed = files.read()[method]();
  await fixed.selectExpr("n + 1 AS n").write.mode("overwrite").json(files.path);
  await spark.catalog.clearCache();
  expect([await numbersOf(fixed), await numbersOf(files.read())]).toEqual([
    [1, 2],
    [2, 3],
  ]);
});

test("a checkpoint that is not eager is computed by its first action", async () => {
  const failing = spark.range(2).selectExpr("1 DIV id").localCheckpoint({ eager: false });
  expect(await failing.columns()).toEqual(["(1 div id)"]);
  await expect(failing.collect()).rejects.toThrow(/DIVIDE_BY_ZERO/);
  const fixed = drawn().localCheckpoint(false);
  expect(await fixed.collect()).toEqual(await fixed.collect());
});

test("a stream cannot be checkpointed", async () => {
  await expect(spark.readStream.format("rate").load().checkpoint().columns()).rejects.toThrow(/writeStream\.start/);
});
