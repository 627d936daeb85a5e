import { type DataFrame, functions as F } from "millrace";
import { expect, test } from "vitest";
import { openSession } from "../api/support.js";

const { spark } = await openSession();

const upTo = (count: number): number[] => [...Array(count).keys()];
const id = F.col("id");
const one = spark.range(1, 2);
const steps = (count: number, step: (df: DataFrame, i: number) => DataFrame): DataFrame => upTo(count).reduce(step, one);
const doubling = upTo(15).map((i) => `t${i + 1} as (select * from t${i} union all select * from t${i})`);

const TOO_COMPLEX = "FAILED_TO_PARSE_TOO_COMPLEX";
const UNSUPPORTED = "MILLRACE_UNSUPPORTED";

test.each<[string, () => DataFrame, string]>([
  ["long text", () => spark.sql(`select '${"x".repeat(10_000_000)}'`), TOO_COMPLEX],
  ["deep nesting", () => spark.sql(`select ${"abs(".repeat(201)}1${")".repeat(201)}`), TOO_COMPLEX],
  ["a long chain", () => spark.sql(`select ${upTo(502).join(" + ")}`), TOO_COMPLEX],
  ["tables that double", () => spark.sql(`with t0 as (select 1), ${doubling} select * from t15`), UNSUPPORTED],
  ["thousands of dependent steps", () => steps(3000, (df) => df.withColumn("id", id.plus(1))), UNSUPPORTED],
  [
    "an expression thousands deep",
    () => one.select(upTo(20_000).reduce((value) => F.coalesce(F.lit(null), value), id)),
    UNSUPPORTED,
  ],
  ["too many rows", () => spark.range(2_000_001), "MILLRACE_RESULT_TOO_LARGE"],
])("%s is refused, and the session lives on", async (_, build, errorClass) => {
  await expect((async () => build().collect())()).rejects.toMatchObject({ errorClass });
  expect(await one.count()).toBe(1);
});

test.each<[string, () => DataFrame, number]>([
  ["490 terms", () => one.selectExpr(Array(490).fill("id").join(" + ")), 490],
  [
    "3,000 alternatives",
    () =>
      one.where(
        upTo(3000)
          .map((i) => `id = ${i}`)
          .join(" or "),
      ),
    1,
  ],
  [
    "1,500 calls of or",
    () =>
      one.where(
        upTo(1500)
          .map((i) => id.equalTo(i))
          .reduce((a, b) => a.or(b)),
      ),
    1,
  ],
  ["300 calls of withColumn", () => steps(300, (df) => df.withColumn("id", id.plus(1))), 301],
  ["300 calls of unionByName", () => steps(300, (df) => df.unionByName(one)).agg(F.sum("id")), 301],
])("%s are answered", async (_, build, answer) => {
  expect(await build().toDF("v").collect()).toEqual([{ v: answer }]);
});

// Pairing all rows would not end within the test's time.
test.each([
  "range(200000) a, range(200000) b, range(200000) c where a.id + 1 = b.id and int(b.id) = c.id + 1",
  "range(200000) a, range(200000) b, range(200000) c where a.id + 1 = c.id and b.id + 1 = c.id",
  "range(200000) a join range(200000) b on a.id + 1 = b.id join range(200000) c on b.id = c.id + 1",
])("computed keys join without a cross product: %s", async (from) => {
  expect(await spark.sql(`select * from ${from}`).count()).toBe(199_999);
});
