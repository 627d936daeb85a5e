import { expect, test } from "vitest";
import { add, advance, check, restart, runScript, streamingSession } from "../support/stream-test.js";
import { gather, SCHEMAS, stateRows, testGroupState } from "./group-scripts.js";

const session = await streamingSession();

testGroupState(session);

test("a processing-time timeout fires without data, and after a restart; new rows put it off", () =>
  runScript(
    session,
    { build: (a) => gather(a, "processingTime", (state) => state.setTimeoutDuration("10 seconds")) },
    add([1, "x", 1], [1, "y", 2]),
    check(["x", [1], false], ["y", [2], false]),
    advance(6000),
    add([1, "y", 3]),
    check(["y", [2, 3], false]),
    advance(4000),
    check(),
    advance(1),
    check(["x", [1], true]),
    restart,
    advance(6000),
    check(["y", [2, 3], true]),
    stateRows(0),
  ));

test.each([
  [(_, __, state) => state.get(), /has no state/],
  [(_, __, state) => state.setTimeoutDuration(5), /needs the option timeout: "processingTime"/],
  [(_, __, state) => state.getCurrentWatermarkMs(), /no watermark/],
  [(_, __, state) => state.update({ seen: "many" }), /many/],
  [async () => [], /not be async/],
])("%s fails the query, naming the key", async (fn, reason) => {
  const run = runScript(
    session,
    { build: (a) => a.groupByKey("k").flatMapGroupsWithState(fn, SCHEMAS) },
    add([1, "x", 1]),
    check(),
  );
  await expect(run).rejects.toThrow(/failed for the key \{ k: 'x' \}/);
  await expect(run).rejects.toThrow(reason);
});

test.each([
  ["append", "eventTime", /needs a watermark/],
  ["update", "none", /in append mode is not supported in update output mode/],
])("in %s mode with the timeout %s it is refused", (mode, timeout, reason) =>
  expect(runScript(session, { build: (a) => gather(a, timeout), mode })).rejects.toThrow(reason),
);
