import { appendFileSync, rmSync } from "node:fs";
import { fileURLToPath } from "node:url";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { fileOf, folderOf, observed, spark } from "./support.js";

const SAMPLES = {
  json: '{"id":1,"name":"Zoë"}\n{"id":2,"name":"Ünal"}\n',
  csv: "id,name\n1,Zoë\n2,Ünal\n",
  text: "Zoë\nÜnal\n",
};

const SAVED_AS: Record<string, (text: string) => string | Uint8Array> = {
  "a byte-order mark": (text) => `\ufeff${text}`,
  "UTF-16": (text) => Buffer.from(`\ufeff${text.replaceAll("\n", "\r\n")}`, "utf16le"),
  "big-endian UTF-16 without a mark": (text) => Buffer.from(text, "utf16le").swap16(),
  CRLF: (text) => text.replaceAll("\n", "\r\n"),
  CR: (text) => text.replaceAll("\n", "\r"),
  "mixed line endings": (text) => text.replace("\n", "\r\n"),
  "no last newline": (text) => text.trimEnd(),
};

describe.each(Object.entries(SAMPLES))("%s", (format, text) => {
  const read = (file: string, options = {}) =>
    observed(() =>
      spark.read
        .format(format)
        .options({ header: true, ...options })
        .load(file),
    );

  test.each(Object.keys(SAVED_AS))("reads the same with %s", async (name) => {
    const clean = await read(fileOf(text));
    expect(clean.rows).toHaveLength(2);
    expect(await read(fileOf(SAVED_AS[name](text)))).toEqual({ rows: clean.rows, notices: {} });
  });

  test("reads gzip", async () => {
    expect(await read(fileOf(gzipSync(text), "data.gz"))).toEqual(await read(fileOf(text)));
    await expect(read(fileOf(gzipSync(text).subarray(0, 20), "cut.gz"))).rejects.toThrow(/Cannot unpack .*cut\.gz/);
  });

  test("warns of a legacy code page, and reads it when told", async () => {
    const file = fileOf(Buffer.from(text, "latin1"));
    const { notices } = await observed(() => spark.read.format(format).schema("name STRING").load(file));
    expect(notices.ENCODING).toContain('"encoding"');
    expect(await read(file, { encoding: "windows-1252" })).toEqual(await read(fileOf(text)));
  });

  test("takes odd file names as text", async () => {
    const names = ["it's.x", "a[1].x", "a1.x", "100%41.x", ...(process.platform === "win32" ? [] : ["*.x", 'b\\"?.x'])];
    const folder = folderOf(Object.fromEntries(names.map((name) => [name, text])));
    expect((await read(folder)).rows).toHaveLength(names.length * 2);
    for (const name of names) expect((await read(`${folder}/${name}`)).rows).toHaveLength(2);
  });

  test("reads a line of several megabytes", async () => {
    const long = "x".repeat(3_000_000);
    for (const start of ["", "\ufeff"]) {
      const { rows } = await read(fileOf(start + text.replace("Zoë", long)));
      expect(rows.map((row) => String(row.name ?? row.value).length)).toEqual([long.length, 4]);
    }
  });
});

test("malformed rows are counted, with a file and a sample", async () => {
  const folder = folderOf({ "a.json": '{"n":1}\n{"n":"two"}\n{"n":3}\n', "b.json": '{"n":\n' });
  const { rows, notices } = await observed(() => spark.read.schema("n INT").json(folder));
  expect(rows.map((row) => row.n)).toEqual([1, null, 3, null]);
  expect(notices.MALFORMED_ROWS).toMatch(
    /^2 malformed rows in 2 files .*a\.json, where the field n is "two".*INT: \{"n":"two"\}/,
  );
  await expect(spark.read.schema("n INT").option("mode", "FAILFAST").json(folder).collect()).rejects.toThrow(/a\.json.*"two"/);
});

test("a large file keeps its rows and their order around a bad line", async () => {
  const half = `{"n":0,"pad":"${"x".repeat(1000)}"}\n`.repeat(18_000);
  const file = fileOf(`{"n":1}\n${half}{"n":2}\n{"n":\n{"n":3}\n${half}{"n":4}`);
  const frame = spark.read.schema("n INT").json(file);
  const { rows, notices } = await observed(() => frame.where("n IS DISTINCT FROM 0"));
  expect(rows.map((row) => row.n)).toEqual([1, 2, null, 3, 4]);
  expect(notices.MALFORMED_ROWS).toMatch(/^1 malformed row /);
  expect(await frame.count()).toBe(36_005);
});

