/** The scanner must read what it takes exactly as our own parser does, and take no line that Spark calls malformed. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { Scanner } from "../../dist/src/embedded/formats/scanner/scanner.js";
import { fileOf, folderOf, spark } from "./support.js";

const oneOf = fc.constantFrom;
const digits = (most: number) => fc.stringMatching(new RegExp(`^(0|[1-9][0-9]{0,${most - 1}})$`));
const signed = (number: fc.Arbitrary<string>) => fc.tuple(oneOf("", "-"), number).map((parts) => parts.join(""));
const fraction = signed(
  fc
    .tuple(digits(12), fc.stringMatching(/^(\.[0-9]{1,12})?$/), oneOf("", "", "", "e3", "E-7", "e+40", "e400"))
    .map((parts) => parts.join("")),
);
const quoted = fc
  .array(
    oneOf(
      "a",
      "é",
      "🚕",
      " ",
      "}",
      ",",
      "sixteen letters!",
      '\\"',
      "\\\\",
      "\\/",
      "\\n",
      "\\t",
      "\\u0000",
      "\\u00E9",
      "\\u20ac",
      "\\ud83d\\ude95",
    ),
    { maxLength: 5 },
  )
  .map((parts) => `"${parts.join("")}"`);
const day = fc
  .date({ min: new Date("1600-01-01"), max: new Date("9999-12-31"), noInvalidDate: true })
  .map((date) => date.toISOString().slice(0, 10));
const clock = fc.stringMatching(/^[T ]([01][0-9]|2[0-3]):[0-5][0-9]:[0-5][0-9](\.[0-9]{1,9})?$/);
const offset = fc.stringMatching(/^(Z|[+-](0[0-9]|1[0-7]):[0-5][0-9])$/);
const joined = (...parts: fc.Arbitrary<string>[]) => fc.tuple(...parts).map((texts) => `"${texts.join("")}"`);
const wallTime = fc.oneof(joined(day), joined(day, clock), joined(oneOf("2024-02-29", "2024-03-31", "2024-10-27"), clock));
const instant = fc.oneof(joined(day, clock, offset), signed(digits(11)));

const FIELDS = {
  b: ["BOOLEAN", oneOf("true", "false")],
  y: ["TINYINT", fc.integer({ min: -127, max: 127 }).map(String)],
  i: ["INT", signed(fc.oneof(digits(9), oneOf("2147483647")))],
  l: ["BIGINT", signed(fc.oneof(digits(18), oneOf("9223372036854775807")))],
  f: ["FLOAT", fraction],
  d: ["DOUBLE", fraction],
  m: ["DECIMAL(12,4)", oneOf("0", "-12.5", '"12345678.1234"')],
  s: ["STRING", fc.oneof(quoted, quoted, oneOf("12", "-1.5", "true"))],
  "a name that is longer than thirty-two bytes é": ["STRING", quoted],
  day: ["DATE", oneOf('"2024-02-29"', '"1999-12-31"')],
  t: ["TIMESTAMP", fc.oneof(wallTime, instant)],
  n: ["TIMESTAMP_NTZ", wallTime],
} as const;
const SCHEMA = Object.entries(FIELDS)
  .map(([name, [type]]) => `\`${name}\` ${type}`)
  .join(", ");

const gap = oneOf("", "", "", " ", "\t ");
const unread = fc.oneof(
  quoted,
  fraction,
  fc.jsonValue({ maxDepth: 2 }).map((value) => JSON.stringify(value)),
);
const member = fc
  .oneof(
    ...Object.entries(FIELDS).map(([name, [, value]]) =>
      fc.tuple(oneOf(name), fc.oneof({ weight: 6, arbitrary: value }, oneOf("null"))),
    ),
    fc.tuple(oneOf("other", "", "S"), unread),
  )
  .chain(([name, value]) => fc.tuple(gap, gap, gap, gap).map(([a, b, c, d]) => `${a}"${name}"${b}:${c}${value}${d}`));
const cleanLine = fc.array(member, { maxLength: 6 }).map((members) => `{${members}}`);

const damagedLine = fc
  .tuple(cleanLine, fc.nat(), fc.nat(2), oneOf("", ...'"\\,:{}[]039.-eZ \x01n', "\\ud800", "99999999999999999999"))
  .map(([line, place, cut, put]) => {
    const characters = [...line];
    return characters.toSpliced(place % characters.length, cut, put).join("");
  });

/** The rows as text, and whether the scanner read the file. */
async function read(content: string, options = {}) {
  const scanner = Scanner.ofThisThread();
  const readLines = Scanner.prototype.readLines;
  const outcomes = [];
  scanner.readLines = (length) => outcomes.push(readLines.call(scanner, length)) && outcomes.at(-1);
  const reader = spark.read.schema(`${SCHEMA}, _corrupt_record STRING`).options(options);
  const rows = await reader.json(fileOf(content)).selectExpr("string(struct(*)) row").collect();
  return { rows, isScanned: outcomes.length > 0 && outcomes.every(Boolean) };
}

