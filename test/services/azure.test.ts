import { execFileSync } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import http from "node:http";
import type { AddressInfo } from "node:net";
import path from "node:path";
import { inspect } from "node:util";
import { gzipSync } from "node:zlib";
import { BlobServiceClient, ContainerSASPermissions, StorageSharedKeyCredential } from "@azure/storage-blob";
import { SparkSession } from "millrace";
import { afterAll, expect, onTestFinished, test } from "vitest";
import { difference, runRound, STEPS, writeInput } from "../../scripts/crash/rounds.js";
import { startAzurite } from "../../scripts/services/azurite.js";
import { driversIn, millrace, root, write } from "../jobs/support.js";

const azurite = await startAzurite();
const ENDPOINT = "spark.millrace.azure.endpoint";
const KEY = "spark.hadoop.fs.azure.account.key.millrace.dfs.core.windows.net";
const conf = { [ENDPOINT]: azurite.endpoint, [KEY]: azurite.key };
const container = new BlobServiceClient(
  azurite.endpoint,
  new StorageSharedKeyCredential(azurite.account, azurite.key),
).getContainerClient("data");
await container.create();
const ABFS = "abfss://data@millrace.dfs.core.windows.net";
const WASB = "wasbs://data@millrace.blob.core.windows.net";

const sessions: SparkSession[] = [];
const spark = await session(conf);
afterAll(async () => {
  for (const one of sessions) await one.stop();
  await azurite.stop();
});

async function session(settings: Record<string, string>): Promise<SparkSession> {
  const opened = await SparkSession.builder().config(settings).create();
  sessions.push(opened);
  return opened;
}

function put(name: string, content: string | Buffer, metadata = {}) {
  return container.getBlockBlobClient(name).uploadData(Buffer.from(content), { metadata });
}

async function namesUnder(prefix: string): Promise<string[]> {
  const names = [];
  for await (const { name } of container.listBlobsFlat({ prefix })) names.push(name);
  return names;
}

function flags(settings: Record<string, string>): string[] {
  return Object.entries(settings).flatMap((pair) => ["--conf", pair.join("=")]);
}

async function mock(listener: http.RequestListener): Promise<string> {
  const server = http.createServer(listener).listen(0, "127.0.0.1");
  await once(server, "listening");
  onTestFinished(() => void server.close().closeAllConnections());
  return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
}

function copy(base: string, options = {}, within = spark) {
  const numbers = within.readStream.schema("n INT").options(options).json(`${base}/in`);
  return numbers.writeStream.option("checkpointLocation", `${base}/checkpoint`).start(`${base}/out`);
}

async function copied(base: string): Promise<unknown[]> {
  return (await spark.read.parquet(`${base}/out`).orderBy("n").collect()).map(({ n }) => n);
}

const leaseOf = (base: string) => container.getBlobClient(`${base}/checkpoint/lock`).getBlobLeaseClient();

test.each([
  ["parquet", ABFS],
  ["json", WASB],
  ["csv", ABFS.replace("abfss", "abfs")],
])("%s is written, overwritten and read at %s", async (format, base) => {
  const folder = `${base}/batch é #1/${format}`;
  const rows = spark.sql("select * from values (1, 'a b'), (2, '12:00 50%'), (3, 'é/?+') as t(n, k)");
  await spark.range(5).write.format(format).save(folder);
  await expect(rows.write.format(format).save(folder)).rejects.toThrow("PATH_ALREADY_EXISTS");
  await rows.write.format(format).mode("overwrite").partitionBy("k").save(`${folder}/`);
  const read = (from: string) => spark.read.format(format).schema("n INT").load(from).orderBy("n").collect();
  expect(await read(folder)).toEqual(await rows.collect());
  expect(await read(`${folder}/k=a*/*`)).toEqual([{ n: 1 }]);
});

test("Hadoop's folder markers are folders, compressed files are read, and what is missing is named", async () => {
  for (const folder of ["marked", "marked/empty"]) await put(folder, "", { hdi_isfolder: "true" });
  await put("marked/a.txt.gz", gzipSync("one\n"));
  await put("marked-too/b.txt", "two\n");
  const files = spark.read.text(`${WASB}/marked`).selectExpr("value", "input_file_name() AS file");
  expect(await files.collect()).toEqual([{ value: "one", file: `${WASB}/marked/a.txt.gz` }]);
  await expect(spark.read.text(`${WASB}/mark`).count()).rejects.toThrow("PATH_NOT_FOUND");
  await expect(copy(WASB.replace("data@", "absent@"))).rejects.toThrow(/container .* does not exist/);
});

