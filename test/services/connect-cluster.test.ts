import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { functions as F, SparkSession } from "millrace";
import { afterAll, beforeAll, expect, test } from "vitest";
import { startCluster, startSpark } from "../../scripts/services/spark.js";

const TOKEN = "not-for-outputs";
const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-cluster-"));
const conf = {
  "spark.connect.authenticate.token": TOKEN,
  "spark.executor.memory": "512m",
  "spark.scheduler.minRegisteredResourcesRatio": 1,
  "spark.scheduler.maxRegisteredResourcesWaitingTime": "120s",
  "spark.cores.max": 2,
  // So short that a result of any length needs several streams.
  "spark.connect.execute.reattachable.senderMaxStreamDuration": "1s",
};
let cluster;
let server;
let spark;

beforeAll(async () => {
  cluster = await startCluster(2);
  server = await startSpark({ master: cluster.master, conf });
  spark = await SparkSession.builder().remote(`${server.url}/;token=${TOKEN}`).create();
}, 400_000);

afterAll(async () => {
  await spark?.stop();
  await server?.stop();
  await cluster?.stop();
  fs.rmSync(folder, { recursive: true, force: true });
});

test("a UDF runs on both workers, in a statement that outlasts its stream", async () => {
  const { writeFileSync, readdirSync } = fs;
  const meeting = fs.mkdtempSync(path.join(folder, "meeting-"));
  // Each task waits for the other, which with one core for each worker can only be on the other one.
  const meet = F.udf((n) => {
    writeFileSync(`${meeting}/${n}`, "");
    while (readdirSync(meeting).length < 2) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 20);
    return process.cwd();
  }, "string");
  const rows = await spark.range(0, 2, 1, 2).select(meet("id").alias("place")).collect();
  expect(new Set(rows.map(({ place }) => place)).size).toBe(2);
});

test("the token is needed, and is never shown", async () => {
  await expect(SparkSession.builder().remote(`${server.url}/;token=wrong`).create()).rejects.toMatchObject({
    errorClass: "MILLRACE_NOT_AUTHENTICATED",
  });
  expect(await spark.conf.get("spark.remote")).toMatch(/^sc:\/\/127\.0\.0\.1:\d+\/;user_id=[^;]*;session_id=[\w-]+$/);
});

test("a restarted server is reported with the queries that were lost", async () => {
  const checkpoint = path.join(folder, "checkpoint");
  const stream = spark.readStream.text(fs.mkdtempSync(path.join(folder, "in-")));
  const query = await stream.writeStream.format("noop").queryName("overnight").option("checkpointLocation", checkpoint).start();
  await server.stop("SIGKILL");
  server = await startSpark({ port: server.port, conf: { "spark.connect.authenticate.token": TOKEN } });
  await expect(query.awaitTermination()).rejects.toThrow(`These queries were lost: overnight (checkpoint ${checkpoint})`);
  await expect(spark.range(1).collect()).rejects.toThrow(/has restarted.*%%configure -f/);
}, 300_000);
