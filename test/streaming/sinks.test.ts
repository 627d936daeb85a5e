import { functions as F } from "millrace";
import { describe, expect, test, vi } from "vitest";
import { add, inspect, multiset, restart, runScript, SCHEMA, StreamTest, streamingSession } from "../support/stream-test.js";

const session = await streamingSession();
const { spark } = session;
const values = (a) => a.select("v");
const toMemory =
  (name, options = {}) =>
  (writer) =>
    writer.format("memory").queryName(name).options(options);
const column = async (table) => (await spark.table(table).collect()).map(({ v }) => v);
const rowsOf = (...numbers) => numbers.map((v) => [1, "x", v]);

describe("memory", () => {
  test("its table outlives the query, until another query takes the name", async () => {
    await runScript(
      session,
      { build: values, configure: toMemory("kept") },
      add(...rowsOf(1, 2)),
      inspect(() => {}),
    );
    expect(await column("kept")).toEqual([1, 2]);
    await runScript(
      session,
      { build: values, configure: toMemory("kept") },
      add(...rowsOf(3)),
      inspect(() => {}),
    );
    expect(await column("kept")).toEqual([3]);
  });

  test.each(["append", "complete"])("a reader never sees half a batch in %s mode", async (mode) => {
    const source = spark.readStream.format("rate-micro-batch").option("rowsPerBatch", 5000).load();
    const df = mode === "append" ? source : source.groupBy("value").count();
    const query = await df.writeStream.format("memory").queryName("whole").outputMode(mode).start();
    const counts = new Set();
    while (counts.size < 6) counts.add(await spark.table("whole").count());
    await query.stop();
    expect([...counts].filter((count) => count % 5000 !== 0)).toEqual([]);
  });

  test("maxRows keeps the newest rows and counts the others", () =>
    runScript(
      session,
      { build: values, configure: toMemory("newest", { maxRows: 3 }) },
      add(...rowsOf(1, 2)),
      inspect((stream) => expect(stream.notice("ROWS_DROPPED")).toBeUndefined()),
      add(...rowsOf(3, 4)),
      inspect(async () => expect(await column("newest")).toEqual([2, 3, 4])),
      add(...rowsOf(5, 6, 7, 8)),
      inspect(async (stream) => {
        expect(await column("newest")).toEqual([6, 7, 8]);
        expect(stream.notice("ROWS_DROPPED")).toContain("has dropped 5");
      }),
    ));

  test("maxRows keeps the top of a complete result", () =>
    runScript(
      session,
      { build: (a) => a.groupBy("v").count().orderBy(F.desc("v")), mode: "complete", configure: toMemory("top", { maxRows: 2 }) },
      add(...rowsOf(1, 9, 5)),
      inspect(async () => expect(await column("top")).toEqual([9, 5])),
    ));

  test("it needs a name, and resumes only in complete mode", async () => {
    await expect(runScript(session, { build: values, configure: (writer) => writer.format("memory") })).rejects.toThrow(
      "queryName must be specified",
    );
    const resumed = runScript(
      session,
      { build: values, configure: toMemory("once") },
      add(...rowsOf(1)),
      inspect(() => {}),
      restart,
    );
    await expect(resumed).rejects.toThrow("does not support recovering");
    expect(await column("once")).toEqual([1]);
  });
});

test("noop computes its rows and counts them", async () => {
  const spec = { build: (a) => a.selectExpr("1 div v"), configure: (writer) => writer.format("noop") };
  const counted = inspect(({ lastBatch }) => expect(lastBatch.sink.numOutputRows).toBe(2));
  await expect(runScript(session, spec, add(...rowsOf(1, 2)), counted, add(...rowsOf(0)), counted)).rejects.toThrow(
    "DIVIDE_BY_ZERO",
  );
});

