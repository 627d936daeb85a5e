import { execFile } from "node:child_process";
import { randomBytes } from "node:crypto";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { promisify } from "node:util";
import { mavenJars, requireJava } from "./maven.js";
import { accepts, freePorts } from "./ports.js";
import { startServer } from "./process.js";

export const KAFKA_VERSION = "4.4.0";
/** For a JVM that must start quickly, and does little. */
export const QUICK_JVM = ["-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-Xmx512m"];
const READY = "Kafka Server started";
// The broker says that it is ready at the level INFO.
const LOGGING = ["defaultLogLevel=warn", "log.kafka.server.KafkaRaftServer=info"].map(
  (setting) => `-Dorg.slf4j.simpleLogger.${setting}`,
);

/** The class path of the broker, its tools and the Java client. */
export function install() {
  requireJava();
  const kafka = ["kafka_2.13", "kafka-tools"].map((name) => `org.apache.kafka:${name}:${KAFKA_VERSION}`);
  return path.join(mavenJars("kafka", [...kafka, "org.slf4j:slf4j-simple:1.7.36"]), "*");
}

/** The arguments with which `java` runs a main class, or a source file, with Kafka's jars. */
export function javaArguments(main, args, jvm = QUICK_JVM) {
  return [...jvm, ...LOGGING, "-cp", install(), main, ...args];
}

/**
 * Starts a cluster of one node on loopback, with its data in a temporary folder. `protocols` adds a listener for each of its
 * names, and `properties` and `formatArgs` set those up. With `joining`, a result of this function, it adds a broker to that cluster.
 */
export async function startKafka({ port, protocols = {}, properties = {}, formatArgs = [], jvm = QUICK_JVM, joining } = {}) {
  if (port && (await accepts(port)))
    throw new Error(`Port ${port} is in use. Stop what listens there, or choose another with --port.`);
  const listeners = Object.entries({ CONTROLLER: "PLAINTEXT", PLAINTEXT: "PLAINTEXT", ...protocols });
  const ports = (await freePorts(listeners.length)).map((free, i) => (i === 1 && port) || free);
  const addresses = Object.fromEntries(listeners.map(([name], i) => [name, `127.0.0.1:${ports[i]}`]));
  const urls = listeners.slice(joining ? 1 : 0).map(([name]) => `${name}://${addresses[name]}`);
  const clusterId = joining?.clusterId ?? randomBytes(16).toString("base64url");
  const folder = mkdtempSync(path.join(tmpdir(), "millrace-kafka-"));
  const remove = () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  const settings = {
    "process.roles": joining ? "broker" : "broker,controller",
    "node.id": joining ? ports[1] : 1,
    "controller.quorum.voters": `1@${(joining?.addresses ?? addresses).CONTROLLER}`,
    "controller.listener.names": "CONTROLLER",
    listeners: urls.join(),
    "advertised.listeners": urls.join(),
    "listener.security.protocol.map": listeners.map((pair) => pair.join(":")).join(),
    "log.dirs": path.join(folder, "data"),
    "offsets.topic.replication.factor": 1,
    "offsets.topic.num.partitions": 1,
    "transaction.state.log.replication.factor": 1,
    "transaction.state.log.min.isr": 1,
    "transaction.state.log.num.partitions": 1,
    "group.initial.rebalance.delay.ms": 0,
    "log.cleaner.dedupe.buffer.size": 8 << 20,
    ...properties,
  };
  const file = path.join(folder, "server.properties");
  writeFileSync(
    file,
    Object.entries(settings)
      .map(([key, value]) => `${key}=${String(value).replaceAll("\\", "\\\\")}\n`)
      .join(""),
  );
  const start = () =>
    startServer("Kafka", "java", javaArguments("kafka.Kafka", [file], jvm), { isReady: (log) => log.includes(READY) });
  let broker;
  try {
    await promisify(execFile)(
      "java",
      javaArguments("kafka.tools.StorageTool", ["format", `--cluster-id=${clusterId}`, "--config", file, ...formatArgs]),
    );
    broker = await start();
  } catch (error) {
    remove();
    throw error;
  }
  return {
    address: addresses.PLAINTEXT,
    addresses,
    clusterId,
    log: () => broker.log(),
    exited: () => broker.exited,
    /** Kills the broker and keeps its data, for `restart`. */
    kill: () => broker.stop("SIGKILL"),
    async restart() {
      broker = await start();
    },
    stop: () => broker.stop("SIGKILL").then(remove),
  };
}
