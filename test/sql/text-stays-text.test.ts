import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { functions as F } from "millrace";
import { afterAll, describe, expect, test } from "vitest";
import { openSession } from "../api/support.js";

const { spark } = await openSession();
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-text-"));
afterAll(() => fs.rmSync(folder, { recursive: true, force: true }));

const AWKWARD = [
  "it's",
  '"; select 1; --',
  "') or true --",
  "back\\",
  "a`b",
  "/* $1 ? :x",
  "lambda x: error(",
  "nul\0",
  "__proto__",
  "😀\n",
];
const asName = (text: string): string => `\`${text.replaceAll("`", "``")}\``;
const asLiteral = (text: string): string => `'${text.replace(/['\\]/g, "\\$&")}'`;

describe.each(AWKWARD)("%j", (text) => {
  test("is a value as a literal, a parameter and an option of a function", async () => {
    const df = spark.sql(`select ${asLiteral(text)} a, :text b, listagg('', :text) c from range(2)`, { text });
    const more = df.withColumn("d", F.array_join(F.array(F.lit(""), F.lit("")), text)).where(F.col("a").isin(text, "other"));
    expect(await more.collect()).toEqual([{ a: text, b: text, c: text, d: text }]);
  });

  test("is the name of a column, a field, a relation and a pivoted value", async () => {
    const name = asName(text);
    const df = spark.sql(`select ${name}.${name}.${name}, to_json(${name}) json from (select struct(1 ${name}) ${name}) ${name}`);
    expect(Object.entries((await df.collect())[0])).toEqual([
      [text, 1],
      ["json", `{${JSON.stringify(text)}:1}`],
    ]);
    expect(await spark.range(1).select(F.lit(text).alias("k")).groupBy().pivot("k").count().columns()).toEqual([text]);
  });

  test("is a message, and a key in a file", async () => {
    await expect(
      spark
        .range(1)
        .select(F.raise_error(F.lit(text)))
        .collect(),
    ).rejects.toThrow(text.split("\0")[0]);
    const target = path.join(folder, String(AWKWARD.indexOf(text)));
    await spark.range(1).select(F.lit(text).alias(text)).write.json(target);
    expect(Object.entries((await spark.read.json(target).collect())[0])).toEqual([[text, text]]);
  });
});