describe("foreach", () => {
  test("it opens, takes each row and closes, and skips a batch that open() declines", async () => {
    const calls = [];
    const writer = {
      open: (partition, epoch) => calls.push(`open ${partition} ${epoch}`) && epoch === 0,
      process: async (row) => calls.push(row),
      close: (error) => calls.push(`close ${error}`),
    };
    const settled = inspect(() => {});
    await runScript(
      session,
      { build: values, configure: (to) => to.foreach(writer) },
      add(...rowsOf(1, 2)),
      settled,
      add(...rowsOf(3)),
      settled,
    );
    expect(calls).toEqual(["open 0 0", { v: 1 }, { v: 2 }, "close null", "open 0 1", "close null"]);
  });

  test("close() gets what process() threw", async () => {
    const failure = new Error("no room");
    const closed = [];
    const writer = { process: () => Promise.reject(failure), close: (error) => closed.push(error) };
    const run = runScript(
      session,
      { build: values, configure: (to) => to.foreach(writer) },
      add(...rowsOf(1)),
      inspect(() => {}),
    );
    await expect(run).rejects.toMatchObject({ cause: { errorClass: "FOREACH_USER_FUNCTION_ERROR", cause: failure } });
    expect(closed).toEqual([failure]);
  });
});

describe("foreachBatch", () => {
  test("the batch is computed once, and is gone when the function has returned", async () => {
    const reads = [];
    const kept = [];
    const read = async (batch) => {
      kept.push(batch);
      reads.push(await batch.collect(), await batch.collect());
    };
    await runScript(
      session,
      { build: (a) => a.selectExpr("uuid()"), configure: (to) => to.foreachBatch(read) },
      add(...rowsOf(1)),
      inspect(() => {}),
    );
    expect(reads[0]).toEqual(reads[1]);
    await expect(kept[0].collect()).rejects.toMatchObject({ errorClass: "MILLRACE_BATCH_EXPIRED" });
  });

  test("a batch that failed comes again with the same id, rows and time", async () => {
    const seen = [];
    const write = async (batch, id) => {
      if (seen.push([id, multiset(await batch.collect())]) === 1) throw new Error("the database is down");
    };
    const stream = new StreamTest(session, {
      build: (a) => a.select("v", F.current_timestamp()),
      configure: (to) => to.foreachBatch(write),
    });
    stream.add(rowsOf(1));
    await expect((await stream.start()).awaitTermination()).rejects.toThrow(
      /FOREACH_BATCH_USER_FUNCTION_ERROR.*the database is down/,
    );
    stream.add(rowsOf(2));
    stream.clock.advance(5000);
    await (await stream.start()).processAllAvailable();
    await stream.query.stop();
    expect(seen).toEqual([
      [0, ["[1,1000]"]],
      [0, ["[1,1000]"]],
      [1, ["[2,1005]"]],
    ]);
  });

  test("the function may stop its own query", async () => {
    const stopped = vi.fn();
    const stream = new StreamTest(session, {
      build: values,
      configure: (to) => to.foreachBatch(() => stream.query.stop().then(stopped)),
    });
    const query = await stream.start();
    stream.add(rowsOf(1));
    await query.awaitTermination();
    await vi.waitFor(() => expect(stopped).toHaveBeenCalledOnce());
  });
});

test("toTable creates a table, and goes on after a restart", async () => {
  const stream = new StreamTest(session, { build: values });
  for (const v of [1, 2]) {
    stream.add(rowsOf(v));
    const writer = values(spark.readStream.schema(SCHEMA).json(`${stream.folder}/a`)).writeStream.trigger({ availableNow: true });
    await (await writer.option("checkpointLocation", stream.checkpoint).toTable("readings")).awaitTermination();
  }
  expect((await column("readings")).sort()).toEqual([1, 2]);
});

test("a durable sink needs a checkpoint location", async () => {
  const folder = session.newFolder();
  const writer = spark.readStream.schema(SCHEMA).json(folder).writeStream.format("parquet");
  await expect(writer.start(`${folder}/out`)).rejects.toThrow("checkpointLocation must be specified");
});
