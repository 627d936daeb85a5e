import fc from "fast-check";
import { functions as F, SparkSession } from "millrace";
import { afterAll, expect, test } from "vitest";

const spark = await SparkSession.builder().create();
afterAll(() => spark.stop());

test("strings of any length and alphabet cross to and from DuckDB unchanged", async () => {
  const twice = F.udf((text: string | null) => (text === null ? null : [text, null, `${text}${text}`]), "array<string>");
  const ascii = fc.string({ unit: "binary-ascii", maxLength: 40, size: "max" });
  const long = ascii.map((text) => text.repeat(400));
  const columnOf = (text: fc.Arbitrary<string>) => fc.array(fc.option(text), { minLength: 1, maxLength: 300, size: "max" });
  const column = fc.oneof(columnOf(ascii), columnOf(fc.oneof(ascii, long, fc.string({ unit: "binary" }))));
  await fc.assert(
    fc.asyncProperty(column, async (texts) => {
      const frame = spark.createDataFrame(
        texts.map((text) => [text]),
        "text STRING",
      );
      const rows = await frame.select("text", twice(F.col("text")).alias("twice")).collect();
      expect(rows.map((row) => [row.text, row.twice])).toEqual(
        texts.map((text) => [text, text === null ? null : [text, null, text + text]]),
      );
    }),
    { seed: 1, numRuns: 20 },
  );
});
