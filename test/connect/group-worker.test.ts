/** The state of `flatMapGroupsWithState` as Spark's checkpoint holds it. */
import fs from "node:fs";
import fc from "fast-check";
import { expect, test } from "vitest";
import { fromText, toText } from "../../dist/src/connect/bridge/worker/datum-text.js";
import { callGroup } from "../../dist/src/connect/bridge/worker/groups.js";
import { parseSchema } from "../../dist/src/sql/index.js";

const VERSION_1 = fs.readFileSync(new URL("./fixtures/group-state-version-1.txt", import.meta.url), "utf8").trim();
const STATE_SCHEMA = "n BIGINT, x DOUBLE, b BINARY, m MAP<STRING, TIMESTAMP>";

/** The key and the state that the function is given for a timeout. */
function timeOut(state: string, stateSchema = STATE_SCHEMA) {
  let seen: unknown;
  const fn = (key, _, handle) => {
    seen = [key, handle.get()];
    return [];
  };
  const [keySchema, none] = [parseSchema("k STRING"), parseSchema("unused INT")];
  const call = callGroup({
    fn,
    keySchema,
    rowSchema: none,
    outputSchema: none,
    stateSchema: parseSchema(stateSchema),
    timeout: "eventTime",
    timeZone: "UTC",
  });
  call(JSON.stringify({ rows: [], state, hasTimedOut: true }));
  return seen;
}

test("version 1 opens, also under other names", () => {
  const state = { x: Number.NEGATIVE_INFINITY, b: Uint8Array.of(0, 255), m: new Map([["東京", new Date(1000)]]) };
  expect(timeOut(VERSION_1)).toEqual([{ k: "x" }, { n: 2n ** 63n - 1n, ...state }]);
  expect(timeOut(VERSION_1, STATE_SCHEMA.replace("n ", "count "))).toEqual([{ k: "x" }, { count: 2n ** 63n - 1n, ...state }]);
});

test("state of other types, or of a later version, is refused", () => {
  expect(() => timeOut(VERSION_1, "n INT")).toThrow(/STATE_STORE_VALUE_SCHEMA_NOT_COMPATIBLE.*is now struct<int>/);
  expect(() => timeOut(VERSION_1.replace('"version":1', '"version":2'))).toThrow(/MILLRACE_CHECKPOINT_TOO_NEW/);
});

test("every datum comes back from its text", () => {
  const { datum } = fc.letrec((tie) => ({
    datum: fc.oneof(
      { maxDepth: 3 },
      fc.constantFrom(null, true, -0, Number.NaN, { months: 1, days: -2, micros: 3n }),
      fc.double(),
      fc.bigInt(),
      fc.string({ unit: "binary" }),
      fc.uint8Array(),
      fc.array(tie("datum")),
    ),
  }));
  fc.assert(
    fc.property(datum, (value) => void expect(fromText(toText([value]))).toEqual([value])),
    { seed: 1, numRuns: 500 },
  );
  expect(fromText(toText([Buffer.of(1)]))).toEqual([Uint8Array.of(1)]);
});
