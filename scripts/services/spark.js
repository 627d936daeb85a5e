import { spawnSync } from "node:child_process";
import { mkdtempSync, readdirSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { mavenJars, requireJava } from "./maven.js";
import { accepts, freePorts } from "./ports.js";
import { startServer } from "./process.js";
import { pythonEnvironment } from "./python.js";

export const SPARK_VERSION = "4.3.0";
/** What the Kafka connector needs beyond Spark's own jars. */
const KAFKA_JARS = /^(spark-sql-kafka|spark-token-provider-kafka|kafka-clients|commons-pool2)/;

/** A Python with PySpark, which holds all of Spark. */
export function sparkPython() {
  requireJava();
  return pythonEnvironment("spark", [`pyspark[connect]==${SPARK_VERSION}`, "pandas<3"]).program("python");
}

/** The Kafka connector's jars, as `--jars` and `spark.jars` take them. */
export function kafkaConnectorJars() {
  const folder = mavenJars("spark-kafka", [`org.apache.spark:spark-sql-kafka-0-10_2.13:${SPARK_VERSION}`]);
  const jars = readdirSync(folder).filter((name) => KAFKA_JARS.test(name));
  return jars.map((name) => path.join(folder, name)).join(",");
}

export function install() {
  sparkPython();
  kafkaConnectorJars();
}

/** The environment in which Spark uses the private Python and this Node, and binds to loopback. */
export function sparkEnvironment() {
  const python = sparkPython();
  const locate = "import importlib.util as u; print(u.find_spec('pyspark').submodule_search_locations[0])";
  const home = spawnSync(python, ["-c", locate], { encoding: "utf8" }).stdout.trim();
  const own = {
    SPARK_HOME: home,
    SPARK_LOCAL_IP: "127.0.0.1",
    PYSPARK_PYTHON: python,
    PYSPARK_DRIVER_PYTHON: python,
    MILLRACE_NODE: process.execPath,
  };
  const { SPARK_REMOTE: _, ...inherited } = process.env;
  return { ...inherited, ...own };
}

/** Starts one of Spark's programs in a temporary folder, and waits until it listens on `port`. */
async function startProgram(name, args, port) {
  const env = sparkEnvironment();
  if (await accepts(port)) throw new Error(`Port ${port} is in use. Stop what listens there, or choose another port.`);
  const folder = mkdtempSync(path.join(tmpdir(), "millrace-spark-"));
  const isWindows = process.platform === "win32";
  const program = path.join(env.SPARK_HOME, "bin", isWindows ? `${name}.cmd` : name);
  return startServer("Spark", program, args, {
    cwd: folder,
    env: { ...env, SPARK_LOCAL_DIRS: folder, SPARK_WORKER_DIR: folder },
    shell: isWindows,
    isReady: () => accepts(port),
    afterExit: () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 }),
  });
}

/** Starts a Spark Connect server on loopback, with the Kafka connector. */
export async function startSpark({ port, master = "local[*]", conf = {} } = {}) {
  const chosen = port ?? (await freePorts(1))[0];
  const settings = {
    "spark.connect.grpc.binding.address": "127.0.0.1",
    "spark.connect.grpc.binding.port": chosen,
    "spark.driver.host": "127.0.0.1",
    "spark.ui.enabled": false,
    // The default of 200 makes every small stateful batch take many seconds on one machine.
    "spark.sql.shuffle.partitions": 2,
    // The default of 15 s is too little for a Python worker on a busy machine.
    "spark.python.authenticate.socketTimeout": "120s",
    ...conf,
  };
  const args = [
    ...["--master", master, "--class", "org.apache.spark.sql.connect.service.SparkConnectServer", "--jars", kafkaConnectorJars()],
    ...Object.entries(settings).flatMap(([key, value]) => ["--conf", `${key}=${value}`]),
    "spark-internal",
  ];
  return { url: `sc://127.0.0.1:${chosen}`, port: chosen, ...(await startProgram("spark-submit", args, chosen)) };
}

/** Starts a standalone master and workers of one core each, on loopback. */
export async function startCluster(workerCount) {
  const [masterPort, masterUi, ...workerPorts] = await freePorts(2 + 2 * workerCount);
  const master = `spark://127.0.0.1:${masterPort}`;
  const at = (port, ui) => ["--host", "127.0.0.1", "--port", `${port}`, "--webui-port", `${ui}`];
  const startWorker = (i) => {
    const [port, ui] = workerPorts.slice(2 * i);
    return startProgram(
      "spark-class",
      ["org.apache.spark.deploy.worker.Worker", ...at(port, ui), "--cores", "1", "--memory", "1g", master],
      port,
    );
  };
  const starts = await Promise.allSettled([
    startProgram("spark-class", ["org.apache.spark.deploy.master.Master", ...at(masterPort, masterUi)], masterPort),
    ...Array.from({ length: workerCount }, (_, i) => startWorker(i)),
  ]);
  const stop = () => Promise.all(starts.map((start) => start.value?.stop()));
  const failed = starts.find((start) => start.status === "rejected");
  if (!failed) return { master, stop };
  await stop();
  throw failed.reason;
}
