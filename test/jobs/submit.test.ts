import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseProperties } from "../../dist/cli/job/properties.js";
import { addNumbers, COPY_APP, copiedNumbers, driversIn, eventually, isAlive, millrace, upTo, write } from "./support.js";

const submit = (...args: string[]) => millrace(["submit", ...args]);
const SESSION = 'import { SparkSession } from "millrace"; const spark = await SparkSession.builder().getOrCreate();';
const RATE = 'spark.readStream.format("rate").option("rowsPerSecond", 100).load()';

function notebook(name: string, ...sources: string[]): string {
  const cells = sources.map((source) => ({ cell_type: "code", source }));
  return write(name, JSON.stringify({ nbformat: 4, cells }));
}

describe("settings and arguments", () => {
  test("code outranks flags, flags --conf, and --conf the file; what follows the application is its own", async () => {
    write("job.conf", "# defaults\nspark.a file\nspark.b = file\nspark.c: file\nspark.app.name file\nspark.driver.cores 7\n");
    write(
      "settings.ts",
      `import { SparkSession } from "millrace";
      const spark = await SparkSession.builder().config("spark.c", "code").create();
      const keys: string[] = ["a", "b", "c", "app.name", "master", "driver.cores", "driver.memory"];
      console.log(JSON.stringify([await Promise.all(keys.map((key) => spark.conf.get("spark." + key))), process.argv.slice(2)]));`,
    );
    const flags = "--name flag --conf spark.app.name=conf --conf spark.b=x=y -c spark.c=conf --properties-file job.conf";
    const args = `submit ${flags} --master local[1] --driver-memory 512m settings.ts --name mine -h`.split(" ");
    // It is no address, so the job succeeds only if --master outranks it.
    const { status, stdout } = await millrace(args, { SPARK_REMOTE: "nowhere" }).ended;
    expect(JSON.parse(stdout)).toEqual([
      ["file", "x=y", "code", "flag", "local[1]", "1", "512m"],
      ["--name", "mine", "-h"],
    ]);
    expect(status).toBe(0);
  });

  test.each([
    [[], 2, "Name the application"],
    [["--jars", "a.jar", "empty.ts"], 2, "--jars"],
    [["--conf", "spark.a", "empty.ts"], 2, "KEY=VALUE"],
    [["--master", "local", "--remote", "sc://127.0.0.1", "empty.ts"], 2, "one of --master and --remote"],
    [["--master", "yarn", "empty.ts"], 1, "spark.remote"],
    [["--supervise", "--driver-memory", "lots", "empty.ts"], 1, "512m"],
    [["--supervise", "missing.ts"], 1, "There is no file"],
    [["app.py"], 1, "spark-submit"],
  ])("%j is refused", async (args, status, text) => {
    write("empty.ts", "");
    expect(await submit(...args).ended).toMatchObject({ status, stderr: expect.stringContaining(text) });
  });

  test("properties files follow Java's rules", () => {
    const text = "! note \\\na=1\\\n   2\r\nb\\ c\t d \\u00e9\\n  \nempty\npath C:\\\\x\\\\\nlast=\\";
    expect(parseProperties(text)).toEqual({ a: "12", "b c": "d é\n", empty: "", path: "C:\\x\\", last: "" });
    const escaped = (word: string) => word.replace(/[\\ =:#!]/g, "\\$&");
    const entries = fc.dictionary(fc.string({ minLength: 1 }), fc.string());
    fc.assert(
      fc.property(entries, fc.constantFrom("=", " ", " : "), (conf, separator) => {
        const lines = Object.entries(conf).map((entry) => entry.map(escaped).join(separator));
        expect(Object.entries(parseProperties(lines.join("\n")))).toEqual(Object.entries(conf));
      }),
      { seed: 9 },
    );
  });

  test("secrets stay out of the log and the command lines", async () => {
    const app = write(
      "secret.ts",
      `${SESSION} import { execSync } from "node:child_process"; import fs from "node:fs";
      for (const pid of [process.pid, process.ppid])
        console.log(String(process.platform === "linux" ? fs.readFileSync("/proc/" + pid + "/cmdline") : execSync("ps -o args= -p " + pid)));
      throw new Error("Bad login " + (await spark.conf.get("spark.db.password")));`,
    );
    const { status, stdout, stderr } = await submit("--conf", "spark.db.password=hunter2-hunter2", app).ended;
    expect([status, stdout, stderr]).toEqual([1, expect.stringContaining("driver.js"), expect.stringMatching(/Bad login \*+/)]);
    expect(stdout + stderr).not.toContain("hunter2");
  });
});

describe("lifetime", () => {
  test("JavaScript runs below any package.json, to the end of work that nobody awaits, and keeps its exit code", async () => {
    write("plain/package.json", '{"type":"commonjs"}');
    const app = write(
      "plain/app.js",
      `import { SparkSession } from "millrace";
      async function main() { console.log(await (await SparkSession.builder().getOrCreate()).range(5).count()); process.exitCode = 3; }
      main();`,
    );
    expect(await submit(app).ended).toMatchObject({ status: 3, stdout: "5\n" });
  });

  test.each(["SIGTERM", "SIGINT"] as const)("%s stops the queries, and lets the application tidy up", async (signal) => {
    const job = submit(
      write(
        "wait.ts",
        `${SESSION} await (await ${RATE}.writeStream.queryName("q").format("noop").start()).awaitTermination();
        console.log("tidied", await spark.range(2).count());`,
      ),
    );
    await job.prints(/Query q finished batch \d+: \d+ input rows/);
    expect(await job.stop(signal)).toMatchObject({
      status: 0,
      stdout: "tidied 2\n",
      stderr: expect.stringContaining("q stopped"),
    });
  });

  test("work that was cut short is no success, and an application that will not stop is killed", async () => {
    const waiting = submit(write("timer.ts", 'console.log("up"); setInterval(() => {}, 1000);'));
    const spin = write("spin.ts", 'import fs from "node:fs"; fs.writeSync(1, "up"); for (;;);');
    const spinning = submit("--conf", "spark.millrace.submit.stopTimeoutSeconds=0.1", spin);
    for (const job of [waiting, spinning]) await job.prints(/^up/);
    expect([(await waiting.stop()).status, (await spinning.stop()).status]).toEqual([143, 137]);
  });

  test("a failed query ends the others and the application, even if it catches the error", async () => {
    const app = write(
      "fail.ts",
      `${SESSION} await ${RATE}.writeStream.queryName("good").format("noop").start();
      const bad = await ${RATE}.writeStream.foreachBatch(() => { throw new Error("no room"); }).start();
      await bad.awaitTermination().catch(() => {});`,
    );
    const { status, stderr } = await submit(app).ended;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/ERROR .*STREAM_FAILED.*no room.*Query good stopped/s)]);
  });

  test("waiting for nothing is a failure", async () => {
    const { status, stderr } = await submit(write("stuck.ts", "await new Promise(() => {});")).ended;
    expect([status, stderr]).toEqual([1, expect.stringContaining("can no longer happen")]);
  });

  test("a notebook gets the settings, and stays up after its last cell; a failed cell ends it", async () => {
    const show = 'console.log(await spark.conf.get("spark.app.name"), process.argv[2])';
    const job = submit("--name", "given", notebook("a.ipynb", show, `await ${RATE}.writeStream.format("noop").start();`), "arg");
    await job.prints("finished batch 1");
    expect(await job.stop()).toMatchObject({ status: 0, stdout: expect.stringContaining("given arg\n") });
    const failed = await submit(notebook("b.ipynb", "throw new Error('no')", "console.log('later')")).ended;
    expect(failed).toMatchObject({ status: 1, stdout: "", stderr: expect.stringContaining("In [1] failed") });
  });

  test("%%info names the server that the command was given", async () => {
    // No cell uses the session, so nothing connects.
    const { stdout } = await submit("--remote", "sc://127.0.0.1:1", notebook("info.ipynb", "%%info")).ended;
    expect(stdout).toContain("on Spark at sc://127.0.0.1:1.");
  });

  test("a notebook ends when its queries have", async () => {
    addNumbers("bounded", 0, 1);
    const start = 'await spark.readStream.text("in").writeStream.format("noop").trigger({ availableNow: true }).start();';
    const ended = await submit(notebook("bounded/app.ipynb", start)).ended;
    expect(ended).toMatchObject({ status: 0, stderr: expect.stringContaining("finished batch 0: 1 input rows") });
  });

  test("a notebook ends although a TypeError has started the type checker", async () => {
    const cells = [{ cell_type: "code", source: "null.x", metadata: { tags: ["raises-exception"] } }];
    expect((await submit(write("hinted.ipynb", JSON.stringify({ nbformat: 4, cells }))).ended).status).toBe(0);
  });

  test("the application does not outlive a command that is killed", async () => {
    const job = submit(write("orphan.ts", 'console.log("up"); setInterval(() => {}, 1000);'));
    await job.prints(/^up/);
    const { stderr } = await job.stop("SIGKILL");
    await eventually(() => driversIn(stderr).map(isAlive)).toEqual([false]);
  });
});

