import fc from "fast-check";
import { SparkError, SparkSession } from "millrace";
import { afterAll, describe, expect, test } from "vitest";
import { matcherFor } from "../../dist/src/embedded/functions/string/regex/operations.js";
import { parseRegex } from "../../dist/src/embedded/functions/string/regex/parser.js";
import { re2Source } from "../../dist/src/embedded/functions/string/regex/re2.js";

const spark = await SparkSession.builder().getOrCreate();
afterAll(() => spark.stop());

const quoted = (text: string): string => `'${text.replace(/[\\']/g, "\\$&")}'`;

function patternsOf(atoms: readonly string[], anchors: readonly string[], counts: readonly string[]): fc.Arbitrary<string> {
  const sequenceOf = (atom: fc.Arbitrary<string>): fc.Arbitrary<string> => {
    const counted = fc.tuple(atom, fc.constantFrom("", "", ...counts)).map((parts) => parts.join(""));
    const term = fc.oneof({ arbitrary: counted, weight: 6 }, { arbitrary: fc.constantFrom(...anchors), weight: 1 });
    return fc.array(term, { minLength: 1, maxLength: 3 }).map((terms) => terms.join(""));
  };
  const simple = fc.constantFrom(...atoms);
  const group = fc.array(sequenceOf(simple), { minLength: 1, maxLength: 2 }).map((options) => `(${options.join("|")})`);
  return sequenceOf(fc.oneof(simple, simple, group));
}

describe("Java's regular expressions", () => {
  test("a constant pattern, run by DuckDB, gives what the same pattern gives from a column", async () => {
    const atoms = ["a", "b", " ", ".", "\\s", "\\W", "\\d", "[^a]", "[ b]", "é", "(?i:A)"];
    const patterns = patternsOf(atoms, ["^", "$", "\\b", "\\B", "\\z"], ["*", "+", "?", "+?", "{2}", "{1,2}"]);
    const texts = fc.array(fc.string({ unit: fc.constantFrom(..."aabA  1é😀\n\r"), maxLength: 8 }), {
      minLength: 20,
      maxLength: 20,
    });
    const calls = (p: string): string =>
      `struct(s RLIKE ${p}, split(s, ${p}), split(s, ${p}, 2), regexp_replace(s, ${p}, '<$0>'),
        regexp_extract(s, '(' || ${p} || ')', 1), regexp_extract_all(s, ${p}, 0))`;
    await fc.assert(
      fc.asyncProperty(patterns, texts, async (pattern, rows) => {
        const values = rows.map((text) => `(${quoted(text)}, ${quoted(pattern)})`);
        const query = `SELECT ${calls(quoted(pattern))} AS fixed, ${calls("p")} AS varying FROM VALUES ${values} AS t(s, p)`;
        for (const { fixed, varying } of await spark.sql(query).collect()) expect(fixed).toEqual(varying);
      }),
      { seed: 11, numRuns: 60 },
    );
  });

  test("the matcher agrees with JavaScript on the syntax that they share", () => {
    const patterns = patternsOf(
      ["a", "b", "[^a]", "\\d", "."],
      ["^", "$", "\\b", "(?=a)", "(?<!b)"],
      ["+", "+?", "{2}", "{1,3}"],
    );
    fc.assert(
      fc.property(patterns, fc.string({ unit: fc.constantFrom(..."aab1 "), maxLength: 10 }), (pattern, text) => {
        const expected = [...text.matchAll(new RegExp(pattern, "g"))].map((match) => [match.index, match[0]]);
        const found = matcherFor(pattern).matches(text);
        expect(found.map(({ start, groups }) => [start, groups[0]])).toEqual(expected);
      }),
      { seed: 12, numRuns: 1500 },
    );
  });

  test("any text is a pattern or is refused with a Spark error", () => {
    fc.assert(
      fc.property(fc.string({ unit: fc.constantFrom(..."ab1()[]{}\\^$|*+?.,-&<>=!:QEkix"), maxLength: 12 }), (pattern) => {
        try {
          matcherFor(pattern).matches("ab1 ba");
        } catch (error) {
          expect(error).toBeInstanceOf(SparkError);
        }
      }),
      { seed: 13, numRuns: 3000 },
    );
  });

  test("everyday patterns run in DuckDB, and those that need backtracking do not", () => {
    const translates = (pattern: string): boolean => re2Source(parseRegex(pattern).root) !== undefined;
    expect(["\\s+", "^(\\S+) \\[(.*?)\\] (\\d{3})$", "(?i)error|warn", "[^\\p{Alnum}']+"].filter(translates)).toHaveLength(4);
    expect(["(a)\\1", "(?<=a)b", "a++", "(a*)*", "a{2000}"].filter(translates)).toEqual([]);
  });

  test("a long text does not exhaust the stack, and a group repeated too often is refused", () => {
    const text = "ab".repeat(200_000);
    expect(matcherFor("(?=a).*b").matches(text)[0].end).toBe(text.length);
    expect(() => matcherFor("(?=a)(a|b)*").matches(text)).toThrow(/MILLRACE_UNSUPPORTED/);
  });

  test.each(["\\X", "\\p{InGreek}", "\\N{DIGIT ONE}"])("%s is refused by name", (pattern) => {
    expect(() => parseRegex(pattern)).toThrow(/MILLRACE_UNSUPPORTED/);
  });
});
