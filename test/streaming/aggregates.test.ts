import { functions as F } from "millrace";
import { expect, test } from "vitest";
import { SCHEMA, StreamTest, streamingSession } from "../support/stream-test.js";

const session = await streamingSession();

const FLAT = `count(*); count(v); count_if(v > 2); sum(v); sum(v * 1.5); sum(double(v)); try_sum(v); avg(v); avg(v * 1.5); min(k); max(t);
  sum(v) FILTER (WHERE v > 2); bool_and(v > 1); bool_or(v > 8); bit_and(v); bit_or(v); bit_xor(v); sum(make_dt_interval(v))`;
const NESTED = `first(v); last(v); first(v, true); last(v, true); min_by(v, t); max_by(v, t); stddev(v); var_pop(v); skewness(v); kurtosis(v);
  corr(v, double(t)); covar_samp(v, double(t)); regr_slope(v, double(t)); collect_list(v); sort_array(collect_set(v)); median(v);
  percentile(v, array(0.2, 0.9)); percentile_approx(v, 0.5); approx_count_distinct(v); mode(v, true); listagg(string(v), '-'); max(array(v, 1))`;
const BATCHES = [
  [
    [1, "x", null],
    [2, "x", 3],
    [3, "y", null],
    [4, null, 4],
    [5, "out", 1],
  ],
  [
    [6, "x", 9],
    [7, "x", 3],
    [8, null, 1],
  ],
  [[9, "out", 2]],
  [
    [10, "x", 5],
    [11, "x", null],
    [12, "y", null],
    [13, null, 7],
  ],
];

const rounded = (rows) =>
  rows.map((row) => JSON.stringify(row, (_, value) => (typeof value === "number" ? Number(value.toPrecision(9)) : value))).sort();

test.each([
  ["flat states by key", FLAT, () => ["k"]],
  ["flat states without keys", FLAT, () => []],
  ["nested states by key", NESTED, () => ["k"]],
  ["nested states without keys", NESTED, () => []],
  ["all states in sessions", `${FLAT}; ${NESTED}`, () => ["k", F.session_window("t", "4 seconds")]],
])("%s give the batch query's answer after merges and restarts", async (_, calls, keys) => {
  const aggregates = calls.split(";").map((call) => F.expr(call));
  const build = (a) =>
    a
      .where("k IS DISTINCT FROM 'out'")
      .groupBy(...keys())
      .agg(...aggregates);
  const stream = new StreamTest(session, { build, mode: "complete" });
  for (const rows of BATCHES) {
    stream.add(rows);
    await (await stream.start()).processAllAvailable();
    await stream.query.stop();
  }
  const all = session.spark.createDataFrame(
    BATCHES.flat().map(([t, k, v]) => [new Date(t * 1000), k, v]),
    SCHEMA,
  );
  expect(rounded(await stream.takeRows())).toEqual(rounded(await build(all).collect()));
});
