import { functions as F } from "millrace";
import { expect, test, vi } from "vitest";
import {
  add,
  advance,
  check,
  inspect,
  multiset,
  restart,
  runScript,
  SCHEMA,
  StreamTest,
  streamingSession,
} from "../support/stream-test.js";

const session = await streamingSession();
const { spark } = session;
const windows = (a) => a.withWatermark("t", "5 seconds").groupBy(F.window("t", "10 seconds")).count();

test("a processing-time trigger fires at multiples of its interval, and current_timestamp() is the batch's time", () =>
  runScript(
    session,
    { build: (a) => a.select("v", F.current_timestamp()), trigger: { processingTime: "10 seconds" } },
    check(),
    add([1, "x", 1]),
    advance(9999),
    check(),
    inspect(({ query }) =>
      expect(query.status).toEqual({ message: "Waiting for next trigger", isDataAvailable: false, isTriggerActive: false }),
    ),
    add([1, "x", 2]),
    advance(1),
    check([1, 1010], [2, 1010]),
    inspect(({ lastBatch }) => expect(lastBatch).toMatchObject({ batchId: 0, numInputRows: 2, inputRowsPerSecond: 0.2 })),
  ));

test.each([
  [{ availableNow: true }, [0, 1, 2], [[[100, 110], 1]]],
  [{ once: true }, [0], []],
])("the trigger %j ends by itself", async (trigger, batchIds, rows) => {
  const build = () => windows(spark.readStream.schema(SCHEMA).option("maxFilesPerTrigger", 1).json(`${stream.folder}/a`));
  const stream = new StreamTest(session, { build, trigger });
  stream.add([[101, "x", 1]]);
  stream.add([[130, "x", 1]]);
  await (await stream.start()).awaitTermination();
  expect([...stream.batches.keys()]).toEqual(batchIds);
  expect(multiset([...stream.batches.values()].flat())).toEqual(multiset(rows));
  expect(stream.query.status.message).toBe("Stopped");
});

test("progress has Spark's fields", () =>
  runScript(
    session,
    { build: (a) => windows(a.where("v > 0")), mode: "update" },
    add([100, "x", 1], [130, "x", 1], [999, "x", 0]),
    check([[100, 110], 1], [[130, 140], 1]),
    add([101, "x", 1], [102, "x", 1], [133, "x", 1]),
    check([[130, 140], 2]),
    inspect(({ query }) => {
      const [first, closing, second] = query.recentProgress.filter(({ durationMs }) => "addBatch" in durationMs);
      expect(first).toMatchObject({ id: query.id, runId: query.runId, name: null, batchId: 0, numInputRows: 3 });
      expect(Object.keys(first.durationMs).sort().join()).toBe(
        "addBatch,commitOffsets,getBatch,latestOffset,queryPlanning,triggerExecution,walCommit",
      );
      const at = (seconds) => new Date(seconds * 1000).toISOString();
      expect(first.eventTime).toEqual({ min: at(100), avg: at(115), max: at(130), watermark: at(0) });
      expect(first.sources[0]).toMatchObject({ startOffset: null, numInputRows: 3 });
      expect(first.sink).toEqual({ description: "ForeachBatchSink", numOutputRows: 2 });
      expect(closing).toMatchObject({ numInputRows: 0, eventTime: { watermark: at(125) } });
      expect(closing.stateOperators[0]).toMatchObject({ operatorName: "stateStoreSave", numRowsTotal: 1, numRowsRemoved: 1 });
      expect(second.sources[0].startOffset).toEqual(first.sources[0].endOffset);
      expect(second.stateOperators[0]).toMatchObject({ numRowsUpdated: 1, numRowsDroppedByWatermark: 1 });
    }),
  ));

