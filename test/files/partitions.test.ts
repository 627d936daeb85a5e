import fc from "fast-check";
import { expect, test } from "vitest";
import { folderOf, spark } from "./support.js";

const rowsOf = async (query: string) => (await spark.sql(query).collect()).map((row) => Object.values(row).join()).sort();

async function view(name: string, files: Record<string, string>, options = {}) {
  await spark.read.schema("n INT").options(options).json(folderOf(files)).createOrReplaceTempView(name);
}

await view("fragile", { "day=1/a.json": '{"n":1}', "day=2/a.json": "broken", "day=3/a.json": '{"n":3}' }, { mode: "FAILFAST" });

test.each([
  ["select n from fragile where day <> 2", ["1", "3"]],
  ["select n from fragile where n > 0 and day % 2 = 1 and string(day) > '1'", ["3"]],
  ["select n from fragile where day > 5", []],
  ["select n from fragile where day = 1 and n in (select id from range(5))", ["1"]],
  ["select m from (select n m, day d from fragile order by n) where d = 3", ["3"]],
  ["select n from fragile join range(5) on n = id where day = 1", ["1"]],
  ["select id, n from range(2) left join fragile on n = id and day in (1, 3)", ["0,", "1,1"]],
])("a folder that the filter rules out is not read: %s", async (query, expected) => {
  expect(await rowsOf(query)).toEqual(expected);
});

test("a folder that may have a passing row is read", async () => {
  await expect(rowsOf("select n from fragile where day = 1 or n = 3")).rejects.toThrow(/day=2/);
});

test("a term that fails on a folder whose rows never reach it fails nothing", async () => {
  await view("mixed", { "k=x/a.json": '{"n":0}', "k=7/a.json": '{"n":1}' });
  expect(await rowsOf("select n from mixed where n > 0 and int(k) = 7")).toEqual(["1"]);
});

test("a narrowed scan still recovers from what DuckDB refuses", async () => {
  await view("repeats", { "k=1/a.json": '{"n":1,"n":2}', "k=2/a.json": '{"n":3}' });
  expect(await rowsOf("select n from repeats where k = 1")).toEqual(["2"]);
});

test("every kind of join answers as it does over the same rows in memory", async () => {
  const days = ["1", "2", "3", "__HIVE_DEFAULT_PARTITION__"];
  await view("files", Object.fromEntries(days.map((day, i) => [`day=${day}/a.json`, `{"n":${i}}\n{"n":${i + 1}}`])));
  await spark.createDataFrame(await spark.table("files").collect(), "n INT, day INT").createOrReplaceTempView("memory");
  const term = (sides: string[]) =>
    fc
      .tuple(fc.constantFrom(...sides), fc.constantFrom("day = 2", "day > 1", "day IS NULL", "n > 1"))
      .map((parts) => parts.join("."));
  const joins = fc.constantFrom("inner", "left", "right", "full", "semi", "anti").chain((type) => {
    const visible = type === "semi" || type === "anti" ? ["a"] : ["a", "b"];
    return fc.tuple(fc.constant(type), term(["a", "b"]), term(visible));
  });
  const check = async ([type, on, where]: string[]) => {
    const over = (table: string) =>
      rowsOf(`select * from ${table} a ${type} join ${table} b on a.n = b.n and ${on} where ${where}`);
    expect(await over("files")).toEqual(await over("memory"));
  };
  await fc.assert(fc.asyncProperty(joins, check), { seed: 3, numRuns: 80 });
});
