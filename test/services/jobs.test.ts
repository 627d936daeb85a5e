import { execFile } from "node:child_process";
import path from "node:path";
import { promisify } from "node:util";
import { SparkSession } from "millrace";
import { expect, onTestFinished, test } from "vitest";
import { startKafka } from "../../scripts/services/kafka.js";
import { install } from "../../scripts/services/livy.js";
import {
  addNumbers,
  COPY_APP,
  copiedNumbers,
  driversIn,
  eventually,
  millrace,
  root,
  serve,
  upTo,
  write,
} from "../jobs/support.js";
import { sharedSpark } from "../support/services.js";

const python = install().program("python");
const run = async (program: string, ...args: string[]) => JSON.parse((await promisify(execFile)(program, args)).stdout);

test("the Livy client for Python runs, follows and deletes batches", async () => {
  const app = write(
    "apps/product.ts",
    `import { SparkSession } from "millrace";
    const spark = await SparkSession.builder().getOrCreate();
    const product = spark.sql("select int(?) * int(?) as n", [process.argv[2], await spark.conf.get("spark.factor", "1")]);
    console.log("product", (await product.collect())[0].n);`,
  );
  const { url } = await serve("python", ["--users-file", write("users", "etl:sesame\n")]);
  expect(await run(python, "test/services/livy_client.py", url, app, "sesame")).toEqual({
    states: ["success", "dead"],
    log: expect.arrayContaining(["product 42"]),
    page: ["product 42"],
    left: [0],
    deleted: null,
    anonymous: 401,
  });
});

test("curl runs a job on Spark, which is killed, restarted and complete without duplicates", async () => {
  const spark = await sharedSpark();
  const server = await serve("curl");
  const curl = (route: string, ...args: string[]) =>
    run(
      "curl",
      "--silent",
      "--noproxy",
      "*",
      "-H",
      "Content-Type: application/json",
      "-H",
      "X-Requested-By: me",
      ...args,
      server.url + route,
    );
  const conf = { "spark.remote": spark.url, "spark.driver.supervise": "true" };
  const request = { file: write("apps/copy.ts", `${COPY_APP} console.log(spark);`), args: [path.join(root, "copy")], conf };
  addNumbers("copy", 0, 3);
  const { id } = await curl("/batches", "-X", "POST", "--data", JSON.stringify(request));
  const log = async () => (await curl(`/batches/${id}/log`)).log.join("\n");
  await eventually(log).toContain("finished batch");
  expect(await log()).toContain("Spark Connect");
  process.kill(driversIn(await log())[0], "SIGKILL");
  // Until the new run has started, the old one goes on in Spark.
  await eventually(log).toMatch(/Restart 1.*Query copy started/s);
  addNumbers("copy", 3, 6);
  await eventually(log).toContain("finished batch 5");
  expect(await curl(`/batches/${id}/state`)).toEqual({ id, state: "running" });
  expect(await curl(`/batches/${id}`, "-X", "DELETE")).toEqual({ msg: "deleted" });
  expect(await copiedNumbers("copy")).toEqual(upTo(6));
}, 300_000);

test("the Kafka example counts words, and goes on from its checkpoint", async () => {
  const kafka = await startKafka();
  onTestFinished(kafka.stop);
  const spark = await SparkSession.builder().create();
  onTestFinished(() => spark.stop());
  const example = path.resolve("examples/kafka-word-count.ts");
  for (const [line, counts] of [
    ["to be or not to", /\|\s*to\|\s+2\|\n\|\s*be\|\s+1\|/],
    ["be be", /Batch: 1\n.*\|\s*be\|\s+3\|\n\|\s*to\|\s+2\|/s],
  ] as const) {
    const options = { "kafka.bootstrap.servers": kafka.address, topic: "lines" };
    await spark.sql("select ? as value", [line]).write.format("kafka").options(options).save();
    const job = millrace(["submit", example, ...kafka.address.split(":"), "lines", "checkpoint"]);
    await job.prints("finished batch");
    await job.prints(counts);
    expect((await job.stop()).status).toBe(0);
  }
}, 300_000);
