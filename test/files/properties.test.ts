/** What DuckDB is left to read must come out as it would from our own parsers, which a custom `lineSep` forces on every line. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { fileOf, folderOf, spark } from "./support.js";

const RUNS = { seed: 20, numRuns: 12, endOnFailure: true };
const LINES = { minLength: 150, maxLength: 200 };
const oneOf = fc.constantFrom;

const digits = (most: number) => fc.stringMatching(new RegExp(`^[0-9]{1,${most}}$`));
const whole = fc.oneof(
  fc.integer({ min: -300, max: 300 }).map(String),
  oneOf("-0", "007", "2147483647", "2147483648", "-2147483649", "9223372036854775807", "9223372036854775808"),
  digits(22),
);
const fraction = fc
  .tuple(oneOf("", "-"), digits(9), digits(9), oneOf("", "", "", "e3", "E-7", "e+40"))
  .map(([s, a, b, e]) => `${s}${a}.${b}${e}`);
const time = fc
  .tuple(
    oneOf("2024-02-29", "2023-02-29", "2024-03-31", "2024-10-27", "1600-01-01", "2024-04-31", "2024-1-5"),
    oneOf("", "T02:30:00", " 23:59:59.9999999", "T24:00:00", "T01:02:03.5"),
    oneOf("", "", "Z", "+05:30", "-00:45", "+19:00"),
  )
  .map((parts) => parts.join(""));
const word = oneOf("true", "false", "null", "NaN", "TRUE", "inf", "");
const text = fc.string({ unit: oneOf("a", "é", "🚕", " ", ",", '"', "\\", "\t", "\0", "#", "N"), maxLength: 4 });

const SCALARS = {
  b: "BOOLEAN",
  y: "TINYINT",
  i: "INT",
  l: "BIGINT",
  f: "FLOAT",
  d: "DOUBLE",
  m: "DECIMAL(12,4)",
  w: "DECIMAL(38,18)",
  s: "STRING",
  day: "DATE",
  t: "TIMESTAMP",
  n: "TIMESTAMP_NTZ",
};
const TYPES = { ...SCALARS, a: "ARRAY<DOUBLE>", o: "STRUCT<i: INT, t: TIMESTAMP>", p: "MAP<STRING, STRING>" };
const ddl = (types: Record<string, string>): string =>
  Object.entries(types)
    .map((field) => field.join(" "))
    .join(", ");

const object = (keys: string[], value: fc.Arbitrary<string>) =>
  fc
    .tuple(fc.uniqueArray(fc.tuple(oneOf(...keys), value), { maxLength: 2, selector: ([key]) => key }), oneOf(",", ",", " , "))
    .map(([members, comma]) => `{${members.map(([key, item]) => `"${key}":${item}`).join(comma)}}`);
const jsonScalar = fc.oneof(
  whole,
  fraction,
  word,
  fc.oneof(time, text, whole, fraction).map((value) => JSON.stringify(value)),
);
const jsonValue = fc.oneof(
  { weight: 6, arbitrary: jsonScalar },
  fc.array(jsonScalar, { maxLength: 2 }).map((items) => `[${items}]`),
  object(["i", "t", "x"], jsonScalar),
);
const jsonLine = fc
  .tuple(object([...Object.keys(TYPES), "other"], jsonValue), fc.nat(30))
  .map(([line, damage]) => [line.slice(0, -1), line.replace(/}$/, ",}"), `[${line}]`, ` ${line} `, ""][damage] ?? line);

async function expectSame(
  format: string,
  schema: string,
  lines: string[],
  options: Record<string, string | boolean>,
): Promise<void> {
  const read = (file: string, more = {}) => {
    const reader = spark.read.format(format).schema(schema);
    return reader
      .options({ ...options, ...more })
      .load(file)
      .selectExpr("string(struct(*)) row")
      .collect();
  };
  expect(await read(fileOf(lines.join("\n")))).toEqual(await read(fileOf(lines.join("§")), { lineSep: "§" }));
}

test("JSON lines", async () => {
  const options = fc.record({ timeZone: oneOf("UTC", "Europe/Berlin"), mode: oneOf("PERMISSIVE", "DROPMALFORMED") });
  const check = (lines: string[], chosen: Record<string, string>) =>
    expectSame("json", `${ddl(TYPES)}, _corrupt_record STRING`, lines, chosen);
  await fc.assert(fc.asyncProperty(fc.array(jsonLine, LINES), options, check), RUNS);
});

test("from_json", async () => {
  const check = async (lines: string[]): Promise<void> => {
    // Only our own parser takes a leading space.
    const parse = (column: string): string => `string(from_json(${column}, '${ddl(TYPES)}'))`;
    const rows = await spark.read
      .text(fileOf(lines.join("\n")))
      .selectExpr("value", `${parse("value")} a`, `${parse("' ' || value")} b`)
      .collect();
    expect(rows.filter((row) => row.a !== row.b)).toEqual([]);
  };
  await fc.assert(fc.asyncProperty(fc.array(jsonLine, LINES), check), RUNS);
});

test("CSV lines", async () => {
  const bare = fc.oneof(whole, fraction, word, time, text);
  const value = fc.oneof(
    bare,
    bare.map((content) => `"${content}"`),
  );
  const line = fc.oneof({ weight: 9, arbitrary: fc.tuple(value, value, text) }, fc.array(value, { maxLength: 4 })).map(String);
  const options = fc.record({
    escape: oneOf("\\", '"'),
    quote: oneOf('"', '"', ""),
    nullValue: oneOf("", "N"),
    comment: oneOf("", "#"),
    header: fc.boolean(),
    ignoreLeadingWhiteSpace: fc.boolean(),
    ignoreTrailingWhiteSpace: fc.boolean(),
  });
  for (const type of Object.values(SCALARS)) {
    const check = (lines: string[], chosen: Record<string, string | boolean>) =>
      expectSame("csv", `a ${type}, b STRING, c STRING, _corrupt_record STRING`, lines, chosen);
    await fc.assert(fc.asyncProperty(fc.array(line, LINES), options, check), {
      ...RUNS,
      seed: type.length + type.charCodeAt(0),
      numRuns: 3,
    });
  }
});

test("text lines", async () => {
  const content = fc.string({ unit: oneOf("a", "é", '"', "\x01", "\x02", "\n", "\r\n", "\r"), maxLength: 12 });
  const check = async (written: string): Promise<void> => {
    const lines = written.split(/\r\n|\r|\n/);
    if (lines.at(-1) === "") lines.pop();
    expect((await spark.read.text(fileOf(written)).collect()).map((row) => row.value)).toEqual(lines);
  };
  await fc.assert(fc.asyncProperty(content, check), { ...RUNS, numRuns: 100, endOnFailure: false });
});

test.each(["json", "csv", "parquet"])("%s is read back as it was written", async (format) => {
  const instant = fc.date({ min: new Date("0001-01-01"), max: new Date("9999-12-31"), noInvalidDate: true });
  const nullable = <T>(value: fc.Arbitrary<T>) => fc.option(value, { nil: null });
  const flat = {
    id: fc.integer(),
    s: nullable(fc.string({ unit: oneOf("a", "🚕", " ", ",", '"', "\\", "\n", "\x01"), minLength: 1 })),
    d: nullable(fc.double()),
    t: nullable(instant),
  };
  const nested = format === "csv" ? {} : { o: nullable(fc.record({ at: fc.array(nullable(instant), { maxLength: 2 }) })) };
  const schema = `id INT, s STRING, d DOUBLE, t TIMESTAMP${format === "csv" ? "" : ", o STRUCT<at: ARRAY<TIMESTAMP>>"}`;
  const options = format === "csv" ? { multiLine: true, ignoreLeadingWhiteSpace: false, ignoreTrailingWhiteSpace: false } : {};
  const check = async (rows: object[]): Promise<void> => {
    const folder = `${folderOf()}/out`;
    await spark.createDataFrame(rows, schema).write.format(format).options(options).save(folder);
    expect(await spark.read.format(format).schema(schema).options(options).load(folder).collect()).toEqual(rows);
  };
  await fc.assert(fc.asyncProperty(fc.array(fc.record({ ...flat, ...nested }), { minLength: 20, maxLength: 40 }), check), {
    ...RUNS,
    numRuns: 6,
  });
});
