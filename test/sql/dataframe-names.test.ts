import { functions as F } from "millrace";
import { expect, test } from "vitest";
import { openSession } from "../api/support.js";

const { spark } = await openSession();

test("an aggregate's own column is found after a sort that reads its groups", async () => {
  const counts = spark.sql("select * from values ('a', 9), ('b', 1), ('b', 2) t(k, v)").groupBy("k").count();
  expect(await counts.orderBy(F.sum("v")).select(counts.col("k")).collect()).toEqual([{ k: "b" }, { k: "a" }]);
});

test("product is a function of DataFrames, and SQL does not list it", async () => {
  expect(await spark.range(1, 5).agg(F.product("id").alias("p")).collect()).toEqual([{ p: 24 }]);
  expect(await spark.sql("show functions like 'product'").collect()).toEqual([]);
});

// Not a recorded case, because Spark answers otherwise over Spark Connect.
test("a selected column keeps its name under a chain of casts", async () => {
  expect(await spark.range(1).select(F.col("id").cast("string").cast("int")).collect()).toEqual([{ id: 0 }]);
});
