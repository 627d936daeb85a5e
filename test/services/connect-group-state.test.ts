import { functions as F } from "millrace";
import { expect, test, vi } from "vitest";
import { gather, SCHEMAS, testGroupState } from "../streaming/group-scripts.js";
import { sharedSpark } from "../support/services.js";
import { add, check, runScript, StreamTest, streamingSession } from "../support/stream-test.js";

const session = await streamingSession({ "spark.remote": (await sharedSpark()).url, "spark.sql.shuffle.partitions": "1" });
const { spark } = session;

testGroupState(session);

test("a processing-time timeout fires for a key that has no state, and values pass unchanged", async () => {
  const SCHEMA = "big BIGINT, nan DOUBLE, bytes BINARY, none INT, m MAP<INT, DECIMAL(5,2)>, t TIMESTAMP";
  const KEY = { big: 2n ** 63n - 1n, nan: Number.NaN, bytes: Uint8Array.of(255), none: null, t: new Date(1000) };
  const m = new Map([[1, "1.50"]]);
  const keys = ["9223372036854775807 AS big", "double('NaN') AS nan", "X'FF' AS bytes", "int(NULL) AS none", "t"];
  const build = (a) =>
    a
      .withWatermark("t", "1 second")
      .groupByKey(keys.map(F.expr))
      .flatMapGroupsWithState(
        (key, _, state) => {
          if (state.hasTimedOut) return [{ ...key, m }];
          state.setTimeoutDuration(1);
          return [];
        },
        { outputSchema: SCHEMA, stateSchema: "n INT", timeout: "processingTime" },
      );
  const stream = new StreamTest(session, { build, configure: (writer) => writer.format("memory").queryName("timed_out") });
  stream.add([[1, "x", 1]]);
  const query = await stream.start();
  await vi.waitUntil(async () => !query.isActive || (await spark.table("timed_out").count()) > 0, {
    timeout: 100_000,
    interval: 200,
  });
  await query.stop();
  expect(await spark.table("timed_out").collect()).toEqual([{ ...KEY, m }]);
});

test("the function's failure names its key", async () => {
  const build = (a) => gather(a, "none", (state) => state.setTimeoutDuration(5));
  const run = runScript(session, { build, configure: (writer) => writer.format("noop") }, add([1, "x", 1]), check());
  await expect(run).rejects.toMatchObject({
    errorClass: "STREAM_FAILED",
    cause: {
      errorClass: "FLATMAPGROUPSWITHSTATE_USER_FUNCTION_ERROR",
      message: expect.stringMatching(/k: 'x'.*needs the option/),
    },
  });
});

test("one such function can take the rows of another, with no key", async () => {
  const counts = gather(spark.range(5).selectExpr("string(id % 2) AS k", "int(id + 1) AS v"), "none")
    .groupByKey()
    .mapGroupsWithState((_, rows) => ({ n: rows.flatMap(({ seen }) => seen).length }), {
      outputSchema: "n INT",
      stateSchema: "n INT",
    });
  expect(await counts.collect()).toEqual([{ n: 5 }]);
});

test("a star is no key", () =>
  expect(
    spark
      .range(1)
      .groupByKey("*")
      .flatMapGroupsWithState(() => [], SCHEMAS)
      .collect(),
  ).rejects.toThrow(/Name each column/));
