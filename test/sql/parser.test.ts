import { describe, expect, test } from "vitest";
import { SparkError } from "../../dist/src/plan/errors.js";
import { simpleString } from "../../dist/src/plan/types.js";
import {
  isCommand,
  MAX_SQL_DEPTH,
  MAX_SQL_LENGTH,
  MAX_SQL_NESTING,
  parseDataType,
  parseExpression,
  parseName,
  parseSchema,
  parseStatement,
  splitStatements,
} from "../../dist/src/sql/index.js";

const OPTIONS = { timeZone: "UTC", ansi: true };

function failureOf(text: string): SparkError {
  try {
    parseStatement(text, OPTIONS);
  } catch (error) {
    if (error instanceof SparkError) return error;
    throw error;
  }
  throw new Error(`Parsed: ${text.slice(0, 100)}`);
}

describe("syntax errors", () => {
  test("point at the place", () => {
    const error = failureOf("select a,\n\tb +* * 2\nfrom t)");
    expect(error.errorClass).toBe("PARSE_SYNTAX_ERROR");
    expect(error.position).toEqual({ line: 3, column: 7 });
    expect(error.message).toContain("near ')'");
    expect(error.message.endsWith("\nfrom t)\n      ^")).toBe(true);
  });

  test("show only the neighbourhood of a long line", () => {
    const { message, position } = failureOf(`select ${"1, ".repeat(5000)}) ${"x ".repeat(5000)}`);
    expect(position?.column).toBe(15_008);
    expect(message.length).toBeLessThan(400);
  });

  test.each([
    ["select 'abc", /quote is never closed/],
    ["select a from t where and b", /near 'and': expected an expression/],
    ["select * from 'a.json'", /json\.`path`/],
    ["select case when a then b", /expected 'END'/],
    ["create table t (a int) stored as parquet", /USING parquet/],
    ["create table t like u", /LIMIT 0/],
    ["msck repair table t", /Leave it out/],
    ["select :a, ?", /either :name or \?/],
  ])("%s is explained", (text, message) => {
    expect(failureOf(text).message).toMatch(message);
  });

  test.each([
    "select time '10:00:00'",
    "select a collate utf8_lcase from t",
    "select transform(a) using 'cat' from t",
    "merge into t using s on true when matched then delete",
    "with s as (select 1) delete from t",
    "begin select 1; end",
    "declare variable v int",
    "set var v = 1",
    "create function f() returns int return 1",
    "create table t (a int default 1)",
    "select * from t version as of 3",
    "from t insert into u select *",
    "show create table t",
  ])("%s, which Spark takes, is refused as unsupported", (text) => {
    expect(failureOf(text).errorClass).toBe("MILLRACE_UNSUPPORTED");
  });
});

describe("limits", () => {
  const nestings: Record<string, (depth: number) => string> = {
    parentheses: (n) => `select ${"(".repeat(n)}1${")".repeat(n)}`,
    calls: (n) => `select ${"f(".repeat(n)}1${")".repeat(n)}`,
    negations: (n) => `select ${"not ".repeat(n)}a, ${"- ".repeat(n)}a`,
    subqueries: (n) => `${"select * from (".repeat(n)}select 1${")".repeat(n)}`,
    joins: (n) => `select * from ${"(".repeat(n)}t${")".repeat(n)}`,
    types: (n) => `select cast(a as ${"array<".repeat(n)}int${">".repeat(n)})`,
    explains: (n) => `${"explain ".repeat(n)}select 1`,
  };

  test.each(Object.keys(nestings))("%s nest up to the limit and no further", (name) => {
    expect(parseStatement(nestings[name](MAX_SQL_NESTING - 5), OPTIONS).kind).toMatch(/query|explain/);
    expect(failureOf(nestings[name](50_000)).message).toContain(`more than ${MAX_SQL_NESTING} levels`);
  });

  test.each([" + 1", "[0]", "::int", " union select 1"])("a chain of %s is refused past the limit", (link) => {
    expect(parseStatement(`select a${link.repeat(MAX_SQL_DEPTH - 10)}`, OPTIONS).kind).toBe("query");
    expect(failureOf(`select a${link.repeat(20_000)}`).message).toContain(`more than ${MAX_SQL_DEPTH} operators`);
  });

  test.each([" or a = 1", " and a", " union all select 1", ", 1"])("a chain of %s has no limit", (link) => {
    expect(parseStatement(`select a${link.repeat(20_000)}`, OPTIONS).kind).toBe("query");
  });

  test("a simple CASE cannot multiply without bound", () => {
    const text = `select ${"case ".repeat(40)}a${" when 1 then 1 when 2 then 2 end".repeat(40)}`;
    expect(failureOf(text).message).toContain("expands too far");
  });

  test("overlong text is refused", () => {
    expect(failureOf(`select 1${" ".repeat(MAX_SQL_LENGTH)}`).message).toContain(`the limit is ${MAX_SQL_LENGTH}`);
  });
});

