import fc from "fast-check";
import { SparkError, SparkSession } from "millrace";
import { afterAll, describe, expect, test } from "vitest";
import { decimalFormat } from "../../dist/src/embedded/functions/string/formatting/decimal-format.js";
import { formatPicture, parsePicture, pictureReader } from "../../dist/src/embedded/functions/string/formatting/picture.js";
import { printf } from "../../dist/src/embedded/functions/string/formatting/printf.js";
import { DOUBLE, INT } from "../../dist/src/plan/types.js";

const spark = await SparkSession.builder().getOrCreate();
afterAll(() => spark.stop());

function rowsOf(texts: readonly string[], ...columns: string[]): Promise<Record<string, unknown>[]> {
  const rows = texts.map((text) => [text]);
  return spark
    .createDataFrame(rows, "s STRING")
    .selectExpr("s", ...columns)
    .collect();
}

const textOf = (characters: string, maxLength: number): fc.Arbitrary<string> =>
  fc.string({ unit: fc.constantFrom(...characters), maxLength });

describe("number formats", () => {
  test("to_number reads back what to_char wrote", () => {
    const formats = fc.constantFrom("S9,999.99", "$9999.99MI", "0,000.00PR", "MI9G999D99", "9999.00S");
    fc.assert(
      fc.property(formats, fc.bigInt(-999_999n, 999_999n), (format, unscaled) => {
        const picture = parsePicture(format);
        expect(pictureReader(picture)(formatPicture(picture, { unscaled, scale: 2 }))).toBe(unscaled);
      }),
      { seed: 21, numRuns: 500 },
    );
  });

  test("format_number groups and rounds as Intl does", () => {
    const intl = new Intl.NumberFormat("en-US", { minimumFractionDigits: 2, maximumFractionDigits: 2, roundingMode: "halfEven" });
    const format = decimalFormat("#,##0.00");
    fc.assert(
      fc.property(fc.bigInt(-(10n ** 20n), 10n ** 20n), (unscaled) => {
        expect(format({ unscaled, scale: 3 })).toBe(intl.format(`${unscaled}e-3` as never));
      }),
      { seed: 22, numRuns: 500 },
    );
  });

  test.each<[string, string, (format: string) => string]>([
    ["to_char", "09,.$SMIPRx", (format) => formatPicture(parsePicture(format), { unscaled: -15n, scale: 1 })],
    ["format_number", "#0,.;'%E-x", (format) => decimalFormat(format)(-1234.5)],
    ["format_string", "%%%12$<-+0,(.dfsegxc", (format) => printf(format, [65, -1.5], [INT, DOUBLE])],
  ])("any format of %s gives text or a Spark error", (_, characters, apply) => {
    fc.assert(
      fc.property(textOf(characters, 7), (format) => {
        try {
          apply(format);
        } catch (error) {
          expect(error).toBeInstanceOf(SparkError);
        }
      }),
      { seed: 23, numRuns: 2000 },
    );
  });
});

describe("JSON text", () => {
  const key = fc.constantFrom("a", "b");
  const scalar = fc.oneof(
    fc.constantFrom(null, true),
    fc.integer(),
    fc.double({ noNaN: true }),
    fc.string({ unit: "binary", maxLength: 3 }),
  );
  const value = fc.oneof(scalar, fc.array(scalar, { maxLength: 2 }), fc.dictionary(key, scalar));
  const documents = fc.sample(fc.dictionary(key, value), { seed: 31, numRuns: 600 }).map((object) => JSON.stringify(object));

  test("a constant path, run by DuckDB, gives what the same path gives from a column, on whole and damaged rows", async () => {
    const damaged = documents.map(
      (text, i) => text.slice(0, i % text.length) + ["", ",", "'", " "][i % 4] + text.slice((i % text.length) + 1),
    );
    for (const path of ["$", "$.a", "$.a.b", "$.b[1]"]) {
      const columns = [`get_json_object(s, '${path}') AS fixed`, `get_json_object(s, left(s, 0) || '${path}') AS varying`];
      const rows = await rowsOf([...documents, ...damaged], ...columns);
      expect(rows.filter(({ fixed, varying }) => fixed !== varying)).toEqual([]);
      expect(rows.some(({ fixed }) => fixed !== null)).toBe(true);
    }
  });

  test("a variant keeps the value of its JSON", async () => {
    for (const { s, kept } of await rowsOf(documents, "to_json(parse_json(s)) AS kept"))
      expect(JSON.parse(kept as string)).toEqual(JSON.parse(s as string));
  });
});

describe("encodings", () => {
  test("each decodes what it encoded", async () => {
    const texts = fc.sample(fc.string({ unit: "binary", maxLength: 80, size: "max" }), { seed: 41, numRuns: 200 });
    const trips = [
      "url_decode(url_encode(s))",
      "string(unbase64(base64(s)))",
      "string(from_base32(to_base32(s)))",
      "decode(encode(s, 'utf-16'), 'utf-16')",
      "decode(encode(s, 'utf-32'), 'utf-32')",
    ];
    for (const { s, back } of await rowsOf(texts, `array(${trips}) AS back`)) expect(back).toEqual(trips.map(() => s));
  });

  test("the parts of a URL make it up again", async () => {
    const urls = fc.sample(fc.webUrl({ withQueryParameters: true, withFragments: true }), { seed: 42, numRuns: 200 });
    const part = (name: string): string => `parse_url(s, '${name}')`;
    const whole = `concat_ws('', ${part("PROTOCOL")}, '://', ${part("AUTHORITY")}, ${part("FILE")}, '#' || ${part("REF")}) AS whole`;
    for (const { s, whole: rebuilt } of await rowsOf(urls, whole)) expect(rebuilt).toBe(s);
  });
});
