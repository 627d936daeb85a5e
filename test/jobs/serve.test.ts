import { once } from "node:events";
import fs from "node:fs";
import { get } from "node:http";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { beforeAll, describe, expect, test } from "vitest";
import { driversIn, eventually, isAlive, millrace, root, serve, upTo, write } from "./support.js";

const lines = write("apps/lines.js", "for (let n = 0; n < Number(process.argv[2]); n++) console.log('line ' + n);");
/** Runs until the file that it is given exists. */
const waits = write(
  "apps/waits.js",
  `const timer = setInterval(() => { if (require("fs").existsSync(process.argv[2])) { clearInterval(timer); console.log("done"); } }, 20);
  console.log("parent " + process.ppid);`,
);

function storedText(state: string): string {
  const files = fs.readdirSync(path.join(root, state), { recursive: true, withFileTypes: true }).filter((one) => one.isFile());
  return files.map((file) => fs.readFileSync(path.join(file.parentPath, file.name), "utf8")).join("");
}

describe("Livy's API", () => {
  let server: Awaited<ReturnType<typeof serve>>;
  beforeAll(async () => {
    server = await serve("state", ["--max-jobs", "2", "--conf", "spark.a=server", "--conf", "spark.api.token=servers-own-token"]);
  });

  test("a batch runs with its settings, which keep their secrets", async () => {
    const file = write(
      "apps/settings.ts",
      `import { SparkSession } from "millrace";
      const spark = await SparkSession.builder().getOrCreate();
      const keys = ["a", "b", "app.name", "driver.memory", "driver.cores", "db.password", "api.token"];
      console.log((await Promise.all(keys.map((key) => spark.conf.get("spark." + key)))).join(" "), process.argv.slice(2));
      console.log(await spark.conf.get("spark.private.key"));`,
    );
    const conf = {
      "spark.b": 5,
      "spark.driver.cores": "4",
      "spark.db.password": "hunter2-hunter2",
      "spark.private.key": "line-one\nhunter2-two",
    };
    const request = { file, name: "first", args: ["--conf", "$x y"], conf, driverMemory: "300m", driverCores: 1, jars: [] };
    const { status, headers, body } = await server.post({ ...request, className: null, numExecutors: 2 });
    expect([status, headers.get("location")]).toEqual([201, "/batches/0"]);
    const appInfo = { driverLogUrl: null, sparkUiUrl: null };
    expect(body).toEqual({
      id: 0,
      name: "first",
      owner: null,
      proxyUser: null,
      state: "starting",
      appId: null,
      appInfo,
      log: [],
    });
    expect(await server.endOf(0)).toBe("success");
    const masked = "*********(redacted)";
    expect((await server.get("/batches/first")).log).toContain(`server 5 first 300m 1 ${masked} ${masked} [ '--conf', '$x y' ]`);
    expect(storedText("state") + server.output.stdout).not.toMatch(/hunter2|servers-own/);
    expect(await server.post(request)).toMatchObject({ status: 400, body: { msg: expect.stringContaining("Duplicate") } });
  });

  test("logs are paged and bounded", async () => {
    const { id } = (await server.post({ file: pathToFileURL(lines).href, args: [20_000] })).body;
    await server.endOf(id);
    const page = (query: string) => server.get(`/batches/${id}/log${query}`);
    expect(await page("?from=1&size=2")).toEqual({ id, from: 1, total: 1000, log: ["line 19002", "line 19003"] });
    expect(await page("")).toMatchObject({ from: 900, log: { length: 100 } });
    expect(await page("?size=-1")).toMatchObject({ from: 0, log: { length: 1000 } });
    expect((await page("?from=5000")).log).toEqual([]);
    expect((await server.get(`/batches/${id}`)).log).toHaveLength(10);
    expect(storedText("state").length).toBeLessThan(40_000);
    expect((await server.call("GET", `/batches/${id}/log?size=many`)).status).toBe(400);
  });

  test("a failure is dead, and an endless line is cut", async () => {
    const file = write("apps/fails.ts", 'process.stdout.write("x".repeat(1e6)); throw new Error("no luck");');
    const { id } = (await server.post({ file })).body;
    expect(await server.endOf(id)).toBe("dead");
    expect(await server.log(id)).toContain("no luck");
    expect((await server.log(id)).length).toBeLessThan(5000);
  });

  test("jobs are limited, listed in pages, and ended and forgotten by DELETE", async () => {
    const before = (await server.get("/batches")).total;
    const answers = await Promise.all(upTo(3).map(() => server.post({ file: waits, args: ["never"] })));
    expect(answers.map(({ status }) => status).sort()).toEqual([201, 201, 400]);
    const [first, second] = answers.flatMap(({ body }) => body.id ?? []).sort((a, b) => a - b);
    await eventually(() => server.log(first)).toContain("parent");
    const listed = await server.get(`/batches?from=${before}&size=1`);
    expect(listed).toMatchObject({ from: before, total: before + 2, sessions: [{ id: first, state: "running" }] });
    const [driver] = driversIn(await server.log(first));
    for (const id of [first, second]) {
      expect(await server.call("DELETE", `/batches/${id}`)).toMatchObject({ status: 200, body: { msg: "deleted" } });
      for (const route of ["", "/state", "/log"]) expect((await server.call("GET", `/batches/${id}${route}`)).status).toBe(404);
    }
    expect(isAlive(driver)).toBe(false);
  });

  test("only files in the given folders run", async () => {
    const outside = write("apps-too/outside.js", "");
    fs.symlinkSync(outside, path.join(root, "apps/link.js"));
    fs.symlinkSync(path.dirname(outside), path.join(root, "apps/linked"));
    const inApps = ["link.js", "linked/outside.js", "../apps-too/outside.js", "linked/../apps-too/outside.js", "missing.js", ""];
    const others = [outside, "apps/lines.js", `${server.url}/app.js`, write("apps/notes.txt", ""), `${lines}\0`];
    for (const file of [...inApps.map((name) => `${root}/apps/${name}`), ...others])
      expect([file, (await server.post({ file })).status]).toEqual([file, 400]);
  });

  test.each([
    [{ file: undefined }, "file"],
    [{ kind: "spark" }, 'Unrecognized field "kind"'],
    [{ args: "one" }, "args"],
    [{ driverCores: 0 }, "driverCores"],
    [{ driverMemory: "1g --require x" }, "512m"],
    [{ jars: ["a.jar"] }, "jars"],
    [{ pyFiles: ["a.py"] }, "pyFiles"],
    [{ className: "Main" }, "className"],
    [{ conf: { "spark.master": "yarn" } }, "local[N]"],
    ...["spark.jars.packages", "spark.driver.extraJavaOptions", "spark.executorEnv.NODE_OPTIONS", "spark.pyspark.python"]
      .concat("spark.sql.extensions", "spark.sql.streaming.stateStore.providerClass", "spark.hadoop.fs.file.impl")
      .concat("fs.azure.account.oauth.provider.type")
      .map((key) => [{ conf: { [key]: "x" } }, "other code"]),
    // The server's own token would go there.
    [{ conf: { "spark.remote": "x" } }, "credentials"],
    [{ conf: { "spark.millrace.azure.endpoint": "x" } }, "credentials"],
  ])("%j is refused", async (fields, text) => {
    expect(await server.post({ file: lines, ...fields })).toMatchObject({
      status: 400,
      body: { msg: expect.stringContaining(text) },
    });
  });

  test("bad bodies are refused without being repeated", async () => {
    const broken = await server.post('{"conf": {"password": hunter2}}');
    expect([broken.status, broken.body.msg.includes("hunter2")]).toEqual([400, false]);
    expect((await server.post("")).status).toBe(400);
    expect((await server.post({ file: lines, args: ["x".repeat(1 << 20)] })).status).toBe(413);
  });

  test("web pages are refused", async () => {
    for (const origin of ["https://pages.example", "null"])
      expect((await server.post({ file: lines }, { origin })).status).toBe(403);
    expect((await server.call("GET", "/batches", undefined, { "sec-fetch-site": "cross-site" })).status).toBe(403);
    for (const type of ["text/plain", "application/x-www-form-urlencoded", "text/plain; application/json"])
      expect((await server.post({ file: lines }, { "content-type": type })).status).toBe(415);
    const statusFor = async (host: string) =>
      (await once(get(`${server.url}/batches`, { headers: { host } }), "response"))[0].resume().statusCode;
    const hosts = ["pages.example", "127.0.0.1.pages.example:8998", "localhost:8998", "[::1]:8998"];
    expect(await Promise.all(hosts.map(statusFor))).toEqual([403, 403, 200, 200]);
  });

  test("a second server cannot share the records", async () => {
    const { status, stderr } = await millrace(["serve", "--port", "0", "--apps", "apps", "--state", "state"]).ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining("Another server")]);
  });
});

