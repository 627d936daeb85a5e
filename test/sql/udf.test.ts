import { functions as F } from "millrace";
import { expect, test } from "vitest";
import { openSession } from "../api/support.js";

const { spark } = await openSession();

async function resultOf(fn: (...args: never[]) => unknown, type: string, ...args: string[]): Promise<unknown> {
  const call = F.udf(fn, type)(...args.map((arg) => F.expr(arg)));
  return (await spark.range(1).select(call.alias("v")).collect())[0].v;
}

test("nulls reach the function, and undefined comes back as null", async () => {
  expect(await resultOf((text: string | null) => text === null, "boolean", "string(null)")).toBe(true);
  expect(await resultOf(() => undefined, "int")).toBe(null);
});

test.each<[string, string, unknown]>([
  ["bigint", "9007199254740993", 9007199254740993n],
  ["decimal(5,2)", "-1.50", "-1.50"],
  ["double", "double('NaN')", Number.NaN],
  ["string", "'a😀\\0b'", "a😀\0b"],
  ["date", "date'1969-12-31'", "1969-12-31"],
  ["timestamp", "timestamp'2024-02-29 01:02:03.004'", new Date("2024-02-29T01:02:03.004Z")],
  ["binary", "x'00FF'", new Uint8Array([0, 255])],
  ["array<struct<a:int>>", "array(struct(1 as a), null)", [{ a: 1 }, null]],
  ["map<string,int>", "map('k', int(null))", new Map([["k", null]])],
])("a %s passes in and out as collect() gives it", async (type, literal, value) => {
  const seen: unknown[] = [];
  const echo = (given: unknown): unknown => {
    seen.push(given);
    return given;
  };
  expect(await resultOf(echo, type, literal)).toEqual(value);
  expect(seen[0]).toEqual(value);
});

test("timestamp text without a zone is read in the session's", async () => {
  await spark.conf.set("spark.sql.session.timeZone", "Asia/Kolkata");
  const instant = await resultOf(() => "2024-01-01 05:30:00", "timestamp");
  await spark.conf.set("spark.sql.session.timeZone", "UTC");
  expect(instant).toEqual(new Date("2024-01-01T00:00:00Z"));
});

test.each<[string, () => unknown, RegExp]>([
  ["throws", () => JSON.parse("{"), /JSON/],
  ["gives another type", () => "seven", /does not fit the type INT/],
  ["gives too large a number", () => 2 ** 31, /does not fit the type INT/],
  ["is async", async () => 1, /must be synchronous/],
])("a function that %s fails the query with the cause, and the session lives on", async (_, fn, cause) => {
  const failure = { errorClass: "FAILED_EXECUTE_UDF", message: expect.stringMatching(cause) };
  await expect(resultOf(fn, "int", "id")).rejects.toMatchObject(failure);
  expect(await resultOf(() => 1, "int", "id")).toBe(1);
});

test("a registered function works in SQL, in a filter, a key and a lambda, over many chunks", async () => {
  await spark.udf.register(
    "Half",
    F.udf((n: number) => Math.floor(n / 2), "int"),
  );
  const text =
    "select half(id) % 2 k, count(*) n, transform(array(8), x -> HALF(x)) a from range(10000) where half(id) < 4000 group by 1";
  expect(await spark.sql(`${text} order by k`).collect()).toEqual([0, 1].map((k) => ({ k, n: 4000, a: [4] })));
});