test("a stream starts on an empty folder, archives, holds its checkpoint, and resumes", async () => {
  const base = `${ABFS}/a stream`;
  const options = { cleanSource: "archive", sourceArchiveDir: `${ABFS}/archive` };
  for (const n of [1, 2]) {
    const query = await copy(base, options);
    await expect(copy(base)).rejects.toThrow("CONCURRENT_QUERY");
    await put(`a stream/in/${n}.json`, `{"n":${n}}`);
    await query.processAllAvailable();
    await query.stop();
  }
  expect(await copied(base)).toEqual([1, 2]);
  expect(await namesUnder("a stream/in/")).toEqual(["a stream/in/2.json"]);
  expect(await spark.read.json(`${ABFS}/archive/a stream/in`).collect()).toEqual([{ n: 1 }]);
});

test("a SAS gives what it permits, and no error shows a credential", async () => {
  await put("sas/a.txt", "one\n");
  const expiresOn = new Date(Date.now() + 3_600_000);
  const sas = new URL(await container.generateSasUrl({ permissions: ContainerSASPermissions.parse("rl"), expiresOn })).search;
  const reader = await session({ [ENDPOINT]: azurite.endpoint, "fs.azure.sas.data.millrace.blob.core.windows.net": sas });
  expect(await reader.read.text(`${WASB}/sas`).count()).toBe(1);
  const denied = inspect(
    await reader
      .range(1)
      .write.json(`${WASB}/sas/new`)
      .catch((error) => error),
    { depth: 9 },
  );
  expect([denied.includes("MILLRACE_AZURE_CREDENTIALS"), denied.includes("sig=")]).toEqual([true, false]);
  const stranger = await session({ ...conf, [KEY]: Buffer.from("another key").toString("base64") });
  await expect(stranger.read.text(`${WASB}/sas`).count()).rejects.toThrow("MILLRACE_AZURE_CREDENTIALS");
});

test("an OAuth client secret is exchanged for a token", async () => {
  const [key, cert] = ["key.pem", "cert.pem"].map((name) => path.join(root, name));
  const subject = ["-subj", "/CN=127.0.0.1", "-addext", "subjectAltName=IP:127.0.0.1"];
  execFileSync("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-nodes", "-keyout", key, "-out", cert, ...subject], {
    stdio: "pipe",
  });
  const secure = await startAzurite(["--oauth", "basic", "--cert", cert, "--key", key]);
  onTestFinished(secure.stop);
  const requests: object[] = [];
  const now = Math.floor(Date.now() / 1000);
  const claims = {
    iss: "https://sts.windows.net/tenant/",
    aud: "https://storage.azure.com/",
    iat: now,
    nbf: now - 60,
    exp: now + 3600,
  };
  const token = [{ alg: "HS256" }, claims, "unchecked"]
    .map((part) => Buffer.from(JSON.stringify(part)).toString("base64url"))
    .join(".");
  const login = await mock(async (request, response) => {
    requests.push(Object.fromEntries(new URLSearchParams((await request.toArray()).join(""))));
    response.end(JSON.stringify({ access_token: token, expires_in: "3600" }));
  });
  const settings = {
    [ENDPOINT]: secure.endpoint,
    "fs.azure.account.auth.type": "OAuth",
    "fs.azure.account.oauth2.client.endpoint": `${login}/tenant/oauth2/token`,
    "fs.azure.account.oauth2.client.id": "app",
    "fs.azure.account.oauth2.client.secret": "s&cret+1",
  };
  const app = write(
    "oauth.ts",
    `import { SparkSession } from "millrace";
    import { BlobServiceClient, StorageSharedKeyCredential as Key } from "${import.meta.resolve("@azure/storage-blob")}";
    await new BlobServiceClient("${secure.endpoint}", new Key("${secure.account}", "${secure.key}")).createContainer("data");
    const spark = await SparkSession.builder().getOrCreate();
    await spark.range(7).write.parquet("${ABFS}/oauth");
    console.log(await spark.read.parquet("${ABFS}/oauth").count());`,
  );
  expect(await millrace(["submit", ...flags(settings), app], { NODE_EXTRA_CA_CERTS: cert }).ended).toMatchObject({
    stdout: "7\n",
  });
  expect(requests).toEqual([
    { grant_type: "client_credentials", client_id: "app", client_secret: "s&cret+1", resource: claims.aud },
  ]);
});

