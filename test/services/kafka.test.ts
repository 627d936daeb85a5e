import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { createInterface } from "node:readline";
import { promisify } from "node:util";
import { type DataFrame, functions as F, SparkSession } from "millrace";
import { afterAll, beforeAll, describe, expect, onTestFinished, test, vi } from "vitest";
import { clientOptions } from "../../dist/src/clients/kafka/client-options.js";
import { BrokerConnection } from "../../dist/src/clients/kafka/connection.js";
import { openKafkaReader } from "../../dist/src/clients/kafka/index.js";
import { metadata } from "../../dist/src/clients/kafka/requests.js";
import { ManualClock, manualClocks } from "../../dist/src/plan/clock.js";
import { startKafka } from "../../scripts/services/kafka.js";
import { failureOf, newFolder, noticeOf, run, spark, until } from "../connectors/support.js";
import { runNotebook } from "../support/notebooks.js";
import { sharedSpark } from "../support/services.js";
import { jaas, LOGIN_LIFETIME_MS, PASSWORD, STORE_PASSWORD, startTestBroker } from "./kafka/broker.js";
import { describeKafkaStream } from "./kafka/dstreams.js";
import { type Sent, startJavaClient } from "./kafka/java-client.js";

type Options = Record<string, string | number | boolean>;

const CODECS = ["gzip", "snappy", "lz4", "zstd"];
const EARLIEST = { startingOffsets: "earliest" };
const stores = newFolder();
let broker: Awaited<ReturnType<typeof startTestBroker>>;
let java: ReturnType<typeof startJavaClient>;
let topics = 0;

beforeAll(async () => {
  broker = await startTestBroker(stores);
  java = startJavaClient(broker.address);
}, 400_000);

afterAll(async () => {
  await java?.stop();
  await broker?.stop();
});

const bytes = (text: string): Uint8Array => new TextEncoder().encode(text);
const range = (from: number, until: number): number[] => Array.from({ length: until - from }, (_, i) => from + i);
const numbered = (from: number, until: number, partition = 0): Sent[] =>
  range(from, until).map((n) => ({ value: `${n}`, partition }));
const server = (): Options => ({ "kafka.bootstrap.servers": broker.address });
const asNumbers = (frame: DataFrame): DataFrame => frame.selectExpr("int(string(value)) AS n");

function read(options: Options, session = spark): DataFrame {
  return session.read
    .format("kafka")
    .options({ ...server(), ...options })
    .load();
}

function stream(options: Options, session = spark): DataFrame {
  return asNumbers(
    session.readStream
      .format("kafka")
      .options({ ...server(), ...options })
      .load(),
  );
}

function write(frame: DataFrame, options: Options): Promise<void> {
  return frame.write
    .format("kafka")
    .options({ ...server(), ...options })
    .save();
}

async function numbers(options: Options): Promise<unknown[]> {
  return (await asNumbers(read(options)).collect()).map((row) => row.n);
}

/** Kafka's admin calls return before the broker has caught up with them. */
async function untilPartitions(topic: string, count: number): Promise<void> {
  const reader = await openKafkaReader({ "kafka.bootstrap.servers": broker.address, subscribe: topic });
  const found = async (): Promise<number> => Object.keys((await reader.offsets("latest"))[topic] ?? {}).length;
  await vi.waitFor(async () => expect(await found()).toBe(count), { timeout: 60_000 });
  await reader.close();
}

async function newTopic(count = 1, records: Sent[] = [], settings = {}, topic = `topic-${topics++}`): Promise<string> {
  await java.call("create", { topic, count, settings });
  await untilPartitions(topic, count);
  if (records.length) await java.send(topic, records);
  return topic;
}

