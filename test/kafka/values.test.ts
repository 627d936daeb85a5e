/** The quick ways in which messages are usually parsed must agree with the careful ones. */
import fc from "fast-check";
import { expect, test } from "vitest";
import { spark } from "../connectors/support.js";

test("bytes that are not UTF-8 do not disturb the cast of the others", async () => {
  const values = ['{"é":"\\n"}\n', "", "\0"].map((text) => Buffer.from(text));
  const rows = [...values, Buffer.from([0x61, 0xff]), null].map((value) => [value]);
  const texts = await spark.createDataFrame(rows, "value BINARY").selectExpr("string(value) AS text").collect();
  expect(texts.map(({ text }) => text)).toEqual([...values.map(String), "a\ufffd", null]);
});

test("from_json with a schema that leaves out some keys", async () => {
  const value = fc.constantFrom("1", "-0", "1.50", '"x"', '"7"', "null", "true", "NaN", "1e", "[1,]", '"\\"n\\":2"');
  const others = fc.array(fc.tuple(fc.constantFrom("a", "nn", "", "S", "z", "y", "n", "\\u0073"), value), { maxLength: 2 });
  const message = fc.tuple(others, value, others, value, others).map(([a, s, b, n, c]) => {
    const members = [...a, ["s", s], ...b, ["n", n], ...c];
    return `{${members.map(([key, item]) => `"${key}":${item}`)}}`;
  });
  // Only our own parser takes a leading space.
  const parse = (text: string): string => `string(from_json(${text}, 's STRING, n BIGINT'))`;
  const rows = fc.sample(message, { seed: 6, numRuns: 5000 }).map((text) => [text]);
  const both = spark
    .createDataFrame(rows, "value STRING")
    .selectExpr("value", `${parse("value")} a`, `${parse("' ' || value")} b`);
  expect(await both.where("NOT a <=> b").collect()).toEqual([]);
});
