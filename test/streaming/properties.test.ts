import fc from "fast-check";
import { functions as F } from "millrace";
import { describe, expect, test } from "vitest";
import { multiset, SCHEMA, StreamTest, streamingSession } from "../support/stream-test.js";

const session = await streamingSession();

const RANGE = "k = k2 AND t2 BETWEEN t AND t + INTERVAL 6 SECONDS";
const other = (a) => a.selectExpr("t AS t2", "k AS k2", "v AS v2").where("v2 > 1");

/** `mark(df, column)` adds the watermark. */
const QUERIES = {
  "totals by key": ["complete", (a) => a.groupBy("k").agg(F.sum("v"), F.min("t"), F.sort_array(F.collect_list("v")))],
  "sliding windows": [
    "append",
    (a, mark) =>
      mark(a, "t")
        .groupBy(F.window("t", "10 seconds", "5 seconds"), "k")
        .count(),
  ],
  sessions: ["append", (a, mark) => mark(a, "t").groupBy("k", F.session_window("t", "4 seconds")).agg(F.sum("v"))],
  "distinct rows, then windows": [
    "append",
    (a, mark) => mark(a, "t").dropDuplicates(["t", "k"]).groupBy(F.window("t", "10 seconds")).count(),
  ],
  "full outer join": [
    "append",
    (a, mark) => mark(a.where("k IS NOT NULL"), "t").join(mark(other(a), "t2"), F.expr(RANGE), "full"),
  ],
  "semi join": ["append", (a, mark) => mark(a, "t").join(mark(other(a), "t2"), F.expr(RANGE), "left_semi")],
};

const row = fc.tuple(fc.integer({ min: 100, max: 140 }), fc.constantFrom("x", "y", null), fc.option(fc.nat(4)));
const batches = fc.array(fc.record({ rows: fc.array(row, { minLength: 1, maxLength: 7 }), restarts: fc.boolean() }), {
  minLength: 3,
  maxLength: 5,
});
const RUNS = { seed: 20_16, numRuns: 3 };
/** It closes every window of the generated rows. */
const FLUSH = [1000, "flush", 2];

async function outputs([mode, build], delay, steps) {
  const stream = new StreamTest(session, { mode, build: (a) => build(a, (df, column) => df.withWatermark(column, delay)) });
  await stream.start();
  const results = [];
  for (const { rows, restarts } of [...steps, { rows: [FLUSH] }]) {
    if (restarts) await stream.query.stop();
    stream.add(rows);
    if (restarts) await stream.start();
    results.push(multiset(await stream.takeRows()));
  }
  await stream.query.stop();
  return { results, folder: stream.folder };
}

describe.each(Object.entries(QUERIES))("%s", (_, query) => {
  const [mode, build] = query;

  test("any split into batches, with restarts anywhere, gives the batch query's answer", () =>
    fc.assert(
      fc.asyncProperty(batches, async (steps) => {
        // With this delay no row is late.
        const { results, folder } = await outputs(query, "1 minute", steps);
        const all = session.spark.read.schema(SCHEMA).json(`${folder}/a`);
        const expected = build(mode === "complete" ? all : all.where("k IS DISTINCT FROM 'flush'"), (df) => df);
        const actual = mode === "complete" ? results.at(-1) : results.flat().filter((text) => !text.includes("flush"));
        expect(actual.sort()).toEqual(multiset(await expected.collect()));
      }),
      RUNS,
    ));

  test("with late rows, restarts change no batch's output", () =>
    fc.assert(
      fc.asyncProperty(batches, async (generated) => {
        // A restart forgets each input's own latest time, as in Spark, so every batch renews both.
        const steps = generated.map((step, i) => ({
          ...step,
          rows: [...step.rows.map(([t, ...rest]) => [t + i * 8, ...rest]), [141 + i * 8, "x", 3]],
        }));
        const steady = steps.map(({ rows }) => ({ rows }));
        expect((await outputs(query, "15 seconds", steps)).results).toEqual((await outputs(query, "15 seconds", steady)).results);
      }),
      { ...RUNS, numRuns: 2 },
    ));
});
