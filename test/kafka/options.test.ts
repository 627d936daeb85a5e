/** What fails without a broker. The only address is that of a server which never answers. */
import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { afterAll, expect, test } from "vitest";
import { failureOf, spark } from "../connectors/support.js";

const silent = createServer((socket) => socket.resume().on("error", () => {})).listen(0, "127.0.0.1");
await once(silent, "listening");
afterAll(() => void silent.close());

const address = `127.0.0.1:${(silent.address() as AddressInfo).port}`;
const SERVER = { "kafka.bootstrap.servers": address, "kafka.socket.connection.setup.timeout.ms": 200 };
const TOPIC = { ...SERVER, subscribe: "t" };
const SASL = { ...TOPIC, "kafka.security.protocol": "sasl_ssl" };

test.each([
  [SERVER, /exactly one of the options subscribe/],
  [{ ...TOPIC, assign: "{}" }, /not subscribe and assign/],
  [{ ...SERVER, subscribe: " , " }, /at least one topic/],
  [{ ...SERVER, assign: '{"t":[-1]}' }, /"assign" must be JSON/],
  [{ ...SERVER, subscribePattern: "t.*+" }, /"subscribePattern" must be a regular expression/],
  [{ subscribe: "t" }, /"kafka.bootstrap.servers" is missing/],
  [{ ...TOPIC, "kafka.bootstrap.servers": "Endpoint=x;Key=hunter22" }, /host:port, but is "…"/],
  [{ ...TOPIC, startingOffsets: "latest" }, /batch read.*cannot be latest/],
  [{ ...TOPIC, endingOffsets: '{"t":{"0":-2}}' }, /cannot be earliest/],
  [{ ...TOPIC, startingOffsets: '{"t":{"0":"1"}}' }, /"startingOffsets" must be/],
  [{ ...TOPIC, startingTimestamp: "yesterday" }, /"startingTimestamp" must be a whole number/],
  [{ ...TOPIC, "kafka.auto.offset.reset": "earliest" }, /Set "startingOffsets"/],
  [{ ...TOPIC, "kafka.value.deserializer": "x" }, /always binary/],
  [{ ...TOPIC, "kafka.isolation.level": "serializable" }, /one of read_uncommitted, read_committed/],
  [SASL, /"kafka.sasl.mechanism" is missing/],
  [{ ...SASL, "kafka.sasl.mechanism": "GSSAPI" }, /UNSUPPORTED.*GSSAPI/],
  [{ ...SASL, "kafka.sasl.mechanism": "PLAIN", "kafka.sasl.jaas.config": "M required;" }, /needs a username and a password/],
  [{ ...TOPIC, "kafka.security.protocol": "SSL", "kafka.ssl.truststore.location": "absent.jks" }, /truststore.*absent.jks/],
  [TOPIC, /KAFKA_UNREACHABLE.*127.0.0.1.*did not answer in time/],
])("a batch read with %j", async (options, message) => {
  await expect(spark.read.format("kafka").options(options).load().count()).rejects.toThrow(message);
});

test.each([
  [{ ...TOPIC, endingOffsets: "latest" }, /cannot take "endingOffsets"/],
  [{ ...TOPIC, maxOffsetsPerTrigger: 0 }, /1 or more/],
  [{ ...TOPIC, minOffsetsPerTrigger: 5, maxOffsetsPerTrigger: 4 }, /must not be above/],
  [TOPIC, /KAFKA_UNREACHABLE/],
])("a stream with %j", async (options, message) => {
  expect(await failureOf(spark.readStream.format("kafka").options(options).load())).toMatch(message);
});

test("the schema is fixed, and known without a broker", async () => {
  const reader = () => spark.readStream.format("kafka").options(TOPIC);
  expect((await reader().load().schema()).fields.map(({ name }) => name).join()).toBe(
    "key,value,topic,partition,offset,timestamp,timestampType",
  );
  await expect(reader().schema("n INT").load().schema()).rejects.toThrow(/from_json/);
});

test.each([
  ["'v' AS value", { topic: undefined }, "append", /needs a topic/],
  ["'v' AS other", {}, "append", /'value' not found.*to_json/],
  ["1 AS value", {}, "append", /"value" must be BINARY or STRING.*is INT/],
  ["'v' AS value, 1L AS partition", {}, "append", /"partition" must be INT/],
  ["'v' AS value", {}, "overwrite", /"overwrite" is not allowed/],
  ["'v' AS value", { "kafka.acks": 0 }, "append", /UNSUPPORTED.*kafka.acks/],
  ["'v' AS value", { "kafka.partitioner.class": "a.B" }, "append", /names Java code/],
  ["'v' AS value", { "kafka.compression.type": "brotli" }, "append", /one of none, gzip/],
])("writing %s with %j in the mode %s", async (columns, options, mode, message) => {
  const given = Object.entries({ ...SERVER, topic: "t", ...options }).filter(([, value]) => value !== undefined);
  const writer = spark.sql(`SELECT ${columns}`).write.format("kafka").mode(mode);
  await expect(writer.options(Object.fromEntries(given)).save()).rejects.toThrow(message);
});