test("clean lines are scanned, and come out as they do from our own parser", async () => {
  const lines = fc.array(fc.oneof({ weight: 30, arbitrary: cleanLine }, gap), { minLength: 1500, maxLength: 1600 });
  const check = async (some: string[], lineEnd: string) => {
    // Small files are not scanned.
    const written = Array(4).fill(some).flat();
    const parsed = await read(written.join("§"), { lineSep: "§" });
    expect(parsed.isScanned).toBe(false);
    expect(await read(written.join(lineEnd))).toEqual({ rows: parsed.rows, isScanned: true });
  };
  await fc.assert(fc.asyncProperty(lines, oneOf("\n", "\r\n"), check), { seed: 1, numRuns: 4, endOnFailure: true });
});

test.each([
  ["wall times", wallTime],
  ["instants", instant],
])("outside UTC, a file of %s is scanned, and one that mixes both is read as well", async (_, time) => {
  const line = (value: string) => `{"t":${value},"padding":"${"-".repeat(250)}"}`;
  const lines = fc.sample(time, { seed: 4, numRuns: 1000 }).map(line);
  const options = { timeZone: "Europe/Berlin" };
  for (const written of [lines, [...lines, line('"2024-03-31 02:30:00"'), line('"2024-03-31 02:30:00Z"')]]) {
    const { rows } = await read(written.join("§"), { ...options, lineSep: "§" });
    expect(await read(written.join("\n"), options)).toEqual({ rows, isScanned: written === lines });
  }
});

test("from_json gives what our own parser does, for clean and damaged values side by side", async () => {
  const values = fc.sample(fc.oneof(cleanLine, damagedLine, damagedLine, oneOf(null, "", '{"i":1}', '{\n"i":\r\n2}\n')), {
    seed: 2,
    numRuns: 12_000,
  });
  // Only our own parser takes a comment.
  const parse = (text: string) => `string(from_json(${text}, '${SCHEMA}, _corrupt_record STRING', map('allowComments', 'true')))`;
  const rows = await spark
    .createDataFrame(
      values.map((value) => [value]),
      "value STRING",
    )
    .selectExpr("value", `${parse("value")} scanned`, `replace(${parse("'/**/' || value")}, '/**/') parsed`)
    .collect();
  expect(rows.filter((row) => row.scanned !== row.parsed)).toEqual([]);
});

test("a line that is damaged, cut in two or not UTF-8 is never scanned", async () => {
  const clean = '{"i":1,"s":"some text"}\n'.repeat(12_000);
  for (const odd of ['{"i":1,}', '{"i":\n1}', '{"i":1}\r{"i":2}', '{"i":1} 2', '[{"i":1}]', '{"i":2147483648}', '{"x":[1}}']) {
    const lines = `${clean}${odd}`.split(/[\r\n]/);
    const parsed = await read(lines.join("§"), { lineSep: "§" });
    expect(await read(clean + odd), odd).toEqual({ rows: parsed.rows, isScanned: false });
  }
  const file = fileOf(Buffer.concat([Buffer.from(`${clean}{"i":2,"other":"`), Buffer.of(0xff), Buffer.from('"}')]));
  expect(await spark.read.schema("i INT").json(file).where("i IS NULL").count()).toBe(1);
});

test("large files keep their order and their names, with few distinct texts or many", async () => {
  const line = (n: number) =>
    `{"n":${n},"few":"${n % 7}","many":"${n}","sparse":${n % 3 ? "null" : '"x"'},"pad":"${"-".repeat(n % 200)}"}`;
  const lines = (from: number, count: number) => Array.from({ length: count }, (_, i) => line(from + i)).join("\n");
  const folder = folderOf({ "a.json": lines(0, 150_000), "b.json": "\n", "c.json": lines(150_000, 100_000) });
  const frame = spark.read.schema("n BIGINT, few STRING, many STRING, sparse STRING, missing STRING").json(folder);
  const isRight = `few = string(n % 7) AND many = string(n) AND (sparse <=> if(n % 3 = 0, 'x', NULL)) AND missing IS NULL
    AND endswith(input_file_name(), if(n < 150000, 'a.json', 'c.json'))`;
  const rows = await frame.where(isRight).select("n").collect();
  expect(rows.length).toBe(250_000);
  expect(rows.findIndex(({ n }, i) => n !== i)).toBe(-1);
  expect(await frame.count()).toBe(250_000);
});

test("a line may be longer than a block, and than the scanner takes", async () => {
  for (const length of [300_000, 3_000_000]) {
    const file = fileOf(`{"s":"a"}\n{"s":"${"b".repeat(length)}"}\n{"s":"c"}`);
    const lengths = (frame, column) => frame.selectExpr(`length(${column}) n`).collect();
    expect(await lengths(spark.read.schema("s STRING").json(file), "s")).toEqual([{ n: 1 }, { n: length }, { n: 1 }]);
    expect(await lengths(spark.read.text(file), "value")).toEqual([{ n: 9 }, { n: length + 8 }, { n: 9 }]);
  }
});