describe("a batch read", () => {
  test("gives Spark's columns, with bytes, nulls and headers as they were sent", async () => {
    const everyByte = Uint8Array.from(range(0, 256));
    const headers = [
      { key: "twice", value: bytes("a") },
      { key: "twice", value: null },
      { key: "é", value: everyByte },
    ];
    const sent = [
      { key: null, value: everyByte, headers },
      { key: bytes("tombstone"), value: null },
      { key: bytes(""), value: bytes("") },
      { key: bytes("twelve bytes"), value: bytes("thirteen\nbyte") },
      { key: everyByte, value: new Uint8Array(900_000).fill(10) },
    ];
    const times = [1_700_000_000_123, 5, 4_000_000_000_000, 0, 1];
    const topic = await newTopic(
      1,
      sent.map((record, i) => ({ ...record, timestamp: times[i] })),
      { "message.timestamp.after.max.ms": 2 ** 52 },
    );
    const frame = read({ subscribe: topic, includeHeaders: true });
    expect((await frame.schema()).simpleString()).toBe(
      "struct<key:binary,value:binary,topic:string,partition:int,offset:bigint,timestamp:timestamp,timestampType:int,headers:array<struct<key:string,value:binary>>>",
    );
    const hex = (value: unknown): unknown => value && Buffer.from(value as Uint8Array).toString("hex");
    const comparable = (rows: Record<string, unknown>[]): unknown => rows.map((row) => ({ ...row, value: hex(row.value) }));
    const fixed = { topic, partition: 0, timestampType: 0, headers: null };
    expect(comparable(await frame.collect())).toEqual(
      comparable(sent.map((record, offset) => ({ ...fixed, ...record, offset, timestamp: new Date(times[offset]) }))),
    );
    expect(await read({ subscribe: topic }).count()).toBe(5);
  });

  test("gives the broker's time where the topic keeps that", async () => {
    const topic = await newTopic(1, [{ value: "1", timestamp: 5 }], { "message.timestamp.type": "LogAppendTime" });
    expect(await read({ subscribe: topic }).selectExpr("timestampType", "year(timestamp) > 2020 AS recent").collect()).toEqual([
      { timestampType: 1, recent: true },
    ]);
  });

  test.each(CODECS)("takes what Java compressed with %s, from the middle of a batch too", async (codec) => {
    const topic = await newTopic();
    // It shrinks far more than a guess at its size would allow for.
    const records = range(0, 3000).map((n) => ({ value: `${n}`.padEnd(400) }));
    await java.send(topic, records, { "compression.type": codec, "batch.size": 900_000, "linger.ms": 1000 });
    expect(await numbers({ subscribe: topic })).toEqual(range(0, 3000));
    const at = (offset: number): string => JSON.stringify({ [topic]: { 0: offset } });
    expect(await numbers({ subscribe: topic, startingOffsets: at(17), endingOffsets: at(2100) })).toEqual(range(17, 2100));
  });

  test("chooses topics, partitions and times", async () => {
    const timed = (records: Sent[]): Sent[] => records.map((record) => ({ ...record, timestamp: 1000 * Number(record.value) }));
    await newTopic(2, timed([...numbered(0, 3), ...numbered(3, 6, 1)]), {}, "pick.a");
    await newTopic(1, timed(numbered(6, 8)), {}, "pick.b");
    await newTopic(1, timed(numbered(8, 9)), {}, "pick.b2");
    expect(await numbers({ subscribe: "pick.b, pick.a" })).toEqual(range(0, 8));
    expect(await numbers({ subscribePattern: "pick\\.[ab]" })).toEqual(range(0, 8));
    expect(await numbers({ subscribePattern: "nothing.*" })).toEqual([]);
    expect(await numbers({ assign: '{"pick.a":[1],"pick.b2":[0]}' })).toEqual([3, 4, 5, 8]);
    const names = await read({ subscribePattern: "pick.*" }).select("topic").distinct().orderBy("topic").collect();
    expect(names.map((row) => row.topic)).toEqual(["pick.a", "pick.b", "pick.b2"]);

    const a = (options: Options): Promise<unknown[]> => numbers({ subscribe: "pick.a", ...options });
    expect(await a({ startingOffsets: '{"pick.a":{"0":2,"1":-2}}', endingOffsets: '{"pick.a":{"0":-1,"1":1}}' })).toEqual([2, 3]);
    expect(await a({ startingTimestamp: 500, endingTimestamp: 5000 })).toEqual([1, 2, 3, 4]);
    expect(await a({ startingOffsetsByTimestamp: '{"pick.a":{"0":2000,"1":4001}}' })).toEqual([2, 5]);
    expect(await a({ endingOffsetsByTimestamp: '{"pick.a":{"0":1000,"1":9000}}' })).toEqual([0, 3, 4, 5]);
    expect(await a({ startingTimestamp: 4000, startingOffsetsByTimestampStrategy: "latest" })).toEqual([4, 5]);
    await expect(a({ startingTimestamp: 4000 })).rejects.toThrow(/No offset of pick.a-0/);
    await expect(a({ startingOffsets: '{"pick.a":{"0":0}}' })).rejects.toThrow(/KAFKA_START_OFFSET_DOES_NOT_MATCH_ASSIGNED/);
    await expect(a({ startingOffsets: '{"pick.a":{"0":9,"1":0}}' })).rejects.toThrow(/\[RESOLVED_START_OFFSET_GREATER/);
    await expect(numbers({ subscribe: "pick.a,absent" })).rejects.toThrow(/no topic "absent"/);
    await expect(numbers({ assign: '{"pick.a":[2]}' })).rejects.toThrow(/no partition pick.a-2/);
  });

  test("follows the isolation level", async () => {
    const topic = await newTopic();
    const [a, b] = ["a", "b"].map((id) => ({
      "transactional.id": id,
      "transaction.timeout.ms": 600_000,
      "compression.type": "lz4",
    }));
    const begin = async (settings: typeof a, n: number): Promise<void> => {
      await java.call("begin", { settings });
      await java.send(topic, numbered(n, n + 2), settings);
    };
    await begin(a, 0);
    await begin(b, 2);
    await java.send(topic, numbered(4, 5));
    await java.call("abort", { settings: a });
    await java.call("commit", { settings: b });
    await begin(a, 5);
    await java.call("commit", { settings: a });
    await begin(b, 7);
    await java.send(topic, numbered(9, 10));
    const committed = { subscribe: topic, "kafka.isolation.level": "read_committed" };
    expect(await numbers({ subscribe: topic })).toEqual(range(0, 10));
    await expect.poll(() => numbers(committed), { timeout: 60_000 }).toEqual([2, 3, 4, 5, 6]);
    // Most of its batches are one offset with no row: a marker, or an aborted record.
    const running = await run(stream({ ...committed, ...EARLIEST, maxOffsetsPerTrigger: 1 }));
    expect((await running.numbers()).flat()).toEqual([2, 3, 4, 5, 6]);
    await java.call("abort", { settings: b });
    await expect.poll(async () => (await running.numbers()).flat(), { timeout: 60_000 }).toEqual([2, 3, 4, 5, 6, 9]);
  });

  test("passes over the gaps of a compacted topic", async () => {
    const settings = { "cleanup.policy": "compact", "segment.ms": 1, "min.cleanable.dirty.ratio": 0 };
    const keyed = range(0, 300).map((n) => ({ key: n % 50 ? "often" : `once ${n}`, value: `${n}`, timestamp: 1000 }));
    const topic = await newTopic(1, keyed, settings);
    await java.send(topic, [{ key: "last", value: "300" }]);
    const kept = [0, 50, 100, 150, 200, 250, 299, 300];
    await expect.poll(() => numbers({ subscribe: topic }), { timeout: 100_000, interval: 300 }).toEqual(kept);
    const running = await run(stream({ subscribe: topic, ...EARLIEST, maxOffsetsPerTrigger: 30 }));
    expect((await running.numbers()).flat()).toEqual(kept);
  });

  test("of many fetches keeps each partition in order, and shows a function no row but the topic's", async () => {
    const topic = await newTopic(2);
    const count = 440_000;
    await write(spark.range(count).selectExpr("int(id % 2) AS partition", "string(id) AS value"), { topic });
    const small = { subscribe: topic, "kafka.fetch.max.bytes": 1 };
    const rows = read(small).selectExpr("partition", "offset", "int(string(value)) AS n");
    expect(await rows.where("n = 2 * offset + partition").count()).toBe(count);
    expect(await rows.groupBy("partition").agg(F.first("n").alias("a"), F.last("n").alias("z")).orderBy("a").collect()).toEqual([
      { partition: 0, a: 0, z: count - 2 },
      { partition: 1, a: 1, z: count - 1 },
    ]);
    let calls = 0;
    const seen = F.udf(() => ++calls > 0, "boolean");
    expect(await read(small).where(seen("partition")).count()).toBe(count);
    expect(calls).toBe(count);
    const offsets = read({ subscribe: topic, minPartitions: 4 }).selectExpr(
      "count(*) AS n",
      "count(DISTINCT partition, offset) AS d",
    );
    expect(await offsets.collect()).toEqual([{ n: count, d: count }]);
    expect(await rows.limit(2).collect()).toEqual([0, 1].map((offset) => ({ partition: 0, offset, n: 2 * offset })));
    expect(await rows.join(rows.select("n"), "n").count()).toBe(count);
  });

  test("has a plain form, for DStreams", async () => {
    const topic = await newTopic(1, [
      ...numbered(0, 1),
      { key: "k", value: null, timestamp: 7, headers: [{ key: "h", value: "v" }] },
    ]);
    const reader = await openKafkaReader({ "kafka.bootstrap.servers": broker.address, subscribe: topic, ...EARLIEST });
    expect([await reader.offsets("starting"), await reader.offsets("latest")]).toEqual(
      [0, 2].map((n) => ({ [topic]: { 0: n } })),
    );
    expect(await reader.read({ [topic]: { 0: 1 } }, { [topic]: { 0: 2 } })).toEqual([
      { topic, partition: 0, offset: 1, timestamp: 7, key: bytes("k"), value: null, headers: [{ key: "h", value: bytes("v") }] },
    ]);
    await reader.close();
  });
});

describe("a stream", () => {
  test("starts at the latest offsets, finds new partitions, and resumes from its checkpoint", async () => {
    const [topic, checkpoint] = [await newTopic(1, numbered(0, 3)), newFolder()];
    const first = await run(stream({ subscribe: topic }), checkpoint);
    await java.send(topic, numbered(3, 5));
    expect((await first.numbers()).flat()).toEqual([3, 4]);
    await java.call("grow", { topic, count: 2 });
    await untilPartitions(topic, 2);
    await java.send(topic, numbered(5, 7, 1), { "client.id": "sees-the-new-partition" });
    expect((await first.numbers()).flat()).toEqual([3, 4, 5, 6]);
    await first.query.stop();
    await java.send(topic, numbered(7, 8));
    expect(await (await run(stream({ subscribe: topic, ...EARLIEST }), checkpoint)).numbers()).toEqual([[7]]);
  });

  test("opens the initial offsets of format version 1, and refuses a newer one", async () => {
    await newTopic(1, numbered(0, 4), {}, "stored");
    const withRecord = (change = (text: string) => text): string => {
      const checkpoint = newFolder();
      const text = fs.readFileSync("test/kafka/fixtures/source-v1/initial-offsets", "utf8");
      fs.mkdirSync(`${checkpoint}/sources/0`, { recursive: true });
      fs.writeFileSync(`${checkpoint}/sources/0/initial-offsets`, change(text));
      return checkpoint;
    };
    expect(await (await run(stream({ subscribe: "stored" }), withRecord())).numbers()).toEqual([[2, 3]]);
    const newer = withRecord((text) => text.replace('"version":1', '"version":2'));
    expect(await failureOf(stream({ subscribe: "stored" }), newer)).toMatch(/CHECKPOINT_TOO_NEW/);
  });

  test("shares maxOffsetsPerTrigger by volume, and reports its lag", async () => {
    const topic = await newTopic(3, [...numbered(0, 20), ...numbered(20, 30, 1), ...numbered(30, 31, 2)]);
    const frame = stream({ subscribe: topic, ...EARLIEST, maxOffsetsPerTrigger: 10 });
    const running = await run(frame, newFolder(), { availableNow: true });
    const batches = await running.numbers();
    expect(batches[0]).toEqual([0, 1, 2, 3, 4, 5, 20, 21, 22, 30]);
    expect(batches.flat().toSorted((a, b) => Number(a) - Number(b))).toEqual(range(0, 31));
    expect(running.query.recentProgress[0].sources[0]).toMatchObject({
      description: `KafkaV2[Subscribe[${topic}]]`,
      endOffset: { [topic]: { 0: 6, 1: 3, 2: 1 } },
      latestOffset: { [topic]: { 0: 20, 1: 10, 2: 1 } },
      metrics: { minOffsetsBehindLatest: "0", avgOffsetsBehindLatest: "7.0", maxOffsetsBehindLatest: "14" },
    });
    expect(await (await run(frame, newFolder(), { once: true })).numbers()).toEqual([range(0, 31)]);
  });

  test("waits for minOffsetsPerTrigger, but no longer than maxTriggerDelay", async () => {
    const topic = await newTopic(1, numbered(0, 1));
    const clock = new ManualClock();
    manualClocks.set("kafka", clock);
    const session = await SparkSession.builder().config("spark.millrace.manualClock", "kafka").create();
    const running = await run(stream({ subscribe: topic, ...EARLIEST, minOffsetsPerTrigger: 3, maxTriggerDelay: "1m" }, session));
    expect(await running.numbers()).toEqual([[0]]);
    await java.send(topic, numbered(1, 3));
    expect(await running.numbers()).toEqual([[0]]);
    await java.send(topic, numbered(3, 4));
    await running.numbers();
    await java.send(topic, numbered(4, 5));
    expect(await running.numbers()).toEqual([[0], [1, 2, 3]]);
    clock.advance(60_000);
    expect(await running.numbers()).toEqual([[0], [1, 2, 3], [4]]);
    await session.stop();
  });

  test("fails on lost data, or says so and goes on", async () => {
    const [topic, checkpoint] = [await newTopic(1, numbered(0, 2)), newFolder()];
    const options = { subscribe: topic, ...EARLIEST, "fetchOffset.numRetries": 0 };
    await (await run(stream(options), checkpoint, { availableNow: true })).numbers();
    await java.send(topic, numbered(2, 8));
    await java.call("expire", { topic, count: 5 });
    expect(await failureOf(stream(options), checkpoint)).toMatch(
      /KAFKA_DATA_LOSS.COULD_NOT_READ.*from 2 up to 5.*failOnDataLoss/,
    );
    const lenient = await run(stream({ ...options, failOnDataLoss: false }), checkpoint);
    expect(await lenient.numbers()).toEqual([[5, 6, 7]]);
    expect(await lenient.notice("KAFKA_DATA_LOSS")).toContain("from 2 up to 5");
    await lenient.query.stop();

    const beyond = { subscribe: topic, endingOffsets: JSON.stringify({ [topic]: { 0: 20 } }) };
    await expect(numbers(beyond)).rejects.toThrow(/KAFKA_DATA_LOSS.*from 8 up to 20/);
    expect(await numbers({ ...beyond, failOnDataLoss: false })).toEqual([5, 6, 7]);

    await java.call("delete", { topic });
    await untilPartitions(topic, 0);
    expect(await failureOf(stream(options), checkpoint)).toMatch(/KAFKA_DATA_LOSS.PARTITIONS_DELETED/);
    await newTopic(1, [], {}, topic);
    expect(await failureOf(stream(options), checkpoint)).toMatch(/PARTITION_OFFSET_CHANGED.*from 8 back to 0/);
  });

  test("puts each record into Parquet exactly once, through kill -9", async () => {
    const [topic, folder] = [await newTopic(3), newFolder()];
    await write(spark.range(6000).selectExpr("string(id) AS key", "string(id) AS value"), { topic });
    const endings = [];
    for (const killAfter of [1, 2, 3, 5, Number.POSITIVE_INFINITY]) {
      const child = spawn(process.execPath, ["test/services/kafka/to-parquet.js", broker.address, topic, folder], {
        stdio: ["ignore", "pipe", "inherit"],
      });
      createInterface({ input: child.stdout }).on("line", (batches) => Number(batches) >= killAfter && child.kill("SIGKILL"));
      const [status, signal] = await once(child, "exit");
      endings.push(signal ?? status);
    }
    expect([endings[0], endings.at(-1)]).toEqual(["SIGKILL", 0]);
    expect((await spark.read.parquet(`${folder}/output`).orderBy("n").collect()).map((row) => row.n)).toEqual(range(0, 6000));
  }, 300_000);
});

describe("the sink", () => {
  test("sends each key where Java's producer does", async () => {
    const [ours, theirs] = [await newTopic(7), await newTopic(7)];
    const keys = range(0, 300).map((n) => Uint8Array.from(range(0, n % 23), (i) => n * 37 + i * 101));
    await write(
      spark.createDataFrame(
        keys.map((key, n) => [key, `${n}`]),
        "key BINARY, value STRING",
      ),
      { topic: ours },
    );
    const chosen = [];
    for (const { value, partition } of await java.read(ours)) chosen[Number(Buffer.from(value).toString())] = partition;
    expect(chosen).toEqual(
      await java.send(
        theirs,
        keys.map((key) => ({ key, value: "" })),
      ),
    );
  });

  test.each(["none", ...CODECS])("writes what Java reads, compressed with %s", async (codec) => {
    const topic = await newTopic(2);
    const rows = spark.sql(`SELECT '${topic}' AS topic, 1 AS partition, IF(id = 0, NULL, 'é') AS key,
      IF(id = 1, NULL, unhex(repeat('00ff0a', 50))) AS value,
      IF(id = 2, array(named_struct('key', 'h', 'value', binary('v')), named_struct('key', 'h', 'value', binary(NULL))), NULL) AS headers
      FROM range(2000)`);
    await write(rows, { "kafka.compression.type": codec });
    const value = new Uint8Array(Buffer.from("00ff0a".repeat(50), "hex"));
    const headers = [bytes("v"), null].map((content) => ({ key: "h", value: content }));
    const differences = [{ key: null }, { value: null }, { headers }];
    expect(await java.read(topic)).toEqual(
      range(0, 2000).map((offset) => ({ partition: 1, offset, key: bytes("é"), value, headers: [], ...differences[offset] })),
    );
    expect(await read({ subscribe: topic }).where("length(value) = 150").count()).toBe(1999);
  });

  test("spreads rows without a key, fits its batches to the topic, and lets the broker create one", async () => {
    const topic = await newTopic(3, [], { "max.message.bytes": 5000 });
    await write(spark.range(1000).selectExpr("rpad(string(id), 100) AS value"), { topic });
    expect(await read({ subscribe: topic }).selectExpr("count(*) AS n", "count(DISTINCT partition) AS p").collect()).toEqual([
      { n: 1000, p: 3 },
    ]);
    await write(spark.sql("SELECT '1' AS value, 'overridden' AS topic"), {
      topic: "made-on-demand",
      "kafka.max.block.ms": 60_000,
    });
    expect(await numbers({ subscribe: "made-on-demand" })).toEqual([1]);
  });

  test("names a row that it cannot send", async () => {
    const topic = await newTopic(1, [], { "max.message.bytes": 5000 });
    const send = (columns: string, options: Options = { topic }): Promise<void> => write(spark.sql(`SELECT ${columns}`), options);
    await expect(send("repeat('x', 6000) AS value")).rejects.toThrow(/TOO_LARGE.*max.message.bytes/);
    await expect(send("repeat('x', 2000000) AS value")).rejects.toThrow(/TOO_LARGE.*kafka.max.request.size/);
    await expect(send("'x' AS value, 1 AS partition")).rejects.toThrow(/holds 1.*partitions 0 to 0/);
    await expect(send("'x' AS value, string(NULL) AS topic", {})).rejects.toThrow(/KAFKA_NULL_TOPIC_IN_DATA/);
    await expect(send("'x' AS value", { topic: "no spaces" })).rejects.toThrow(/INVALID_TOPIC/);
    expect(await numbers({ subscribe: topic })).toEqual([]);
  });
});

describeKafkaStream(server, newTopic);

describe("security", () => {
  const login = (mechanism: string, password = PASSWORD): Options => ({
    "kafka.sasl.mechanism": mechanism,
    "kafka.sasl.jaas.config": jaas(
      mechanism === "PLAIN" ? "plain.PlainLoginModule" : "scram.ScramLoginModule",
      `username="reader" password="${password}"`,
    ),
  });
  const at = (listener: string, protocol: string): Options => ({
    subscribe: "guarded",
    "kafka.bootstrap.servers": broker.addresses[listener],
    "kafka.security.protocol": protocol,
  });
  const store = (kind: string, file: string, password = STORE_PASSWORD): Options => ({
    [`kafka.ssl.${kind}.location`]: `${stores}/${file}`,
    [`kafka.ssl.${kind}.password`]: password,
  });
  const secure = (): Options => ({ ...at("SECURE", "SASL_SSL"), ...login("PLAIN") });
  const mutual = (): Options => ({ ...at("MUTUAL", "SSL"), ...store("truststore", "trust.pem") });

  beforeAll(() => newTopic(1, numbered(0, 2), {}, "guarded").then(() => {}));

  test.each(["PLAIN", "SCRAM-SHA-256", "SCRAM-SHA-512"])("logs in with %s, and never shows a password", async (mechanism) => {
    expect(await numbers({ ...at("SASL", "SASL_PLAINTEXT"), ...login(mechanism) })).toEqual([0, 1]);
    const message = await failureOf(stream({ ...at("SASL", "SASL_PLAINTEXT"), ...login(mechanism, "wrong-secret") }));
    expect(message).toMatch(/AUTHENTICATION_FAILED.*username and password/);
    expect(message).not.toContain("wrong-secret");
  });

  test("logs in again on the same connection once a login has run out", async () => {
    const options = clientOptions({ ...at("SASL", "SASL_PLAINTEXT"), ...login("SCRAM-SHA-512") });
    const connection = new BrokerConnection(options.bootstrap[0], options, undefined);
    onTestFinished(() => connection.close());
    const describeTopic = async () => (await connection.request(metadata(["guarded"], false))).topics[0].name;
    await describeTopic();
    const expiry = Date.now() + LOGIN_LIFETIME_MS;
    await until(() => Date.now() > expiry);
    expect(await Promise.all([describeTopic(), describeTopic()])).toEqual(["guarded", "guarded"]);
  });

  test("takes stores as PEM, JKS and PKCS12", async () => {
    const inline = { "kafka.ssl.truststore.certificates": fs.readFileSync(`${stores}/trust.pem`, "utf8").replaceAll("\n", " ") };
    for (const trust of [inline, ...["trust.pem", "trust.jks", "trust.p12"].map((file) => store("truststore", file))])
      expect(await numbers({ ...secure(), ...trust })).toEqual([0, 1]);
    for (const file of ["key.jks", "key.p12"]) expect(await numbers({ ...mutual(), ...store("keystore", file) })).toEqual([0, 1]);
  });

  test("carries many megabytes over TLS", async () => {
    const [options, topic] = [{ ...secure(), ...store("truststore", "trust.pem") }, await newTopic(2)];
    await write(spark.range(20_000).selectExpr("lpad(string(id), 500, '0') AS value"), { ...options, topic });
    expect((await numbers({ ...options, subscribe: topic })).toSorted((a, b) => Number(a) - Number(b))).toEqual(range(0, 20_000));
  });

  test("checks the broker's name, unless told not to", async () => {
    const byName = { ...secure(), ...store("truststore", "trust.pem") };
    // The same address, by a name that the certificate lacks.
    byName["kafka.bootstrap.servers"] = broker.addresses.SECURE.replace("127.0.0.1", "127.1");
    await expect(numbers(byName)).rejects.toThrow(/TLS_FAILED.*a name that its certificate has/s);
    expect(await numbers({ ...byName, "kafka.ssl.endpoint.identification.algorithm": "" })).toEqual([0, 1]);
  });

  test("says which setting is wrong", async () => {
    const cases: [Options, RegExp][] = [
      [secure(), /TLS_FAILED.*kafka.ssl.truststore.location/],
      [{ ...secure(), ...store("truststore", "trust.jks", "wrong") }, /kafka.ssl.truststore.password/],
      [{ ...secure(), ...store("truststore", "trust.pem"), ...login("SCRAM-SHA-256") }, /does not offer.*SCRAM-SHA-256/],
      [{ ...mutual(), ...store("keystore", "key.p12", "wrong") }, /kafka.ssl.keystore.password/],
      [mutual(), /client certificate/],
      [{ ...at("PLAINTEXT", "SASL_PLAINTEXT"), ...login("PLAIN") }, /kafka.security.protocol/],
      [at("PLAINTEXT", "SSL"), /kafka.security.protocol/],
      [at("SASL", "PLAINTEXT"), /kafka.security.protocol/],
      [at("MUTUAL", "PLAINTEXT"), /kafka.security.protocol/],
    ];
    for (const [options, message] of cases) await expect(numbers(options)).rejects.toThrow(message);
  });

  test("keeps secrets out of progress and checkpoints", async () => {
    const [options, checkpoint] = [{ ...secure(), ...store("truststore", "trust.jks"), ...EARLIEST }, newFolder()];
    const writer = stream(options).selectExpr("string(n) AS value").writeStream.format("kafka");
    const query = await writer.options({ ...options, topic: await newTopic(), checkpointLocation: checkpoint }).start();
    await query.processAllAvailable();
    const files = fs.readdirSync(checkpoint, { recursive: true, withFileTypes: true }).filter((entry) => entry.isFile());
    const texts = [
      JSON.stringify(query.recentProgress),
      ...files.map((file) => fs.readFileSync(`${file.parentPath}/${file.name}`, "latin1")),
    ];
    expect(query.recentProgress[0].sink.numOutputRows).toBe(2);
    expect(texts.join()).not.toMatch(new RegExp(`${PASSWORD}|${STORE_PASSWORD}`));
  });
});

test("millrace create-topic says when the topic exists, or cannot be made", async () => {
  const create = (...args: string[]) =>
    promisify(execFile)(process.execPath, ["dist/cli/main.js", "create-topic", "--bootstrap-server", broker.address, ...args]);
  const topic = await newTopic(2);
  await expect(create(topic)).rejects.toThrow(/exists already, with 2 partitions/);
  await expect(create("copies", "--replication-factor", "3")).rejects.toThrow(/INVALID_REPLICATION_FACTOR/);
});

test("the tutorial gives the same results on the embedded engine and on Spark", async () => {
  const results = async (env: Record<string, string>) => {
    const { cell } = await runNotebook("04-kafka", { KAFKA_BROKERS: broker.address, ...env });
    await java.call("delete", { topic: "tripdata" });
    await untilPartitions("tripdata", 0);
    expect(cell("%%bash").text).toContain("Created the topic tripdata with 8 partitions.");
    expect(cell("console.log(folder").text).toMatch(/batch.*\.parquet.*stream.*_spark_metadata.*\.parquet/s);
    return { settings: cell("%%configure").text, tables: [cell("records.groupBy").rows, cell("const takings").rows] };
  };
  const embedded = await results({});
  expect(embedded.settings).toMatch(/Kafka connector is built in.*embedded engine: spark.dynamicAllocation.enabled\./s);
  expect(embedded.tables[1].map((row) => row.slice(0, 3).join())).toEqual([
    "folder,vendorid,trips",
    "string,string,bigint",
    ...["batch", "stream"].flatMap((folder) => [`${folder},1,200`, `${folder},2,800`]),
  ]);
  expect((await results({ SPARK_REMOTE: (await sharedSpark()).url })).tables).toEqual(embedded.tables);
}, 600_000);

test("a broker's restart loses and repeats nothing, and a query can be stopped while it waits", async () => {
  const [input, output] = [await newTopic(2), await newTopic(2)];
  const fill = (from: number, until: number): Promise<void> =>
    write(spark.range(from, until).selectExpr("string(id) AS key", "string(id) AS value"), { topic: input });
  const patient = { ...server(), "kafka.default.api.timeout.ms": 500_000 };
  await fill(0, 3000);
  const copy = await stream({ ...patient, subscribe: input, ...EARLIEST, maxOffsetsPerTrigger: 40 })
    .selectExpr("string(n) AS key", "string(n) AS value")
    .writeStream.format("kafka")
    .options({ ...patient, topic: output, checkpointLocation: newFolder() })
    .start();
  const waiting = await run(stream({ ...patient, subscribe: input }));
  const impatient = await run(stream({ subscribe: input, "kafkaConsumer.pollTimeoutMs": 3000 }));
  await until(() => copy.recentProgress.length > 2);
  await broker.kill();
  expect(await noticeOf(copy, "KAFKA_UNREACHABLE")).toContain(broker.address);
  await waiting.notice("KAFKA_UNREACHABLE");
  await waiting.query.stop();
  await expect(impatient.query.awaitTermination()).rejects.toThrow(/KAFKA_UNREACHABLE.*Gave up/);
  await expect(numbers({ subscribe: input })).rejects.toThrow(
    /KAFKA_UNREACHABLE.*nothing listens there.*kafka.bootstrap.servers/,
  );
  await broker.restart();
  await fill(3000, 3100);
  await copy.processAllAvailable();
  expect((await numbers({ subscribe: output })).toSorted((a, b) => Number(a) - Number(b))).toEqual(range(0, 3100));
  expect(copy.notices).toEqual([]);
}, 600_000);

test("in a cluster of two brokers, the death of one loses and repeats nothing", async () => {
  const second = await startKafka({ joining: broker });
  onTestFinished(() => second.stop());
  const patient = { "kafka.bootstrap.servers": `${second.address},${broker.address}`, "kafka.default.api.timeout.ms": 500_000 };
  for (const topic of ["replicated-in", "replicated-out"]) {
    const flags = ["--bootstrap-server", broker.address, "--partitions", "4", "--replication-factor", "2"];
    await promisify(execFile)(process.execPath, ["dist/cli/main.js", "create-topic", topic, ...flags]);
    await untilPartitions(topic, 4);
  }
  const fill = (from: number, until: number): Promise<void> =>
    write(spark.range(from, until).selectExpr("string(id) AS key", "string(id) AS value"), {
      ...patient,
      topic: "replicated-in",
    });
  await fill(0, 3000);
  const copy = await stream({ ...patient, subscribe: "replicated-in", ...EARLIEST, maxOffsetsPerTrigger: 40 })
    .selectExpr("string(n) AS key", "string(n) AS value")
    .writeStream.format("kafka")
    .options({ ...patient, topic: "replicated-out", checkpointLocation: newFolder() })
    .start();
  await until(() => copy.recentProgress.length > 2);
  await second.kill();
  expect(await noticeOf(copy, "KAFKA_UNREACHABLE")).toContain(second.address);
  await fill(3000, 3100);
  await copy.processAllAvailable();
  expect((await numbers({ ...patient, subscribe: "replicated-out" })).toSorted((a, b) => Number(a) - Number(b))).toEqual(
    range(0, 3100),
  );
}, 600_000);