describe("--supervise", () => {
  const quickly = ["--supervise", "--conf", "spark.millrace.submit.backoffSeconds=0.01"];

  test("a job that is killed goes on from its checkpoint, without a duplicate", async () => {
    addNumbers("copy", 0, 20);
    const job = submit(...quickly, write("copy.ts", COPY_APP), "copy");
    await job.prints("finished batch 2:");
    process.kill(driversIn(job.output.stderr)[0], "SIGKILL");
    await job.prints("Restart 1");
    addNumbers("copy", 20, 25);
    await job.prints("finished batch 24:");
    expect((await job.stop()).status).toBe(0);
    expect(await copiedNumbers("copy")).toEqual(upTo(25));
  });

  test("the wait doubles, up to the allowed number of restarts", async () => {
    const app = write("never.js", "process.exit(4)");
    const { status, stderr } = await submit(...quickly, "--conf", "spark.millrace.submit.maxRestarts=2", app).ended;
    expect([status, stderr.match(/in [\d.]+ s/g)]).toEqual([4, ["in 0.01 s", "in 0.02 s"]]);
  });

  test("a signal ends the wait", async () => {
    const job = submit("--supervise", "--conf", "spark.millrace.submit.backoffSeconds=9999", write("once.js", "process.exit(4)"));
    await job.prints("Restart 1");
    const { status, stderr } = await job.stop();
    expect([status, driversIn(stderr).length]).toEqual([4, 1]);
  });
});