test.each([
  ["csv", undefined, { header: true }, "a;b\n1;2,5\n", "SEPARATOR", '"sep" to ";"'],
  ["csv", undefined, { header: true }, "Sales 2024\na,b\n1,2\n", "TITLE_LINE", "Sales 2024"],
  ["csv", "a DOUBLE, b INT", { sep: ";" }, "2,5;1\n", "DECIMAL_COMMA", '"locale"'],
  ["csv", undefined, {}, "1;2,5\n", "SEPARATOR", '"sep" to ";"'],
  ["csv", undefined, {}, "a, b\n1, 2\n", "LEADING_SPACES", '"ignoreLeadingWhiteSpace"'],
  ["csv", undefined, { inferSchema: true }, "1\nN/A\n", "NULL_SPELLING", '"nullValue" to "N/A"'],
  ["csv", "a DECIMAL(5,1)", {}, '"2,5"\n', "DECIMAL_COMMA", '"locale"'],
  ["csv", undefined, { inferSchema: true }, "1,31.12.2024\n", "DATE_SPELLING", '"dateFormat" to "d.M.yyyy"'],
  ["csv", "t TIMESTAMP", {}, "1/2/2024 3:04 PM\n", "DATE_SPELLING", '"d/M/yyyy h:mm a" or "M/d/yyyy h:mm a"'],
  ["csv", "id STRING, name STRING", {}, "ID,Name\n1,a\n", "HEADER", '"header" to true'],
  ["csv", "a INT, b INT", { header: true }, "B,A\n1,2\n", "HEADER", "by position"],
  ["csv", undefined, {}, '1,"a ""b"" c"\n', "QUOTES", '"escape"'],
  ["csv", undefined, {}, '1,"a\nb"\n', "MULTI_LINE", '"multiLine"'],
  ["json", "temp INT", {}, '{"Temp":1}\n', "LETTER_CASE", '"Temp"'],
  ["json", "a INT", {}, '{\n  "a": 1\n}\n', "MULTI_LINE", '"multiLine"'],
  ["json", "a INT", { multiLine: true }, '{"a":1}\n{"a":2}\n', "UNREAD_JSON", '"multiLine"'],
])("%s %s %j warns of %j", async (format, schema, options, text, code, advice) => {
  const reader = spark.read.format(format).options(options);
  const { notices } = await observed(() => (schema ? reader.schema(schema) : reader).load(fileOf(text)));
  expect(notices[code]).toContain(advice);
});

test("a line that fails at the last of many fields is found without trying every way to match the others", async () => {
  const names = Array.from({ length: 60 }, (_, i) => `c${i}`);
  const json = (value: string, last: string): string => `{${names.map((name) => `"${name}":${value},`).join("")}"z":${last}}\n`;
  const schema = (type: string): string => `${names.map((name) => `${name} ${type}`).join()}, z INT`;
  const lastOf = async (frame: { collect(): Promise<Record<string, unknown>[]> }) => (await frame.collect()).at(-1)?.z;
  expect(await lastOf(spark.read.schema(schema("DECIMAL(20,4)")).json(fileOf(json("1.5", "true"))))).toBeNull();
  expect(await lastOf(spark.read.schema(schema("BINARY")).json(fileOf(json("null", "true"))))).toBeNull();
  expect(await lastOf(spark.read.json(fileOf(json("null", "1").repeat(70) + json("null", "0.5"))))).toBe(0.5);
  expect(
    await lastOf(
      spark.read
        .schema(schema("INT"))
        .option("nullValue", "-1")
        .csv(fileOf(`${"-1,".repeat(60)}x\n`)),
    ),
  ).toBeNull();
});

test("JSON has a depth limit", async () => {
  const nested = (depth: number): string => fileOf(`{"n":1,"deep":${"[".repeat(depth)}${"]".repeat(depth)}}\n{"n":2}\n`);
  const { rows, notices } = await observed(() => spark.read.schema("n INT").json(nested(100_000)));
  expect(rows).toEqual([{ n: null }, { n: 2 }]);
  expect(notices.MALFORMED_ROWS).toContain("limit of 1000 levels");
  expect(await spark.read.json(nested(60)).count()).toBe(2);
  await expect(spark.read.json(nested(70)).count()).rejects.toThrow(/deeper than 64 levels/);
});

test("a file is read as it is when the query runs", async () => {
  const file = fileOf('{"n":1}\n');
  const frame = spark.read.json(file);
  expect(await frame.count()).toBe(1);
  appendFileSync(file, '{"n":2}\n');
  expect(await frame.count()).toBe(2);
  rmSync(file);
  await expect(frame.count()).rejects.toMatchObject({ errorClass: "PATH_NOT_FOUND" });
});

