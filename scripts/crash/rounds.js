// Kills a real process while it runs a stateful query into files, restarts it, and compares the whole output with an unharmed run's.
import { spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

const WORKER = fileURLToPath(new URL("worker.js", import.meta.url));
const FILES = 14;
const ROWS_PER_FILE = 40;

/** The moments around each write that a batch makes. */
export const STEPS = [
  ...["sources/", "offsets/", "part-", "_spark_metadata/", "commits/"].flatMap((part) => [`before ${part}`, `after ${part}`]),
  "after pruning",
];

export function seededRandom(seed) {
  let state = (seed % 2147483646) + 1;
  return () => {
    state = (state * 48271) % 2147483647;
    return state / 2147483647;
  };
}

/** Events in rough time order, some of them late and some repeated. */
export function writeInput(folder) {
  const random = seededRandom(20_000);
  fs.mkdirSync(path.join(folder, "input"));
  for (let file = 0; file < FILES; file++) {
    const rows = Array.from({ length: ROWS_PER_FILE }, (_, i) => ({
      t: 1000 + file * 10 + Math.floor(random() * 10) - (random() < 0.1 ? 25 : 0),
      id: file * ROWS_PER_FILE + i,
      k: `k${Math.floor(random() * 9)}`,
    }));
    const name = path.join(folder, "input", `${file}.json`);
    fs.writeFileSync(name, [...rows, rows[0]].map((row) => `${JSON.stringify(row)}\n`).join(""));
    fs.utimesSync(name, 1e9 + file, 1e9 + file);
  }
}

/** `kill` is `{ step, count }`, `{ afterMs }` or nothing. Returns whether the worker was killed, and how long its query ran. */
async function runWorker(folder, { step, count, afterMs } = {}) {
  // A killed process cannot remove its scratch files, so they go with the folder.
  const env = { ...process.env, TMPDIR: folder, TEMP: folder };
  const child = spawn(process.execPath, [WORKER, folder, ...(step ? [step, String(count)] : [])], { env });
  let errors = "";
  let startedAt = 0;
  let timer;
  child.stderr.on("data", (text) => {
    errors += text;
  });
  child.stdout.once("data", () => {
    startedAt = performance.now();
    if (afterMs !== undefined) timer = setTimeout(() => child.kill("SIGKILL"), afterMs);
  });
  const [code] = await once(child, "close");
  clearTimeout(timer);
  if (code !== 0 && errors) throw new Error(`The worker failed in ${folder}:\n${errors}`);
  return { wasKilled: code !== 0, elapsedMs: performance.now() - startedAt };
}

/** Runs the query to its end through these kills. Returns its output, sorted, and how many of the kills found it running. */
export async function runRound(spark, kills) {
  const folder = fs.mkdtempSync(path.join(os.tmpdir(), "millrace-crash-"));
  writeInput(folder);
  let killed = 0;
  for (const kill of kills) if ((await runWorker(folder, kill)).wasKilled) killed++;
  const { wasKilled, elapsedMs } = await runWorker(folder);
  if (wasKilled) throw new Error(`The worker died by itself in ${folder}.`);
  const rows = await spark.read.parquet(path.join(folder, "output")).collect();
  fs.rmSync(folder, { recursive: true });
  return { rows: rows.map(({ part, row }) => `${part} ${row}`).sort(), killed, elapsedMs };
}

/** How many rows are missing from `actual`, and how many it has too many. */
export function difference(expected, actual) {
  const counts = new Map();
  for (const row of expected) counts.set(row, (counts.get(row) ?? 0) + 1);
  for (const row of actual) counts.set(row, (counts.get(row) ?? 0) - 1);
  const total = (sign) => [...counts.values()].reduce((sum, count) => sum + Math.max(0, sign * count), 0);
  return { lost: total(1), repeated: total(-1) };
}
