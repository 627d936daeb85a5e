import { randomUUID } from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { functions as F, SparkSession } from "millrace";
import { afterAll, afterEach, beforeAll, describe, expect, test, vi } from "vitest";
import { setHost } from "../../dist/src/hosting.js";
import { temporaryFolders } from "../support/folders.js";
import { sharedSpark } from "../support/services.js";
import { startRelay } from "../support/tcp-relay.js";

const folder = temporaryFolders("connect").root;
const caller = { printed: [], notices: [], signal: undefined };
const eventually = (check) => vi.waitFor(check, { timeout: 100_000, interval: 50 });
let server;
let spark;

function connect(url, settings = {}) {
  return SparkSession.builder()
    .remote(url)
    .config({ "spark.sql.session.timeZone": "UTC", ...settings })
    .create();
}

/** A folder of JSON lines with one `n` each, as a stream, and a way to add a file to it. */
function numbers(session) {
  const input = fs.mkdtempSync(path.join(folder, "in-"));
  const add = (...values) => {
    fs.writeFileSync(`${input}.next`, values.map((n) => `{"n":${n}}\n`).join(""));
    fs.renameSync(`${input}.next`, path.join(input, `${randomUUID()}.json`));
  };
  return { stream: session.readStream.schema("n INT").json(input), add };
}

function rowsSeen(query) {
  return query.recentProgress.reduce((sum, { numInputRows }) => sum + numInputRows, 0);
}

async function column(df) {
  return (await df.collect()).map((row) => Object.values(row)[0]);
}

beforeAll(async () => {
  setHost({
    currentCaller: () => ({
      signal: caller.signal,
      print: (text) => caller.printed.push(text),
      notify: (notice) => caller.notices.push(notice),
      track: (action) => action,
    }),
  });
  server = await sharedSpark();
  spark = await connect(server.url);
});

afterEach(async () => {
  caller.signal = undefined;
  for (const query of spark.streams.active) await query.stop();
});

afterAll(() => spark?.stop());