describe("credentials", () => {
  test.each(["0.0.0.0", "::", ""])("the host '%s' needs them", async (host) => {
    // The state cannot be made, so nothing would listen even if the check were lost.
    const { status, stderr } = await millrace(["serve", "--apps", "apps", "--state", `${lines}/x`, "--host", host]).ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining("--token-file")]);
  });

  test("a token or a password admits, and jobs do not see the token", async () => {
    const server = await serve("guarded", ["--users-file", write("users", "etl:pass:wörd\n")], { MILLRACE_TOKEN: "open-sesame" });
    const basic = (text: string) => ({ authorization: `Basic ${Buffer.from(text).toString("base64")}` });
    const bearer = { authorization: "Bearer open-sesame" };
    for (const headers of [{}, { authorization: "Bearer open" }, basic("etl:pass"), basic("open-sesame")]) {
      const refused = await server.call("GET", "/batches", undefined, headers);
      expect([refused.status, refused.headers.get("www-authenticate")]).toEqual([401, expect.stringContaining("Basic")]);
    }
    const file = write("apps/env.js", 'console.log("sees", process.env.MILLRACE_TOKEN)');
    expect((await server.post({ file }, { ...bearer, origin: "https://pages.example" })).status).toBe(403);
    expect(await server.post({ file }, basic("etl:pass:wörd"))).toMatchObject({ status: 201, body: { id: 0, owner: "etl" } });
    await eventually(async () => (await server.call("GET", "/batches/0", undefined, bearer)).body.log).toContain(
      "sees undefined",
    );
  });
});

