/** Tests of `flatMapGroupsWithState` that hold on both back ends. */
import { expect, test } from "vitest";
import { add, check, inspect, restart, runScript } from "../support/stream-test.js";

export const SCHEMAS = { outputSchema: "k STRING, seen ARRAY<INT>, timedOut BOOLEAN", stateSchema: "seen ARRAY<INT>" };
export const stateRows = (count) => inspect(({ lastBatch }) => expect(lastBatch.stateOperators[0].numRowsTotal).toBe(count));

/** Gathers each key's values until it times out, or a 0 comes. */
export function gather(df, timeout, arm = () => {}) {
  return df.groupByKey("k").flatMapGroupsWithState(
    ({ k }, rows, state) => {
      const seen = [...(state.getOption()?.seen ?? []), ...rows.map(({ v }) => v)];
      if (state.hasTimedOut || seen.includes(0)) state.remove();
      else state.update({ seen });
      if (state.exists) arm(state, rows);
      return [{ k, seen, timedOut: state.hasTimedOut }];
    },
    { ...SCHEMAS, timeout },
  );
}

export function testGroupState(session) {
  test("state is kept for each key, null included, until it is removed", () =>
    runScript(
      session,
      { build: (a) => gather(a, "none") },
      add([1, "x", 1], [1, null, 2], [1, "x", 3]),
      check(["x", [1, 3], false], [null, [2], false]),
      restart,
      add([1, "x", 0], [1, null, 4]),
      check(["x", [1, 3, 0], false], [null, [2, 4], false]),
      stateRows(1),
      restart,
      add([1, "x", 5]),
      check(["x", [5], false]),
    ));

  test("an event-time timeout fires once the watermark is past it, and late rows are dropped", () =>
    runScript(
      session,
      {
        build: (a) =>
          gather(a.withWatermark("t", "5 seconds"), "eventTime", (state, rows) =>
            state.setTimeoutTimestamp(rows.at(-1).t, "10 seconds"),
          ),
      },
      add([100, "x", 1]),
      check(["x", [1], false]),
      add([115, "y", 2]),
      check(["y", [2], false]),
      add([116, "z", 3], [110, "late", 4]),
      check(["z", [3], false], ["x", [1], true]),
      stateRows(2),
    ));

  test("on a static DataFrame each key is seen once, with all its rows in order", async () => {
    const rows = session.spark.range(150_000).coalesce(1).selectExpr("string(id % 2) AS k", "int(id + 1) AS v");
    const summary = gather(rows, "none")
      .selectExpr("k", "size(seen) AS count", "seen = sort_array(seen) AS ordered")
      .orderBy("k");
    expect(await summary.collect()).toEqual(["0", "1"].map((k) => ({ k, count: 75_000, ordered: true })));
  });
}
