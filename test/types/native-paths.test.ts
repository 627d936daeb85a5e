/** DuckDB does the common rows and TypeScript the rest. These check that a row gets the same answer either way. */
import fc from "fast-check";
import { afterAll, expect, test } from "vitest";
import { openEmbedded } from "../../dist/src/embedded/backend.js";
import { converter } from "../../dist/src/embedded/types/convert.js";
import { doubleOfExact, exactOfDouble, rescale } from "../../dist/src/embedded/types/decimal.js";

const ZONE = "Australia/Lord_Howe";
const backend = await openEmbedded({ "spark.sql.session.timeZone": ZONE });
afterAll(() => backend.close());

function sample(arbitrary) {
  return fc.sample(arbitrary, { seed: 5, numRuns: 600 });
}

/** Evaluates `expressions` over a column `x`, which is each of `texts` cast to `type`. */
async function evaluate(texts, type, expressions) {
  const column = `select try_cast(s as ${type}) x from explode(split('${texts.join("|")}', '[|]')) t(s)`;
  const result = await backend.run({ kind: "sql", text: `select x, ${expressions.join(", ")} from (${column})` });
  return { types: result.schema.fields.map((field) => field.type), rows: await result.rows() };
}

const numberLike = fc.string({ unit: fc.constantFrom(..."0011599..--+eE_ xdn"), maxLength: 7 });
const timeLike = fc.stringMatching(
  /^(0000|1582|1999|2032)[-/][01]?[0-9]-[0-3][0-9]([ T][0-2][0-9]:[0-6][0-9]:[0-6]0(\.[0-9]{0,9})?(Z|[+-][01][0-9]:[03]0)?)?$/,
);
const decimalLike = fc.stringMatching(/^-?[0-9]{1,12}(\.[0-9]{0,3}[059]{1,6})?$/);
const doubleLike = fc.oneof(decimalLike, fc.double().map(String), fc.float().map(String));
const NUMBERS = ["tinyint", "bigint", "float", "double", "decimal(4,2)", "decimal(20,3)", "decimal(38,18)", "boolean", "string"];
const TIMES = ["date", "timestamp", "timestamp_ntz"];

test.each([
  ["string", NUMBERS, fc.oneof(numberLike, decimalLike)],
  ["string", TIMES, timeLike],
  ["double", NUMBERS, doubleLike],
  ["float", NUMBERS, doubleLike],
  ["decimal(14,4)", NUMBERS, decimalLike],
  ["decimal(30,9)", NUMBERS, decimalLike],
  ["timestamp", [...TIMES, "string", "int", "double"], timeLike],
])("casts of a %s column to %j follow the rule for one value", async (from, targets, texts) => {
  const casts = targets.map((target) => `try_cast(x as ${target})`);
  const { types, rows } = await evaluate(sample(texts), from, casts);
  const converters = types.map((type) => converter(types[0], type, "try", ZONE));
  expect(rows).toEqual(rows.map(([value]) => converters.map((convert) => convert(value))));
});

test.each([
  ["round", "halfUp"],
  ["bround", "halfEven"],
])("%s of a double rounds its shortest digits", async (name, rounding) => {
  const scales = [-2, 0, 1, 2, 3, 4];
  const calls = scales.map((scale) => `${name}(x, ${scale})`);
  const { rows } = await evaluate(sample(decimalLike), "double", calls);
  const rounded = (value, scale) => doubleOfExact({ unscaled: rescale(exactOfDouble(value), scale, rounding), scale });
  expect(rows).toEqual(rows.map(([value]) => [value, ...scales.map((scale) => rounded(value, scale))]));
});