describe("batch work", () => {
  const SCHEMA = `b BOOLEAN, i TINYINT, l BIGINT, d DECIMAL(20,2), f DOUBLE, s STRING, x BINARY, day DATE, t TIMESTAMP, ntz TIMESTAMP_NTZ,
    a ARRAY<INT>, m MAP<STRING, ARRAY<DOUBLE>>, r STRUCT<\`a b\`: INT>, span INTERVAL DAY TO SECOND`;
  const ROW = {
    ...{
      b: true,
      i: -3,
      l: 9007199254740993n,
      d: "-1.50",
      f: Number.NaN,
      s: "東京 🚕",
      x: Uint8Array.of(0, 255),
      day: "1969-12-31",
    },
    ...{ t: new Date(-1), ntz: "2020-02-29 01:02:03.000004", a: [1, null], m: new Map([["k", [0.5]]]), r: { "a b": 1 } },
    span: "INTERVAL '1 02:03:04.5' DAY TO SECOND",
  };
  const NULLS = Object.fromEntries(Object.keys(ROW).map((name) => [name, null]));

  test("values of every type go to the server and come back, also through a UDF", async () => {
    const df = spark.createDataFrame([ROW, NULLS], SCHEMA);
    expect(await df.collect()).toEqual([ROW, NULLS]);
    const same = F.udf((row) => row, SCHEMA);
    expect(await column(df.select(same(F.struct("*"))))).toEqual([ROW, NULLS]);
  });

  test("a variant or a time arrives as Spark spells it", async () => {
    await spark.conf.set("spark.sql.timeType.enabled", true);
    const df = spark.sql(`select parse_json('{"a": [1]}') v, array(time '01:02:03') t`);
    expect([(await df.schema()).simpleString(), await df.collect()]).toEqual([
      "struct<v:variant,t:array<time(6)>>",
      [{ v: '{"a":[1]}', t: ["01:02:03"] }],
    ]);
    const others = ["map(1, parse_json(string(i))) vs", "null nothing", "interval 2 year y", "make_interval(0, 1, 0, 2) c"];
    const spelled = { nothing: null, y: "INTERVAL '2' YEAR", c: "1 months 2 days" };
    const wide = spark.createDataFrame([ROW, NULLS], SCHEMA).selectExpr("*", ...others);
    expect(await wide.collect()).toEqual([
      { ...ROW, ...spelled, vs: new Map([[1, "-3"]]) },
      { ...NULLS, ...spelled, vs: new Map([[1, null]]) },
    ]);
    expect(await df.where("false").collect()).toEqual([]);
  });

  test("a query whose result has a variant or a repeated name runs once", async () => {
    const calls = path.join(folder, "calls");
    const { appendFileSync } = fs;
    const noted = F.udf((n) => appendFileSync(calls, `${n}`) ?? n, "int");
    const df = spark.range(0, 2, 1, 2).select(noted("id").alias("x"), F.expr("parse_json(string(id))").alias("x"));
    const { batches, schema } = await df.toArrow();
    expect(schema.fields.map(({ name }) => name)).toEqual(["x", "x"]);
    expect([0, 1].map((i) => [...batches[0].getChildAt(i)])).toEqual([
      [0, 1],
      ["0", "1"],
    ]);
    expect([...fs.readFileSync(calls, "utf8")].sort()).toEqual(["0", "1"]);
  });

  test("the parts of a random split hold each row once, in whatever order the rows come", async () => {
    const parts = spark
      .range(0, 200, 1, 2)
      .selectExpr("199 - id")
      .sortWithinPartitions(F.expr("reflect('java.lang.Math', 'random')"))
      .randomSplit([1, 1], 3);
    const values = (await Promise.all(parts.map(column))).flat();
    expect(values.sort((a, b) => a - b)).toEqual(Array.from({ length: 200 }, (_, i) => i));
  });

  test("what cannot travel is refused with the way round", async () => {
    const variants = spark.sql("select array(parse_json('1')) v");
    await expect(variants.select(F.udf((v) => `${v}`, "string")("v")).collect()).rejects.toThrow("Cast it to a string");
    await expect(
      spark
        .range(1)
        .select(F.udf(() => "1", "variant")())
        .collect(),
    ).rejects.toThrow("apply parse_json");
    await expect(spark.createDataFrame([["1"]], "v VARIANT").collect()).rejects.toThrow("apply parse_json");
    await expect(spark.createDataFrame([[new Uint8Array(2 ** 27)]], "b BINARY").count()).rejects.toThrow(/129 MiB.*in files/);
  });

  test("an empty path is not the working folder", async () => {
    await expect(spark.read.format("text").option("path", "").load().schema()).rejects.toThrow("empty string");
  });

  test("a long chain, a self-join and a subquery are sent whole", async () => {
    let chain = spark.range(3);
    for (let i = 0; i < 80; i++) chain = chain.select(F.col("id").plus(1).alias("id"));
    const odd = chain.where("id % 2 = 1");
    expect(await column(chain.join(odd, chain.col("id").lt(odd.col("id"))).toDF("low", "high"))).toEqual([80]);
    expect(await column(chain.where(F.col("id").gt(odd.scalar())))).toEqual([82]);
  });

  test("commands, the catalog, settings and files work", async () => {
    const out = path.join(folder, "squares");
    await spark.range(4).selectExpr("id % 2 odd", "id * id square").write.partitionBy("odd").parquet(out);
    await spark.read.parquet(out).createOrReplaceTempView("squares");
    spark.sql("set my.key = 7");
    expect(await spark.conf.get("my.key")).toBe("7");
    expect((await spark.catalog.listTables()).map(({ name }) => name)).toContain("squares");
    expect(await column(spark.sql("select sum(square) from squares where odd = :odd", { odd: 1 }))).toEqual([10]);
  });

  test("errors have Spark's class and place, and a Java stack only on request", async () => {
    const failure = (text) =>
      spark
        .sql(text)
        .collect()
        .catch((error) => error);
    const plain = await failure("select 1 / (id - 1) from range(2)");
    expect([plain.name, plain.errorClass, /\bat org\./.test(plain.message)]).toEqual(["SparkError", "DIVIDE_BY_ZERO", false]);
    expect(await failure("select 1,\n  2 +")).toMatchObject({ errorClass: "PARSE_SYNTAX_ERROR", position: { line: 2 } });
    await spark.conf.set("spark.sql.pyspark.jvmStacktrace.enabled", "true");
    expect((await failure("select nope")).message).toContain("at org.apache.spark");
    await spark.conf.unset("spark.sql.pyspark.jvmStacktrace.enabled");
  });

  test("settings that a running server cannot change are named", async () => {
    const other = await connect(server.url, { "spark.executor.memory": "2g", "spark.sql.warehouse.dir": folder });
    await other.range(1).collect();
    expect(caller.notices.at(-1).message).toContain("cannot change spark.executor.memory, spark.sql.warehouse.dir");
    await expect(other.conf.set("spark.driver.memory", "1g")).rejects.toThrow(/spark.driver.memory is static/);
    await expect(other.conf.set("spark.millrace.connect.retrySeconds", 5)).rejects.toThrow("when the session starts");
    await other.stop();
  });
});