test("a commit whose answer is lost is not taken for another writer's", async () => {
  const dropped = new Set<string>();
  const relay = await mock((request, response) => {
    const { url = "", method, headers } = request;
    const onward = http.request(new URL(url, azurite.endpoint), { method, headers }, (answer) => {
      const drops = headers["if-none-match"] === "*" && !dropped.has(url);
      if (drops) {
        dropped.add(url);
        answer.resume();
        response.destroy();
      } else answer.pipe(response.writeHead(answer.statusCode as number, answer.headers));
    });
    request.pipe(onward);
  });
  await put("lossy/in/1.json", '{"n":1}');
  const query = await copy(`${ABFS}/lossy`, {}, await session({ ...conf, [ENDPOINT]: `${relay}/${azurite.account}` }));
  await query.processAllAvailable();
  await query.stop();
  expect([dropped.size, await copied(`${ABFS}/lossy`)]).toEqual([3, [1]]);
});

// These mostly wait for leases, so they do it together.
test.concurrent("a query that loses its lease stops", async () => {
  const query = await copy(`${ABFS}/lost`);
  await leaseOf("lost").breakLease(0);
  await leaseOf("lost").acquireLease(-1);
  await expect(query.awaitTermination()).rejects.toThrow(/CONCURRENT_QUERY.*lost its lock/);
});

test.concurrent("a writer that was paused and replaced changes nothing when it wakes", async () => {
  const base = `${ABFS}/paused`;
  await put("paused/in/1.json", '{"n":1}');
  const app = write(
    "paused.ts",
    `import fs from "node:fs"; import { functions as F, SparkSession } from "millrace";
    const spark = await SparkSession.builder().getOrCreate();
    const pause = F.udf((n: number) => { fs.writeSync(1, "pausing"); process.kill(process.pid, "SIGSTOP"); return -n; }, "int");
    await spark.readStream.schema("n INT").json("${base}/in").select(pause("n").alias("n"))
      .writeStream.option("checkpointLocation", "${base}/checkpoint").start("${base}/out");`,
  );
  const paused = millrace(["submit", ...flags(conf), app]);
  await paused.prints("pausing");
  // This also waits for the lease to run out, as after a kill.
  const query = await copy(base);
  await query.processAllAvailable();
  process.kill(driversIn(paused.output.stderr)[0], "SIGCONT");
  expect(await paused.ended).toMatchObject({ status: 1, stderr: expect.stringContaining("CONCURRENT_") });
  await query.stop();
  expect(await copied(base)).toEqual([1]);
});

test.concurrent("a lease that stays held refuses another query", async () => {
  await put("held/checkpoint/lock", "");
  await leaseOf("held").acquireLease(-1);
  await expect(copy(`${ABFS}/held`, {}, await session(conf))).rejects.toThrow("CONCURRENT_QUERY");
});

test.concurrent("a stateful query that is killed at each step of a batch loses and repeats nothing", async () => {
  writeInput(root);
  for (let n = 0; fs.existsSync(`${root}/input/${n}.json`); n++) {
    // Files are taken by time, and then by name. Azure's times are whole seconds.
    await put(`crash/input/${String(n).padStart(2, "0")}.json`, fs.readFileSync(`${root}/input/${n}.json`));
  }
  const worker = ["submit", ...flags(conf), path.resolve("scripts/crash/worker.js"), `${ABFS}/crash`];
  for (const kill of [["after commits/", "3"], ...STEPS.filter((step) => step.startsWith("after")).map((step) => [step, "1"])]) {
    expect([kill, (await millrace([...worker, ...kill]).ended).status]).toEqual([kill, 137]);
    // Spares the test the wait for each lease to run out.
    await leaseOf("crash").breakLease(0);
  }
  expect(await millrace(worker).ended).toMatchObject({ status: 0 });
  const rows = (await spark.read.parquet(`${ABFS}/crash/output`).collect()).map(({ part, row }) => `${part} ${row}`);
  expect(difference((await runRound(spark, [])).rows, rows)).toEqual({ lost: 0, repeated: 0 });
  expect(rows.length).toBeGreaterThan(1000);
  for (const name of await namesUnder("crash/checkpoint/"))
    expect((await container.getBlobClient(name).downloadToBuffer()).includes(azurite.key)).toBe(false);
}, 400_000);
