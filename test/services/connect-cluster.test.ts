import fs from "node:fs";
import path from "node:path";
import { functions as F, SparkSession } from "millrace";
import { afterAll, beforeAll, expect, test, vi } from "vitest";
import { startCluster, startSpark } from "../../scripts/services/spark.js";
import { temporaryFolders } from "../support/folders.js";

const TOKEN = "not-for-outputs";
const folder = temporaryFolders("cluster").root;
const KEEP_ALIVE = "spark.millrace.connect.keepAliveSeconds";
const PATIENCE = { timeout: 100_000, interval: 100 };
const stall = path.join(folder, "stall");
/** Python runs this as it starts. The batch worker that finds the file takes longer than Spark waits. */
const SITE_CUSTOMIZE = `
import os, sys, time
if "foreach_batch_worker" in " ".join(sys.orig_argv) and os.path.exists(${JSON.stringify(stall)}):
    os.remove(${JSON.stringify(stall)})
    time.sleep(12)
    os._exit(1)
`;
const conf = {
  "spark.connect.authenticate.token": TOKEN,
  "spark.executor.memory": "512m",
  "spark.scheduler.minRegisteredResourcesRatio": 1,
  "spark.scheduler.maxRegisteredResourcesWaitingTime": "120s",
  "spark.cores.max": 2,
  // So short that a result of any length needs several streams.
  "spark.connect.execute.reattachable.senderMaxStreamDuration": "1s",
  "spark.connect.session.manager.defaultSessionTimeout": "15s",
  "spark.connect.session.manager.maintenanceInterval": "500ms",
};
let cluster;
let server;
let spark;

function connect(keepAliveSeconds) {
  return SparkSession.builder().remote(`${server.url}/;token=${TOKEN}`).config(KEEP_ALIVE, keepAliveSeconds).create();
}

beforeAll(async () => {
  cluster = await startCluster(2);
  fs.writeFileSync(path.join(folder, "sitecustomize.py"), SITE_CUSTOMIZE);
  vi.stubEnv("PYTHONPATH", folder);
  server = await startSpark({ master: cluster.master, conf });
  vi.unstubAllEnvs();
  spark = await connect(2);
}, 400_000);

afterAll(async () => {
  await spark?.stop();
  await server?.stop();
  await cluster?.stop();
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

// These two wait for the server's time-outs, so they wait together.
test.concurrent("an idle session is kept alive past the server's time-out, and one that expires is reported", async ({
  expect,
}) => {
  const [kept, neglected] = [await connect(2), await connect(3600)];
  for (const session of [kept, neglected]) await session.conf.set("my.key", "7");
  const id = (await neglected.conf.get("spark.remote")).split("session_id=")[1];
  await vi.waitUntil(() => new RegExp(`${id}.* expired`).test(server.log()), PATIENCE);
  await vi.waitFor(() => expect(neglected.conf.get("my.key")).rejects.toThrow("has closed this session"), PATIENCE);
  expect(await kept.conf.get("my.key")).toBe("7");
  await Promise.all([kept.stop(), neglected.stop()]);
});

test.concurrent("a query starts though its first Python worker is too slow", async ({ expect }) => {
  const input = fs.mkdtempSync(path.join(folder, "in-"));
  fs.writeFileSync(stall, "");
  const query = await spark.readStream
    .text(input)
    .writeStream.foreachBatch(() => {})
    .start();
  expect([fs.existsSync(stall), query.isActive]).toEqual([false, true]);
  await query.stop();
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
