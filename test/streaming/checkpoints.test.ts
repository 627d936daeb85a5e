import { execFile } from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { promisify } from "node:util";
import { functions as F } from "millrace";
import { describe, expect, test, vi } from "vitest";
import { localStorage } from "../../dist/src/embedded/storage/local.js";
import { diskError } from "../../dist/src/embedded/storage/local-errors.js";
import {
  add,
  addToB,
  check,
  inspect,
  multiset,
  restart,
  runScript,
  StreamTest,
  start,
  stop,
  streamingSession,
} from "../support/stream-test.js";

const session = await streamingSession();
const { spark } = session;
const totals = (a) => a.groupBy("k").agg(F.sum("v"));
const settled = inspect(() => {});

function contentsOf(folder) {
  const files = fs.readdirSync(folder, { recursive: true }).filter((name) => fs.statSync(path.join(folder, name)).isFile());
  return Object.fromEntries(files.map((name) => [name, fs.readFileSync(path.join(folder, name), "base64")]));
}

const sizeOf = (stream, file) => fs.statSync(path.join(stream.checkpoint, file)).size;
const edit = (file, change) => (stream) => {
  const name = path.join(stream.checkpoint, file);
  fs.writeFileSync(name, change(fs.readFileSync(name, "latin1")), "latin1");
};
const remove = (file) => (stream) => fs.rmSync(path.join(stream.checkpoint, file), { recursive: true });
const twoBatches = (build = totals) =>
  runScript(session, { build, mode: "update" }, add([1, "x", 1]), settled, add([1, "y", 2]), settled);

async function expectRefusal(stream, errorClass) {
  const before = contentsOf(stream.checkpoint);
  await expect(stream.start()).rejects.toMatchObject({ errorClass, message: expect.stringContaining(stream.checkpoint) });
  expect(contentsOf(stream.checkpoint)).toEqual(before);
}

describe("a refusal leaves the checkpoint as it was", () => {
  test.each([
    ["a cut-off commit", edit("commits/1", (text) => text.slice(0, -9)), "MILLRACE_CHECKPOINT_CORRUPT"],
    ["a changed offset", edit("offsets/1", (text) => text.replace('"id":1', '"id":7')), "MILLRACE_CHECKPOINT_CORRUPT"],
    ["a changed list of files", edit("sources/0/1", (text) => text.replace(".json", ".jsin")), "MILLRACE_CHECKPOINT_CORRUPT"],
    ["an empty metadata file", edit("metadata", () => ""), "MILLRACE_CHECKPOINT_CORRUPT"],
    ["a missing delta", remove("commits/0"), "MILLRACE_CHECKPOINT_CORRUPT"],
    ["missing commits", remove("commits"), "MILLRACE_CHECKPOINT_CORRUPT"],
    ["missing metadata", remove("metadata"), "STREAMING_CHECKPOINT_MISSING_METADATA_FILE"],
    ["a newer version", edit("metadata", (text) => text.replace("millrace 1", "millrace 2")), "MILLRACE_CHECKPOINT_TOO_NEW"],
    ["Spark's own", edit("metadata", () => '{"id":"5f1c7a52-0d4e-4c0b-9d57-3f3f1f6f2a10"}'), "MILLRACE_CHECKPOINT_FROM_SPARK"],
  ])("%s", async (_, damage, errorClass) => {
    const stream = await twoBatches();
    damage(stream);
    await expectRefusal(stream, errorClass);
  });

  test("a query whose state no longer fits; the old one still resumes", async () => {
    const windowed =
      (length, key = "k") =>
      (a) =>
        a.groupBy(F.window("t", length), key);
    const build = (a) => windowed("10 seconds")(a).agg(F.min("v"));
    const stream = await twoBatches(build);
    for (const [changed, errorClass] of [
      [(a) => windowed("10 seconds", "v")(a).agg(F.min("v")), "STATE_STORE_KEY_SCHEMA_NOT_COMPATIBLE"],
      [(a) => windowed("10 seconds")(a).agg(F.min("v"), F.count("*")), "STATE_STORE_VALUE_SCHEMA_NOT_COMPATIBLE"],
      [(a) => windowed("10 seconds")(a).agg(F.max("v")), "STATE_STORE_VALUE_SCHEMA_NOT_COMPATIBLE"],
      [(a) => windowed("20 seconds")(a).agg(F.min("v")), "STATE_STORE_VALUE_SCHEMA_NOT_COMPATIBLE"],
      [(a) => a.dropDuplicates(["k"]), "STREAMING_STATEFUL_OPERATOR_NOT_MATCH_IN_STATE_METADATA"],
      [(a, b) => build(a.union(b)), "MILLRACE_CHECKPOINT_SOURCES_CHANGED"],
    ]) {
      stream.build = changed;
      await expectRefusal(stream, errorClass);
    }
    await stream.takeRows();
    stream.build = (a) => build(a.where("v > 0").withWatermark("t", "1 hour")).toDF("w", "renamed", "least");
    stream.add([[1, "x", 5]]);
    await stream.start();
    expect(multiset(await stream.takeRows())).toEqual(multiset([[[0, 10], "x", 1]]));
    await stream.query.stop();
  });

  test("a second live query", () =>
    runScript(
      session,
      { build: totals, mode: "update" },
      add([1, "x", 1]),
      inspect((stream) => expectRefusal(stream, "CONCURRENT_QUERY")),
      add([1, "x", 2]),
      check(["x", 1], ["x", 3]),
    ));

  test("a second live query in another process", () =>
    runScript(
      session,
      { build: totals, mode: "update" },
      inspect(async ({ folder }) => {
        fs.mkdirSync(path.join(folder, "input"));
        const worker = path.join(import.meta.dirname, "../../scripts/crash/worker.js");
        await expect(promisify(execFile)(process.execPath, [worker, folder])).rejects.toThrow("CONCURRENT_QUERY");
      }),
    ));

  test("a fresh checkpoint on an old output folder", async () => {
    const output = session.newFolder();
    const spec = { build: (a) => a, configure: (writer) => writer.format("parquet").option("path", output) };
    await runScript(session, spec, add([1, "x", 1]), settled);
    const before = contentsOf(output);
    await expect(runScript(session, spec)).rejects.toMatchObject({ errorClass: "MILLRACE_OUTPUT_CHECKPOINT_MISMATCH" });
    expect(contentsOf(output)).toEqual(before);
  });
});

