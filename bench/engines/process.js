/** An engine is a child process that takes a job as a line of JSON, and answers with a line that starts with `RESULT`. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { createInterface } from "node:readline";
import { fileURLToPath } from "node:url";
import { kafkaConnectorJars, sparkEnvironment } from "../../scripts/services/spark.js";
import { digest, quote, run } from "../duck.js";

const here = (file) => fileURLToPath(new URL(file, import.meta.url));

/** Gives `work` a folder for its answer, and adds the answer's digest to what it measured. */
async function withAnswer(work) {
  const folder = mkdtempSync(path.join(tmpdir(), "millrace-bench-"));
  try {
    const output = path.join(folder, "answer");
    const measured = await work({ checkpoint: path.join(folder, "checkpoint"), output });
    return { ...measured, answer: await digest(output) };
  } finally {
    rmSync(folder, { recursive: true, force: true });
  }
}

function start(name, program, args, env) {
  const launchedAt = Date.now();
  const child = spawn(program, args, { env });
  const exited = once(child, "exit");
  const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
  let log = "";
  child.stderr.on("data", (text) => {
    log = (log + text).slice(-4000);
  });
  const ask = async (job) => {
    child.stdin.write(`${JSON.stringify(job)}\n`);
    for (let line = await lines.next(); !line.done; line = await lines.next()) {
      if (line.value.startsWith("RESULT ")) return JSON.parse(line.value.slice("RESULT ".length));
    }
    throw new Error(`${name} failed:\n${log}`);
  };
  const stop = () => {
    child.stdin.end();
    return exited;
  };
  return { launchedAt, stop, run: (job) => withAnswer((places) => ask({ ...job, ...places })) };
}

export function startMillrace() {
  const { SPARK_REMOTE: _, ...env } = process.env;
  return start("Millrace", process.execPath, [here("millrace.js")], env);
}

/** With `tuned`, it has the memory and the connector that the large workloads need; without, Spark's defaults. */
export function startPySpark({ tuned }) {
  const env = sparkEnvironment();
  const settings = tuned ? { "spark.driver.memory": "6g", "spark.jars": kafkaConnectorJars() } : {};
  return start("PySpark", env.PYSPARK_PYTHON, [here("spark.py"), JSON.stringify(settings)], env);
}

/** One statement in this process, with no batches and no checkpoint. */
export function runBare(statement) {
  return withAnswer(async ({ output }) => {
    const started = performance.now();
    await run(`COPY (${statement}) TO ${quote(output)} (FORMAT parquet, PER_THREAD_OUTPUT)`);
    return { seconds: (performance.now() - started) / 1000 };
  });
}
