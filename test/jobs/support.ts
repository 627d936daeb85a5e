import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll, expect, vi } from "vitest";

const PATIENCE = { timeout: 90_000, interval: 25 };

/** Outside the project, so that nothing but the command makes `millrace` importable. */
export const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "millrace jobs ")));
const running = new Set<ReturnType<typeof millrace>>();

afterAll(async () => {
  await Promise.all([...running].map((command) => command.stop()));
  fs.rmSync(root, { recursive: true, force: true });
});

export function write(name: string, text: string): string {
  const file = path.join(root, name);
  fs.mkdirSync(path.dirname(file), { recursive: true });
  fs.writeFileSync(path.join(root, ".next"), text);
  fs.renameSync(path.join(root, ".next"), file);
  return file;
}

export function eventually<T>(read: () => T) {
  return expect.poll(read, PATIENCE);
}

export function isAlive(pid: number): boolean {
  try {
    process.kill(pid, 0);
    // In a container, nothing may collect an orphan that has ended.
    return process.platform !== "linux" || !/\) Z /.test(fs.readFileSync(`/proc/${pid}/stat`, "utf8"));
  } catch {
    return false;
  }
}

/** The processes that a log says were started for an application. */
export function driversIn(log: string): number[] {
  return [...log.matchAll(/as process (\d+)/g)].map((match) => Number(match[1]));
}

export function millrace(args: string[], env: object = {}) {
  const child = spawn(process.execPath, [path.resolve("dist/cli/main.js"), ...args], {
    cwd: root,
    env: { ...process.env, SPARK_REMOTE: "", MILLRACE_TOKEN: "", ...env },
  });
  const output = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"] as const) {
    child[name].setEncoding("utf8").on("data", (text) => {
      output[name] += text;
    });
  }
  const ended = once(child, "close").then(([status]) => {
    running.delete(command);
    return { status, ...output };
  });
  const command = {
    child,
    output,
    ended,
    stop(signal: NodeJS.Signals = "SIGTERM") {
      child.kill(signal);
      return ended;
    },
    /** Waits until it has printed this. Fails at once if it ends first. */
    async prints(text: string | RegExp): Promise<void> {
      const all = () => output.stdout + output.stderr;
      const has = () => (typeof text === "string" ? all().includes(text) : text.test(all()));
      // The assertion below explains a time-out better.
      await vi.waitUntil(() => has() || !running.has(command), PATIENCE).catch(() => {});
      expect(all()).toMatch(text);
    },
  };
  running.add(command);
  return command;
}

/** A server on a free loopback port, for the applications in `apps`. */
export async function serve(state: string, args: string[] = [], env: object = {}) {
  fs.mkdirSync(path.join(root, "apps"), { recursive: true });
  const command = millrace(["serve", "--port", "0", "--apps", "apps", "--state", state, ...args], env);
  await command.prints("Listening on");
  const url = /http:\S+/.exec(command.output.stdout)?.[0] as string;
  const call = async (method: string, route: string, body?: unknown, headers: object = {}) => {
    const response = await fetch(url + route, {
      method,
      headers: { "content-type": "application/json", ...headers },
      body: typeof body === "string" ? body : JSON.stringify(body),
    });
    return { status: response.status, headers: response.headers, body: await response.json() };
  };
  const get = async (route: string) => (await call("GET", route)).body;
  return {
    ...command,
    url,
    call,
    get,
    post: (body: unknown, headers?: object) => call("POST", "/batches", body, headers),
    log: async (id: number): Promise<string> => (await get(`/batches/${id}/log?size=-1`)).log.join("\n"),
    async endOf(id: number): Promise<string> {
      const state = async () => (await get(`/batches/${id}/state`)).state;
      await eventually(state).toMatch(/success|dead|killed/);
      return state();
    },
  };
}

/** Copies the numbers in the folder `in` to `out`, a file at a time, for ever. Its argument is the folder of both. */
export const COPY_APP = `
import { SparkSession } from "millrace";
const base: string = process.argv[2];
const spark = await SparkSession.builder().getOrCreate();
await spark.readStream.schema("n INT").option("maxFilesPerTrigger", 1).json(base + "/in")
  .writeStream.queryName("copy").option("checkpointLocation", base + "/checkpoint").start(base + "/out");
`;

export function addNumbers(base: string, from: number, to: number): void {
  for (let n = from; n < to; n++) write(`${base}/in/${n}.json`, `{"n":${n}}\n`);
}

export async function copiedNumbers(base: string): Promise<number[]> {
  const { SparkSession } = await import("millrace");
  const spark = await SparkSession.builder().create();
  const rows = await spark.read
    .parquet(path.join(root, base, "out"))
    .orderBy("n")
    .collect();
  await spark.stop();
  return rows.map(({ n }) => n as number);
}

export const upTo = (count: number): number[] => Array.from({ length: count }, (_, n) => n);