test.each(["create", "write"])("when the disk is full in %s, the query fails, and goes on once there is room", async (method) => {
  const stream = await twoBatches();
  await stream.takeRows();
  const original = localStorage[method];
  const full = vi.spyOn(localStorage, method).mockImplementation(async (file, content) => {
    if (/offsets|commits/.test(file)) throw diskError("write", file, { code: "ENOSPC" });
    return original(file, content);
  });
  stream.add([[1, "x", 10]]);
  await expect((await stream.start()).awaitTermination()).rejects.toMatchObject({ cause: { errorClass: "MILLRACE_DISK_FULL" } });
  // The sink must not get a batch that is not logged.
  expect(stream.batches.has(2)).toBe(method === "write");
  full.mockRestore();
  await stream.start();
  expect(multiset(await stream.takeRows())).toEqual(multiset([["x", 11]]));
  await stream.query.stop();
});

test("no option or setting reaches the checkpoint", async () => {
  await spark.conf.set("spark.example.password", "hunter2");
  const configure = (writer) => writer.format("noop").option("password", "hunter2");
  const { checkpoint } = await runScript(session, { build: totals, mode: "update", configure }, add([1, "x", 1]), settled);
  const texts = Object.values(contentsOf(checkpoint)).map((content) => Buffer.from(content, "base64").toString());
  expect(texts.map((text) => text.includes("hunter2"))).toEqual([false, false, false, false]);
});

test("a batch whose commit is missing runs again on the state before it", async () => {
  const stream = await twoBatches((a) => a.agg(F.sum("v")));
  remove("commits/1")(stream);
  stream.batches.clear();
  await (await stream.start()).processAllAvailable();
  await stream.query.stop();
  expect([...stream.batches].map(([id, rows]) => [id, multiset(rows)])).toEqual([[1, ["[3]"]]]);
});

test("a batch's cost follows what changed, and large state is checked too", async () => {
  const build = (a) =>
    a
      .select(F.explode(F.expr("sequence(1, v)")).alias("n"))
      .groupBy(F.md5(F.expr("string(n)")).alias("key"))
      .count()
      .where("count > 1");
  const counts = inspect(async (stream) => expect((await stream.takeRows()).map(({ count }) => count)).toEqual([2, 2, 3, 3]));
  const stream = await runScript(
    session,
    { build, mode: "update" },
    add([1, "x", 50_000]),
    settled,
    add([1, "x", 2]),
    settled,
    restart,
    add([1, "x", 2]),
    counts,
  );
  expect(sizeOf(stream, "state/0/0-0.parquet")).toBeGreaterThan(1_000_000);
  expect(sizeOf(stream, "commits/2")).toBeLessThan(2000);
  expect(fs.readdirSync(path.join(stream.checkpoint, "state"))).toEqual(["0"]);
  edit("state/0/0-0.parquet", (text) => `${text.slice(0, 5000)}??${text.slice(5002)}`)(stream);
  await expectRefusal(stream, "MILLRACE_CHECKPOINT_CORRUPT");
});