describe("TypeScript functions", () => {
  test("a UDF takes its helpers to the executors, from SQL too", async () => {
    const suffixes = new Map([[1, "st"]]);
    const ordinal = (n) => `${n}${suffixes.get(n) ?? "th"}`;
    await spark.udf.register(
      "describe_row",
      F.udf((n) => [ordinal(n), String(process.pid)], "array<string>"),
    );
    const rows = await column(spark.sql("select describe_row(id) from range(1, 3, 1, 1)"));
    expect(rows.map(([text]) => text)).toEqual(["1st", "2th"]);
    expect(rows[0][1]).not.toBe(String(process.pid));
    expect(await column(spark.range(2).select(F.udf(() => 7, "int")()))).toEqual([7, 7]);
  });

  test("a UDF's failure is its own message, and what cannot be shipped stops the start", async () => {
    const fails = F.udf((n) => {
      throw new Error(`no "${n}"`);
    }, "int");
    await expect(spark.range(1).select(fails("id")).collect()).rejects.toMatchObject({
      errorClass: "FAILED_EXECUTE_UDF",
      message: expect.stringMatching(/failed: no "0"$/),
    });
    const pending = Promise.resolve();
    const stream = numbers(spark).stream.select(F.udf(() => String(pending), "string")("n"));
    await expect(stream.writeStream.format("noop").start()).rejects.toThrow(/`pending` \(a Promise\)/);
    expect(spark.streams.active).toEqual([]);
  });

  test("the console sink prints here, with a UDF in the stream", async () => {
    const { stream, add } = numbers(spark);
    add(21);
    const query = await stream
      .select(F.udf((n) => n * 2, "int")("n").alias("twice"))
      .writeStream.format("console")
      .start();
    await query.processAllAvailable();
    expect(caller.printed.join("\n")).toMatch(/Batch: 0[\s\S]*\|twice\|[\s\S]*\| {3}42\|/);
  });

  test("foreachBatch runs here before its batch commits, so a failed batch comes again", async () => {
    const { stream, add } = numbers(spark);
    const start = (fn) => stream.writeStream.option("checkpointLocation", path.join(folder, "batches")).foreachBatch(fn).start();
    add(1, 2);
    const refusal = new Error("not now");
    const first = await start(() => Promise.reject(refusal));
    await expect(first.processAllAvailable()).rejects.toMatchObject({
      errorClass: "STREAM_FAILED",
      cause: { errorClass: "FOREACH_BATCH_USER_FUNCTION_ERROR", cause: refusal },
    });
    const seen = [];
    const second = await start(async (batch, id) => {
      await batch.createOrReplaceTempView("this_batch");
      seen.push([id, await column(batch.sparkSession.sql("select sum(n) from this_batch"))]);
    });
    await second.processAllAvailable();
    expect(seen).toEqual([[0, [3]]]);
  });

  test("foreach gets each row", async () => {
    const { stream, add } = numbers(spark);
    const seen = [];
    add(5, 6);
    await (
      await stream.writeStream
        .foreach((row) => seen.push(row.n))
        .trigger({ availableNow: true })
        .start()
    ).awaitTermination();
    expect(seen).toEqual([5, 6]);
  });

  test("foreach gets no more rows once its query has stopped", async () => {
    const { stream, add } = numbers(spark);
    const calls = [];
    const process = ({ n }) => calls.push(n) && eventually(() => expect(spark.streams.active).toEqual([]));
    const query = await stream.writeStream.foreach({ process, close: () => calls.push("close") }).start();
    add(5, 6);
    await eventually(() => expect(calls).toEqual([5]));
    await query.stop();
    await eventually(() => expect(calls).toContain("close"));
    expect(calls).toEqual([5, "close"]);
  });
});

