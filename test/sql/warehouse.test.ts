import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { SparkSession } from "millrace";
import { afterEach, beforeEach, expect, test } from "vitest";

let warehouse: string;

beforeEach(() => {
  warehouse = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-warehouse-"));
});
afterEach(() => fs.rmSync(warehouse, { recursive: true, force: true }));

async function inSession(work: (spark: SparkSession) => Promise<void>): Promise<void> {
  const spark = await SparkSession.builder().config("spark.sql.warehouse.dir", warehouse).getOrCreate();
  await work(spark).finally(() => spark.stop());
}

function copyFixture(): void {
  fs.cpSync(path.join(import.meta.dirname, "fixtures", "warehouse-v1"), warehouse, { recursive: true });
}

test("tables and databases outlive their session, and views do not", async () => {
  await inSession(async (spark) => {
    await spark.sql("create database shop").collect();
    await spark.sql("select 1 id, 'a b' kind").write.partitionBy("kind").saveAsTable("shop.items");
    await spark.sql("create view shop.recent as select * from shop.items").collect();
  });
  await inSession(async (spark) => {
    await spark.sql("select 2, 'c'").write.insertInto("shop.items");
    await spark.sql("select 'c' kind, 3 id").write.mode("append").saveAsTable("shop.items");
    expect(await spark.table("shop.items").orderBy("id").collect()).toEqual([
      { id: 1, kind: "a b" },
      { id: 2, kind: "c" },
      { id: 3, kind: "c" },
    ]);
    expect(await spark.catalog.tableExists("shop.recent")).toBe(false);
    await spark.sql("drop table shop.items").collect();
  });
  await inSession(async (spark) => expect(await spark.catalog.tableExists("shop.items")).toBe(false));
  expect(fs.existsSync(path.join(warehouse, "shop.db", "items"))).toBe(false);
});

test("a view reads the database that was current when it was made", () =>
  inSession(async (spark) => {
    await spark.sql("create table items as select 'default' place").collect();
    await spark.sql("create temp view by_sql as select * from items").collect();
    await spark.table("items").createOrReplaceTempView("by_frame");
    await spark.sql("create database shop").collect();
    await spark.sql("use shop").collect();
    await spark.sql("create table items as select 'shop' place").collect();
    const places = await spark.sql("from by_sql union all from by_frame union all from items").collect();
    expect(places.map(({ place }) => place)).toEqual(["default", "default", "shop"]);
  }));

test("a version-1 warehouse is read and written", async () => {
  copyFixture();
  await inSession(async (spark) => {
    await spark.sql("insert into shop.prices values ('pear', 0.5)").collect();
    expect(await spark.sql("select * from shop.prices order by item").collect()).toEqual([
      { item: "apple", price: "1.25" },
      { item: "pear", price: "0.50" },
    ]);
    expect(await spark.sql("select * from visits order by id").collect()).toEqual([
      { id: 1, tags: ["a"], day: "2024-02-29" },
      { id: 2, tags: null, day: "2024-03-01" },
    ]);
  });
});

test.each([
  ["a newer", (text: string) => text.replace('"version":1', '"version":2'), "MILLRACE_NEWER_FORMAT"],
  ["a damaged", (text: string) => text.slice(0, 30), "MILLRACE_CORRUPT_TABLE"],
])("%s definition is refused, and nothing is changed", async (_, change, errorClass) => {
  copyFixture();
  const file = path.join(warehouse, ".catalog", "default", "visits.json");
  const text = change(fs.readFileSync(file, "utf8"));
  fs.writeFileSync(file, text);
  const before = fs.readdirSync(warehouse, { recursive: true });
  await inSession(async (spark) => {
    await expect(spark.table("visits").collect()).rejects.toMatchObject({ errorClass });
    await expect(spark.sql("drop table visits").collect()).rejects.toMatchObject({ errorClass });
    await expect(spark.range(1).write.mode("overwrite").saveAsTable("visits")).rejects.toMatchObject({ errorClass });
  });
  expect(fs.readFileSync(file, "utf8")).toBe(text);
  expect(fs.readdirSync(warehouse, { recursive: true })).toEqual(before);
});

test("an overwrite of a partition that fails leaves its rows", async () => {
  copyFixture();
  await inSession(async (spark) => {
    const failing = "insert overwrite visits partition (day = '2024-02-29') select int(1 div id), null from range(2)";
    await expect(spark.sql(failing).collect()).rejects.toMatchObject({ errorClass: "DIVIDE_BY_ZERO" });
    expect(await spark.table("visits").count()).toBe(2);
  });
});