test("state of many rows that all keep changing is compacted, and survives restarts", async () => {
  const build = (a) =>
    a
      .select(F.explode(F.expr("sequence(1, v)")).alias("n"))
      .groupBy("n")
      .count()
      .where("n + 0 * count = 7");
  const stream = await runScript(
    session,
    { build, mode: "update" },
    ...[1, 2, 3, 4].flatMap((count) => [add([1, "x", 510_000]), check([7, count])]),
    restart,
    add([1, "x", 9]),
    check([7, 5]),
    inspect(({ lastBatch }) => expect(lastBatch.stateOperators[0]).toMatchObject({ numRowsTotal: 510_000, numRowsUpdated: 9 })),
  );
  expect(fs.readdirSync(path.join(stream.checkpoint, "state"))).toEqual(["3"]);
});

test("old entries are pruned, and a restart reads a snapshot and the deltas after it", async () => {
  const checkpoint = session.newFolder();
  const runUntil = async (batchId) => {
    const source = spark.readStream.format("rate-micro-batch").option("rowsPerBatch", 3).load();
    const writer = source.groupBy(F.expr("value % 7")).count().writeStream.outputMode("complete");
    const query = await writer.format("memory").queryName("pruned").option("checkpointLocation", checkpoint).start();
    await vi.waitUntil(() => query.lastProgress?.batchId >= batchId, { interval: 5, timeout: 100_000 });
    await query.stop();
    return query.lastProgress.batchId;
  };
  await spark.conf.set("spark.sql.streaming.minBatchesToRetain", "5");
  const last = await runUntil((await runUntil(110)) + 1);
  await spark.conf.unset("spark.sql.streaming.minBatchesToRetain");
  const [{ rows }] = await spark.sql("SELECT sum(count) AS rows FROM pruned").collect();
  // The sink may have taken one more batch than was reported when the stop came.
  expect([last + 1, last + 2]).toContain(rows / 3);
  expect(fs.readdirSync(path.join(checkpoint, "offsets")).length).toBeLessThanOrEqual(6);
  expect(fs.readdirSync(path.join(checkpoint, "commits"))).not.toContain("50");
});

test("values of every kind come back exactly", () => {
  const columns = [
    "v / 3.0 AS exact",
    "double('NaN') AS nan",
    "binary(k) AS bytes",
    "map(k, array(t)) AS nested",
    "make_interval(0, 1, 0, 2, 0, 0, 0.000007) AS span",
  ];
  const build = (a, b) =>
    a
      .selectExpr("k", ...columns)
      .join(b.select("k"), "k")
      .selectExpr("string(struct(exact, nan, hex(bytes), nested, span))");
  const text = "{0.333333, NaN, C3A900, {é\0 -> [1970-01-01 00:00:05]}, 1 months 2 days 0.000007 seconds}";
  return runScript(session, { build }, add([5, "é\0", 1]), check(), stop, addToB([1, "é\0", 1]), start, check([text]));
});

test("rows that were evicted stay evicted when a join's range is widened", async () => {
  const within = (seconds) => (a, b) =>
    a
      .withWatermark("t", "0 seconds")
      .join(
        b.toDF("t2", "k2", "v2").withWatermark("t2", "0 seconds"),
        F.expr(`k = k2 AND t2 <= t + INTERVAL ${seconds} SECONDS`),
        "left",
      )
      .select("k");
  const stream = new StreamTest(session, { build: within(1) });
  const run = async (time, key) => {
    stream.add([
      [time, key, 1],
      [time + 10, `${key}+`, 1],
    ]);
    stream.add([[time + 10, "none", 1]], "b");
    await stream.start();
    const rows = await stream.takeRows();
    await stream.query.stop();
    return rows.map(({ k }) => k).sort();
  };
  expect(await run(100, "a")).toEqual(["a"]);
  stream.build = within(50);
  expect(await run(120, "b")).toEqual([]);
  expect(await run(200, "c")).toEqual(["a+", "b", "b+"]);
});
