import { functions as F } from "millrace";
import { expect, test } from "vitest";
import { Advisor } from "../../dist/src/embedded/streaming/advisor.js";
import { NoticeBoard } from "../../dist/src/embedded/streaming/notices.js";
import { add, addToB, inspect, runScript, streamingSession } from "../support/stream-test.js";

const session = await streamingSession();
const marked = (df) => df.withWatermark("t", "5 seconds");
const counts = (df) => df.groupBy(F.window("t", "10 seconds"), "k").count();
const says = (code, pattern) => inspect((stream) => expect(stream.notice(code)).toMatch(pattern));
const isSilent = (code) => inspect((stream) => expect(stream.notice(code)).toBeUndefined());

test("append mode says what it holds, and which event would release it", () =>
  runScript(
    session,
    { build: (a) => counts(marked(a)) },
    isSilent("WINDOWS_HELD"),
    add([101, "x", 1], [102, "y", 1], [112, "x", 1]),
    says(
      "WINDOWS_HELD",
      /holds 2 windows until the watermark passes 1970-01-01T00:01:50.000Z.*an event at 1970-01-01T00:01:55.000Z/,
    ),
    add([115, "x", 1]),
    says("WINDOWS_HELD", /holds 1 window until the watermark passes 1970-01-01T00:02:00.000Z/),
  ));

test("it names an input that holds the watermark back", () =>
  runScript(
    session,
    { build: (a, b) => counts(marked(a).union(b.withColumnRenamed("t", "quiet").withWatermark("quiet", "1 second"))) },
    add([101, "x", 1], [500, "x", 1]),
    says("WINDOWS_HELD", /waits for the stream with `quiet`/),
    addToB([500, "x", 1]),
    says("WINDOWS_HELD", /holds 1 window .* It is at/),
  ));

test("from_json's nulls are explained", () =>
  runScript(
    session,
    { build: (a) => a.select(F.from_json("k", "n INT")) },
    add([100, '{"n":1}', 1]),
    isSilent("FROM_JSON_NULLS"),
    add([100, '{"N":1}', 1]),
    says("FROM_JSON_NULLS", /only nulls .* the key "N"/),
  ));

test("late rows are counted over the whole run", () =>
  runScript(
    session,
    { build: (a) => counts(marked(a)), mode: "update" },
    add([200, "x", 1]),
    isSilent("LATE_ROWS"),
    add([100, "x", 1], [101, "x", 1]),
    says("LATE_ROWS", /^2 rows came too late/),
    add([100, "y", 1], [201, "y", 1]),
    says("LATE_ROWS", /^3 rows came too late/),
  ));

test("malformed rows are counted over the whole run", () =>
  runScript(
    session,
    { build: (a) => a.groupBy("k").count(), mode: "complete" },
    add([1, "x", 1], "{cut off", "neither"),
    says("MALFORMED_ROWS", /^2 malformed rows/),
    add([1, "x", 1], "once more"),
    says("MALFORMED_ROWS", /^3 so far.*once more/),
  ));

test.each([
  ["no watermark", (a) => a.dropDuplicates(["v"]), says("UNBOUNDED_STATE", /grown to 3 rows.*dropDuplicatesWithinWatermark/)],
  ["a watermark", (a) => marked(a).dropDuplicates(["v", "t"]), isSilent("UNBOUNDED_STATE")],
])("growing state with %s", (_, build, verdict) =>
  runScript(
    session,
    { build },
    add([9, "x", 1]),
    isSilent("UNBOUNDED_STATE"),
    add([9, "x", 2]),
    isSilent("UNBOUNDED_STATE"),
    add([9, "x", 3]),
    verdict,
  ),
);

test.each([
  [1000, { batchDuration: 1500 }, /took 1500 ms, and the trigger fires every 1000 ms/],
  [
    0,
    { batchDuration: 900, inputRowsPerSecond: 2000, processedRowsPerSecond: 1000 },
    /2,000 rows a second arrive and 1,000 are processed/,
  ],
])("with a trigger of %i ms, a run of slow batches is reported until one keeps up", (intervalMs, figures, pattern) => {
  const board = new NoticeBoard();
  const advisor = new Advisor(board);
  for (let batch = 0; batch < 3; batch++) {
    expect(board.all).toEqual([]);
    advisor.reviewPace({ numInputRows: 900, ...figures }, intervalMs);
  }
  expect(board.all).toMatchObject([{ code: "FALLING_BEHIND", message: expect.stringMatching(pattern) }]);
  advisor.reviewPace({ numInputRows: 900, batchDuration: 20 }, intervalMs);
  expect(board.all).toEqual([]);
});
