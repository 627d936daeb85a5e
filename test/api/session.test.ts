import { SparkSession } from "millrace";
import { expect, test } from "vitest";
import { setHost } from "../../dist/src/hosting.js";
import { openSession } from "./support.js";

const { spark, caller } = await openSession();

test("calls run in the order they were made, awaited or not", async () => {
  spark.range(3).createOrReplaceTempView("ordered");
  const before = spark.table("ordered").count();
  spark.udf.register("twice", (n: number) => 2 * n, "int");
  spark.sql("create or replace temp view ordered as select twice(4) n");
  expect([await spark.table("ordered").collect(), await before]).toEqual([[{ n: 8 }], 3]);
});

test("a failed command is reported by the action on its result", async () => {
  await expect(spark.sql("drop table absent").collect()).rejects.toMatchObject({ errorClass: "TABLE_OR_VIEW_NOT_FOUND" });
});

test("a failure that nobody awaits reaches the caller", async () => {
  const outcomes: Promise<unknown>[] = [];
  const track = <T>(action: Promise<T>): Promise<T> => {
    outcomes.push(action.catch((error) => error.errorClass));
    return action;
  };
  setHost({ currentCaller: () => ({ ...caller, track }) });
  spark.sql("drop table absent");
  spark.table("absent").na.fill(0).count();
  expect(await Promise.all(outcomes)).toEqual(["TABLE_OR_VIEW_NOT_FOUND", "TABLE_OR_VIEW_NOT_FOUND"]);
});

test("the catalog lists, finds and drops views", async () => {
  spark.range(1).createOrReplaceTempView("Seen");
  spark.range(1).createGlobalTempView("shared");
  expect(await spark.catalog.getTable("seen")).toMatchObject({ database: null, isTemporary: true });
  expect(await spark.catalog.listColumns("seen")).toMatchObject([{ name: "id", dataType: "bigint" }]);
  expect([await spark.catalog.dropTempView("seen"), await spark.catalog.dropTempView("seen")]).toEqual([true, false]);
  expect([await spark.catalog.dropGlobalTempView("shared"), await spark.catalog.tableExists("nowhere.seen")]).toEqual([
    true,
    false,
  ]);
  expect([await spark.catalog.currentDatabase(), await spark.catalog.databaseExists("default")]).toEqual(["default", true]);
  expect(await spark.catalog.functionExists("upper")).toBe(true);
});

test("getOrCreate applies settings to the active session, and a stopped session says so", async () => {
  expect(await SparkSession.builder.config({ "my.key": 5 }).getOrCreate()).toBe(spark);
  expect([await spark.conf.get("my.key"), await spark.conf.get("my.other", null)]).toEqual(["5", null]);
  const other = await SparkSession.builder().create();
  other.stop();
  await expect(other.range(1).count()).rejects.toMatchObject({ errorClass: "NO_ACTIVE_SESSION" });
});