describe("restarts", () => {
  test("jobs outlive a server that is killed, and stop with one that is stopped", async () => {
    // Too long for the path of a socket.
    const state = `restarts-${"x".repeat(100)}`;
    const sockets = path.join(root, "sockets");
    fs.mkdirSync(sockets);
    const restart = () => serve(state, [], { TMPDIR: sockets });
    const first = await restart();
    for (const name of ["ends", "lost", "stays"]) await first.post({ file: waits, args: [`${name}.go`], name });
    for (const id of upTo(3)) await eventually(() => first.log(id)).toContain("parent");
    const keepers = await Promise.all(upTo(3).map(async (id) => Number(/parent (\d+)/.exec(await first.log(id))?.[1])));
    await first.stop("SIGKILL");
    write("ends.go", "");
    process.kill(keepers[1], "SIGKILL");
    await eventually(() => keepers.map(isAlive)).toEqual([false, false, true]);

    const states = async (server: typeof first) => (await server.get("/batches")).sessions.map((batch) => batch.state);
    const second = await restart();
    expect(await states(second)).toEqual(["success", "dead", "running"]);
    expect(await second.log(0)).toContain("done");
    expect((await second.stop()).status).toBe(0);
    expect(fs.readdirSync(sockets)).toEqual([]);
    expect(await states(await restart())).toEqual(["success", "dead", "killed"]);
  });

  test("records of format 1 open, and a newer format is refused", async () => {
    fs.cpSync("test/jobs/fixtures/state-v1", path.join(root, "old"), { recursive: true });
    const server = await serve("old");
    expect((await server.get("/batches")).sessions).toMatchObject([
      { id: 3, name: "nightly", owner: "scheduler", state: "success", log: [expect.any(String), "42 rows"] },
      { id: 5, state: "dead" },
    ]);
    // The name is free again, and the ids of deleted batches are not.
    expect((await server.post({ file: lines, name: "nightly" })).body.id).toBe(7);
    await server.stop();
    write("old/3/record.json", '{"version": 2}');
    const { status, stderr } = await millrace(["serve", "--port", "0", "--apps", "apps", "--state", "old"]).ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining("Upgrade Millrace")]);
  });
});
