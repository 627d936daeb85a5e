import { tableFromArrays, tableFromIPC, tableToIPC } from "apache-arrow";
import fc from "fast-check";
import { expect, test } from "vitest";
import { arrowToRows, rowsToArrow } from "../../dist/src/plan/arrow.js";
import { fromUserValue, toUserValue } from "../../dist/src/plan/values.js";
import { parseSchema } from "../../dist/src/sql/index.js";
import { openSession } from "./support.js";

const { spark } = await openSession();

test("rows survive the users' values and Arrow's wire format", () => {
  const schema = parseSchema(
    "l bigint, d decimal(30,4), s string, b boolean, t timestamp_ntz, xs array<struct<n:int>>, m map<string,date>",
  );
  const row = fc.tuple(
    fc.option(fc.bigInt(-(2n ** 63n), 2n ** 63n - 1n)),
    fc.option(fc.bigInt(1n - 10n ** 30n, 10n ** 30n - 1n)),
    fc.option(fc.string({ unit: "grapheme" })),
    fc.option(fc.boolean()),
    fc.option(fc.bigInt(-(10n ** 16n), 10n ** 16n)),
    fc.option(fc.array(fc.option(fc.tuple(fc.option(fc.integer()))))),
    fc.option(fc.array(fc.tuple(fc.string(), fc.option(fc.integer({ min: -99_999, max: 99_999 }))), { maxLength: 1 })),
  );
  const survives = fc.property(fc.array(row), (rows) => {
    expect(rows.map(toUserValue(schema)).map(fromUserValue(schema))).toEqual(rows);
    const table = tableFromIPC(tableToIPC(rowsToArrow(schema, rows)));
    expect(arrowToRows(table).rows).toEqual(rows);
    if (rows.length > 1) expect(arrowToRows(table.slice(1)).rows).toEqual(rows.slice(1));
  });
  fc.assert(survives, { seed: 11, numRuns: 30 });
});

test("toArrow keeps microseconds, intervals and columns that share a name", async () => {
  const df = spark.sql(
    "select timestamp'1969-12-31 23:59:59.999999' a, 'x' a, interval '-14' month b, make_interval(0, -1, 0, 2, 3) c, null d",
  );
  const table = await df.toArrow();
  expect(table.schema.fields.map((field) => `${field.name} ${field.type}`).slice(0, 2)).toEqual([
    "a Timestamp<MICROSECOND, UTC>",
    "a Utf8",
  ]);
  expect(arrowToRows(table).rows).toEqual([[-1n, "x", -14, { months: -1, days: 2, micros: 10_800_000_000n }, null]]);
});

test("createDataFrame takes Arrow tables, with or without a schema", async () => {
  const table = tableFromArrays({ n: Uint32Array.of(4_000_000_000), word: ["fern"] });
  expect(await spark.createDataFrame(table).collect()).toEqual([{ n: 4_000_000_000, word: "fern" }]);
  expect(await spark.createDataFrame(table, "x decimal(12,1), y string").collect()).toEqual([{ x: "4000000000.0", y: "fern" }]);
});

test("timestamps without an offset are read in the session's zone", async () => {
  const tokyo = spark.newSession();
  tokyo.conf.set("spark.sql.session.timeZone", "Asia/Tokyo");
  expect(await tokyo.createDataFrame([["2020-01-01 09:00:00"]], "t timestamp").first()).toEqual({
    t: new Date("2020-01-01T00:00:00Z"),
  });
  await tokyo.stop();
});

test("a column may be called __proto__", async () => {
  expect(Object.entries((await spark.sql("select 1 __proto__").first()) ?? {})).toEqual([["__proto__", 1]]);
});