test("text in memory is read like a file", async () => {
  expect(await spark.read.json(['{"a":1}', '[{"a":2},{"b":"x"}]']).collect()).toEqual([
    { a: 1, b: null },
    { a: 2, b: null },
    { a: null, b: "x" },
  ]);
  const lines = spark.sql("select explode(array('n,s', '1,a', null, 'n,s', '2,b'))");
  expect(await spark.read.options({ header: true, inferSchema: true }).csv(lines).collect()).toEqual([
    { n: 1, s: "a" },
    { n: 2, s: "b" },
  ]);
});

test("from_json says once why it gives only nulls", async () => {
  const query = (text: string) => observed(() => spark.sql(`select from_json(j, 'temp int') v from values ('${text}') t(j)`));
  expect((await query('{"temp":"95"}')).notices.FROM_JSON_NULLS).toMatch(/only nulls for \{"temp":"95"\}.*field temp/);
  expect((await query('{"Temp":95}')).notices.FROM_JSON_NULLS).toContain('the key "Temp"');
  expect(await query('{"temp":null}')).toEqual({ rows: [{ v: { temp: null } }], notices: {} });
});

describe("Parquet", () => {
  const fixture = fileURLToPath(new URL("fixtures/written-by-spark.parquet", import.meta.url));

  test("reads what Spark wrote, INT96 included", async () => {
    const frame = spark.read.parquet(fixture);
    expect((await frame.schema()).simpleString()).toBe(
      "struct<at:timestamp,wall:timestamp_ntz,tiny:tinyint,price:decimal(4,2),term:interval month,span:interval minute," +
        "nested:struct<Seen at:array<timestamp>,tags:map<string,struct<n:int>>>,bytes:binary,day:date>",
    );
    expect(await frame.selectExpr("string(at) at", "term", "nested").collect()).toEqual([
      {
        at: "2024-05-06 07:08:09.123456",
        term: "INTERVAL '14' MONTH",
        nested: { "Seen at": [new Date(-1000), null], tags: new Map([["k", { n: 1 }]]) },
      },
    ]);
  });

  test("finds columns by name, widens them, and refuses another type", async () => {
    const read = (schema: string) => spark.read.schema(schema).parquet(fixture).collect();
    expect(await read("absent INT, TINY BIGINT, price DECIMAL(9,3)")).toEqual([{ absent: null, TINY: 1, price: "12.500" }]);
    await expect(read("price STRING")).rejects.toThrow(/PARQUET_COLUMN_DATA_TYPE_MISMATCH.*`price` holds DECIMAL/);
  });

  test("merges schemas on request", async () => {
    const folder = folderOf();
    await spark.sql("select 1 a, struct(2 x) s").write.parquet(`${folder}/k=1`);
    await spark.sql("select struct(3 y) s, 'z' b").write.parquet(`${folder}/k=2`);
    expect((await spark.read.parquet(folder).schema()).simpleString()).toBe("struct<a:int,s:struct<x:int>,k:int>");
    expect(await spark.read.option("mergeSchema", true).parquet(folder).orderBy("k").collect()).toEqual([
      { a: 1, s: { x: 2, y: null }, b: null, k: 1 },
      { a: null, s: { x: null, y: 3 }, b: "z", k: 2 },
    ]);
  });

  test("names a file that is not Parquet", async () => {
    await expect(spark.read.parquet(fileOf("a,b\n1,2\n3,4\n", "sheet.csv")).collect()).rejects.toThrow(/not Parquet.*sheet\.csv/);
  });
});

test.each(["json", "csv", "text"] as const)(
  "hundreds of small %s files, saved in every way, give each row once",
  async (format) => {
    const text = format === "csv" ? SAMPLES.csv.replace("id,name\n", "") : SAMPLES[format];
    const ways = [...Object.values(SAVED_AS), ...Array(5).fill(SAVED_AS["no last newline"]), String, () => ""];
    const saved = Array.from({ length: ways.length * 15 }, (_, i) => [`${i}`.padStart(3, "0"), ways[i % ways.length](text)]);
    const reader = spark.read.format(format).schema(format === "text" ? "name STRING" : "id INT, name STRING");
    const rows = await reader
      .load(folderOf(Object.fromEntries(saved)))
      .select("name")
      .collect();
    expect(rows.map(({ name }) => name)).toEqual(saved.flatMap(([, content]) => (content.length ? ["Zoë", "Ünal"] : [])));
  },
);