test.each([
  ["a projection", (a) => a.select("k")],
  ["a filter", (a) => a.where("v > 1")],
  ["a generator", (a) => a.select(F.explode(F.expr("sequence(0, v)")))],
  ["a deduplication", (a) => a.dropDuplicates(["k"])],
])("input rows are counted before %s", (_, build) =>
  runScript(
    session,
    { build },
    add([1, "x", 1], [2, "x", 2], [3, "y", 0]),
    inspect(({ lastBatch }) => expect(lastBatch.numInputRows).toBe(3)),
  ),
);

test.each([
  ["a generator that drops and repeats rows", (a) => a.select("t", F.explode(F.expr("array_repeat(k, v)"))), 3],
  ["a static join", (a) => a.join(spark.sql("SELECT explode(array('x', 'x')) AS k"), "k"), 4],
  ["an empty static join", (a) => a.join(spark.sql("SELECT 'x' AS k WHERE false"), "k"), 0],
])("an aggregation counts its input and event times before %s", (_, multiply, count) =>
  runScript(
    session,
    { build: (a) => multiply(a.withWatermark("t", "0 seconds").where("v < 9")).groupBy().count(), mode: "complete" },
    add([1, "x", 1], [2, "x", 2], [3, "y", 0], [4, "x", 9]),
    check([count]),
    inspect(({ lastBatch }) =>
      expect(lastBatch).toMatchObject({ numInputRows: 4, eventTime: { max: "1970-01-01T00:00:03.000Z" } }),
    ),
  ),
);

test("a filter guards an earlier select, as it does once Spark has reordered them", () =>
  runScript(
    session,
    { build: (a) => a.selectExpr("6 div v AS q", "v").where("v <> 0") },
    add([1, "x", 0], [1, "x", 2]),
    check([3, 2]),
  ));

test("an idle query says so every ten seconds", async () => {
  const listener = { onQueryIdle: vi.fn() };
  spark.streams.addListener(listener);
  await runScript(
    session,
    { build: (a) => a },
    check(),
    advance(9000),
    inspect(() => expect(listener.onQueryIdle).not.toHaveBeenCalled()),
    advance(1000),
    inspect(({ query }) => expect(query.recentProgress.map(({ numInputRows }) => numInputRows)).toEqual([0, 0])),
    inspect(() => vi.waitFor(() => expect(listener.onQueryIdle).toHaveBeenCalledOnce())),
  );
  spark.streams.removeListener(listener);
});

test("a restart keeps the id and the batch numbers, and has a new run id", async () => {
  const runs = [];
  await runScript(
    session,
    { build: (a) => a.select("v") },
    add([1, "x", 1]),
    inspect(({ query }) => runs.push(query)),
    restart,
    add([1, "x", 2]),
    check([1], [2]),
    inspect(({ query, lastBatch }) => {
      expect([query.id, lastBatch.batchId]).toEqual([runs[0].id, 1]);
      expect(query.runId).not.toBe(runs[0].runId);
    }),
  );
});

test("stop() interrupts a long batch", async () => {
  const stream = new StreamTest(session, {
    build: (a) =>
      a
        .crossJoin(spark.range(1e13))
        .groupBy()
        .agg(F.max(F.expr("id % v"))),
    mode: "complete",
  });
  stream.add([[1, "x", 7]]);
  const query = await stream.start();
  await vi.waitUntil(() => query.status.isTriggerActive, { timeout: 60_000 });
  await query.stop();
  await query.awaitTermination();
  expect([query.isActive, stream.batches.size]).toEqual([false, 0]);
});

test("a failure ends the query and names its cause", async () => {
  const stream = new StreamTest(session, { build: (a) => a.selectExpr("1 div v") });
  stream.add([[1, "x", 0]]);
  const query = await stream.start();
  await expect(query.processAllAvailable()).rejects.toMatchObject({
    errorClass: "STREAM_FAILED",
    cause: { errorClass: "DIVIDE_BY_ZERO" },
  });
  expect(query.status.message).toMatch(/^Terminated with exception: .*DIVIDE_BY_ZERO/);
});