describe("commands", () => {
  test.each([
    ["set a.b = x'y /* z;", { kind: "set", key: "a.b", value: "x'y /* z" }],
    ["SET `a b`=1;", { kind: "set", key: "a b", value: "1" }],
    ["set time zone interval '-5:30' hour to minute", { kind: "set", key: "spark.sql.session.timeZone", value: "-05:30" }],
    ["reset a.b", { kind: "reset", key: "a.b" }],
    ["show views in db like 'a*'", { kind: "show", what: "views", database: ["db"], pattern: "a*" }],
    ["show user functions", { kind: "showFunctions", scope: "user" }],
    ["show columns in t from db", { kind: "showColumns", name: ["db", "t"] }],
    ["desc extended db.t", { kind: "describeTable", name: ["db", "t"], extended: true }],
    ["describe query", { kind: "describeTable", name: ["query"] }],
    ["describe select 1", { kind: "describeQuery" }],
    ["explain formatted drop view if exists v", { mode: "formatted", statement: { what: "view", ifExists: true } }],
    ["drop schema if exists db cascade", { kind: "dropDatabase", ifExists: true, cascade: true }],
    ["cache lazy table c as select 1", { kind: "cache", plan: { kind: "project" } }],
    [
      "with s as (select 1) insert overwrite table t by name table s",
      { overwrite: true, columns: "byName", plan: { kind: "with" } },
    ],
    ["insert into t partition (p = 1, q) (a) (select 1)", { columns: ["a"], partition: [{ column: "p" }, { column: "q" }] }],
    [
      "create table if not exists t (a int) using CSV options (Header true, 'sep' ';') partitioned by (p string) location '/x'",
      { ifExists: "skip", format: "csv", options: { header: "true", sep: ";" }, partitionBy: ["p"], location: "/x" },
    ],
    [
      "create or replace global temp view v using json options (path 'p')",
      { kind: "createSourceView", scope: "global", ifExists: "replace", options: { path: "p" } },
    ],
  ])("%s", (text, expected) => {
    expect(parseStatement(text, OPTIONS)).toMatchObject(expected);
    expect(isCommand(text)).toBe(true);
  });

  test.each([
    "/* drop */ select 1",
    "with t as (select insert('a')) table t",
    "with t as (select a, delete from u) select t.delete from t",
    "(select 1)",
    "",
    "'",
  ])("%j is no command", (text) => {
    expect(isCommand(text)).toBe(false);
  });

  test("statements split only at semicolons outside quotes and comments", () => {
    const script = "select ';', `;` -- ;\n; /* ; */ ;; select r'\\'; select 'open;";
    expect(splitStatements(script)).toEqual(["select ';', `;` -- ;", "select r'\\'", "select 'open;"]);
  });
});

describe("fragments", () => {
  test("timestamp literals are read in the session's zone", () => {
    const literal = parseExpression("timestamp '1970-01-01 06:00'", { ...OPTIONS, timeZone: "+05:00" });
    expect(literal).toMatchObject({ value: 3_600_000_000n });
  });

  test("IDENTIFIER takes a parameter's value as a name, never as SQL", () => {
    const named = (value: string): unknown =>
      parseExpression("identifier(:c)", { ...OPTIONS, args: { c: { kind: "literal", type: { kind: "string" }, value } } });
    expect(named("t.`a b`")).toEqual({ kind: "attribute", parts: ["t", "a b"] });
    expect(() => named("a; drop table t")).toThrow(/PARSE_SYNTAX_ERROR/);
  });

  test("schemas and types", () => {
    expect(parseSchema("interval long not null comment 'n', `a b`: string").fields).toEqual([
      { name: "interval", type: { kind: "long" }, nullable: false, comment: "n" },
      { name: "a b", type: { kind: "string" }, nullable: true },
    ]);
    expect(simpleString(parseSchema("struct<a:array<array<int>>>"))).toBe("struct<a:array<array<int>>>");
    expect(simpleString(parseDataType("interval day to hour"))).toBe("interval day to hour");
    expect(simpleString(parseDataType("date date"))).toBe("struct<date:date>");
    expect(() => parseSchema("a int, b number")).toThrow(/"NUMBER".*column 10/s);
  });

  test("column names", () => {
    expect(parseName("a b.`c.d`.`e``f`")).toEqual(["a b", "c.d", "e`f"]);
    for (const name of ["a.", ".a", "a..b", "`a", "`a`b"]) expect(() => parseName(name)).toThrow(/INVALID_ATTRIBUTE_NAME_SYNTAX/);
  });
});