describe("a running query", () => {
  const total = (stream, name) =>
    stream.agg(F.sum("n")).writeStream.format("memory").queryName(name).outputMode("complete").start();

  test("reports progress by itself, and the cause of its failure", async () => {
    const { stream, add } = numbers(spark);
    const query = await stream.selectExpr("10 div n").writeStream.format("noop").start();
    add(1, 2);
    await eventually(() =>
      expect(query.recentProgress.find(({ numInputRows }) => numInputRows)).toMatchObject({
        batchId: 0,
        numInputRows: 2,
        sources: [{ endOffset: { logOffset: 0 } }],
      }),
    );
    add(0);
    await expect(query.awaitTermination()).rejects.toMatchObject({
      errorClass: "STREAM_FAILED",
      cause: { errorClass: "DIVIDE_BY_ZERO" },
    });
    expect(query.isActive).toBe(false);
  });

  test("goes on into its output folder from its own checkpoint, and never from a fresh one", async () => {
    const { stream, add } = numbers(spark);
    const output = path.join(folder, "archive");
    const run = async (checkpoint) => {
      const writer = stream.writeStream
        .option("checkpointLocation", path.join(folder, checkpoint))
        .trigger({ availableNow: true });
      await (await writer.start(output)).awaitTermination();
    };
    add(1);
    await run("first");
    add(2);
    await expect(run("second")).rejects.toMatchObject({ errorClass: "MILLRACE_OUTPUT_CHECKPOINT_MISMATCH" });
    await spark.conf.set("spark.sql.streaming.checkpointLocation", folder);
    await expect(stream.writeStream.start(output)).rejects.toMatchObject({ errorClass: "MILLRACE_OUTPUT_CHECKPOINT_MISMATCH" });
    await spark.conf.unset("spark.sql.streaming.checkpointLocation");
    await run("first");
    expect(await column(spark.read.parquet(output).orderBy("n"))).toEqual([1, 2]);
  });

  test("outlives an interrupt, which ends the statement on the server", async () => {
    const { stream, add } = numbers(spark);
    const query = await total(stream, "survivor");
    const interrupt = new AbortController();
    const started = path.join(folder, "started");
    const { writeFileSync } = fs;
    const endless = F.udf((n) => (n === 0 && writeFileSync(started, "")) || n, "bigint");
    caller.signal = interrupt.signal;
    const statement = spark
      .range(0, 1e15, 1, 64)
      .select(F.max(endless("id")))
      .collect()
      .catch((error) => error);
    caller.signal = undefined;
    await eventually(() => fs.accessSync(started));
    interrupt.abort();
    expect((await statement).errorClass).toBe("OPERATION_CANCELED");
    // The statement had every core, so this batch runs only if it was really cancelled.
    add(4);
    await query.processAllAvailable();
    expect(await column(spark.table("survivor"))).toEqual([4]);
  });

  test("shows a dropped connection, and a statement in flight loses nothing", async () => {
    const relay = await startRelay(server.port);
    const session = await connect(`sc://127.0.0.1:${relay.port}`);
    const { stream, add } = numbers(session);
    const query = await total(stream, "through_relay");
    const [started, proceed] = [path.join(folder, "in-flight"), path.join(folder, "proceed")];
    const { writeFileSync, existsSync } = fs;
    const held = F.udf((n) => {
      if (n === 49_999) writeFileSync(started, "");
      while (n === 49_999 && !existsSync(proceed)) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
      return n;
    }, "bigint");
    const statement = column(session.range(0, 50_000, 1, 2).select(held("id")));
    await eventually(() => fs.accessSync(started));
    const isCutOff = () => query.notices.some(({ code }) => code === "CONNECTION_LOST");
    relay.cut();
    await eventually(() => expect(isCutOff()).toBe(true));
    fs.writeFileSync(proceed, "");
    add(8);
    relay.mend();
    expect(await statement).toEqual(Array.from({ length: 50_000 }, (_, i) => i));
    await eventually(() => expect([isCutOff(), rowsSeen(query)]).toEqual([false, 1]));
    await session.stop();
    await relay.close();
  });

  test("stays on the server in a named session, where the next client finds it", async () => {
    const url = `${server.url}/;user_id=ann;session_id=${randomUUID()}`;
    const first = await connect(url);
    const { stream, add } = numbers(first);
    const { id } = await total(stream, "kept");
    await first.stop();
    const second = await connect(url);
    const [query] = second.streams.active;
    expect([query.id, query.name]).toEqual([id, "kept"]);
    // The session has one listener bus, which the two clients take from each other.
    const third = await connect(url);
    add(3);
    await eventually(() => expect([query, ...third.streams.active].map(rowsSeen)).toEqual([1, 1]));
    expect(await column(second.table("kept"))).toEqual([3]);
    await third.stop();
    await query.stop();
    await second.stop();
  });
});
