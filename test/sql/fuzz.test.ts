import { readFileSync } from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { SparkError } from "../../dist/src/plan/errors.js";
import * as T from "../../dist/src/plan/types.js";
import {
  isCommand,
  parseDataType,
  parseExpression,
  parseSchema,
  parseStatement,
  splitStatements,
} from "../../dist/src/sql/index.js";

const OPTIONS = { timeZone: "Europe/Berlin", ansi: true };
const RUNS = { seed: 5, numRuns: Number(process.env.FUZZ_RUNS ?? 3000) };

const COMMANDS = [
  "create or replace temp view v (a comment 'x') as select 1",
  "create table t (a int not null, b struct<c:map<string,decimal(5,2)>>) using csv options (a.b = 1) partitioned by (a)",
  "with s as (select 1) insert overwrite t partition (a = 1) by name select * from s tablesample (bucket 1 out of 2) repeatable (3)",
  "set time zone interval 1 hour",
  "explain extended show tables from d like 'x'",
  "select * from stream(t) watermark ts delay of interval 1 minute",
];
const RECORDED = readFileSync(new URL("../answers/syntax.jsonl", import.meta.url), "utf8")
  .trim()
  .split("\n")
  .map((line): string => JSON.parse(line).sql);
const SEEDS = [...COMMANDS, ...RECORDED].map((text): string[] => text.match(/'[^']*'|\w+|\S/g) ?? []);

const token = fc.oneof(
  { weight: 9, arbitrary: fc.constantFrom(...SEEDS.flat()) },
  fc.constantFrom("constructor", "__proto__", "1e999999999BD", "1e-99999", "9".repeat(400), "?", "\0"),
  fc.string({ unit: "binary", maxLength: 3 }),
);

/** A valid statement with a few tokens dropped, added or replaced. */
const nearlyValid = fc
  .tuple(fc.constantFrom(...SEEDS), fc.array(fc.tuple(fc.nat(), fc.nat(2), fc.array(token, { maxLength: 2 })), { maxLength: 3 }))
  .map(([seed, edits]) => {
    const tokens = [...seed];
    for (const [at, dropped, added] of edits) tokens.splice(at % (tokens.length + 1), dropped, ...added);
    return tokens.join(" ").replace(/([<>|:!=-]) (?=[<>=:])/g, "$1");
  });
const anyText = fc.oneof(
  { weight: 4, arbitrary: nearlyValid },
  fc.array(token).map((tokens) => tokens.join(" ")),
  fc.string(),
);

function expectParsedOrLocated(text: string, parse: (text: string) => unknown): void {
  try {
    parse(text);
  } catch (error) {
    if (!(error instanceof SparkError)) throw error;
    if (error.errorClass === "MILLRACE_UNSUPPORTED") return;
    expect(error.position?.line, error.message).toBeLessThanOrEqual(text.split("\n").length + 1);
  }
}

test("any text parses, or fails with a position", () => {
  fc.assert(
    fc.property(anyText, (text) => {
      expectParsedOrLocated(text, (sql) => parseStatement(sql, OPTIONS));
      expectParsedOrLocated(text.replace(/^select/, ""), (sql) => parseExpression(sql, OPTIONS));
      expectParsedOrLocated(text.replace(/^.*?\(/, ""), parseSchema);
      expectParsedOrLocated(text.replace(/^.*? as /, ""), parseDataType);
      expect(isCommand(text)).toBeTypeOf("boolean");
      for (const statement of splitStatements(text)) expect(text).toContain(statement);
    }),
    RUNS,
  );
});

test("any string survives being written as a literal", () => {
  fc.assert(
    fc.property(fc.string({ unit: fc.constantFrom("'", '"', "\\", "u", "0", "%", "\n", "é", "😀", "/*", "--") }), (value) => {
      expect(parseExpression(`'${value.replace(/['\\]/g, "\\$&")}'`, OPTIONS)).toMatchObject({ value });
    }),
    RUNS,
  );
});

test("any type is read back from its SQL text", () => {
  const { type } = fc.letrec<{ type: T.DataType }>((tie) => ({
    type: fc.oneof(
      { maxDepth: 4 },
      fc.constantFrom(
        T.INT,
        T.STRING,
        T.TIMESTAMP_NTZ,
        T.NULL,
        T.DAY_TIME,
        T.YEAR_MONTH,
        T.CALENDAR_INTERVAL,
        T.decimalOf(38, 9),
      ),
      tie("type").map((element) => T.arrayOf(element)),
      fc.tuple(tie("type"), tie("type")).map(([key, value]) => T.mapOf(key, value)),
      fc
        .array(fc.tuple(fc.string(), tie("type"), fc.boolean()), { maxLength: 3 })
        .map((fields) => T.structOf(fields.map((field) => T.fieldOf(...field)))),
    ),
  }));
  fc.assert(
    fc.property(type, (original) => {
      expect(parseDataType(T.sqlString(original))).toEqual(original);
    }),
    { ...RUNS, numRuns: 500 },
  );
});
