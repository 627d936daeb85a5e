import { execFile, spawn } from "node:child_process";
import { once } from "node:events";
import fs from "node:fs";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import { StreamingContext } from "millrace";
import { expect, onTestFinished, test } from "vitest";
import { newFolder, spark, until } from "./support.js";

const WORKER = fileURLToPath(new URL("crash-worker.js", import.meta.url));
/** Each run is killed once it has output this many batches with records of its own. */
const RUNS = [1, 4, 2];

test("what store acknowledged is in the batches, the windows and the state exactly once after kill -9", async () => {
  const folder = newFolder();
  const saidBy = (run: string | number) => {
    const text = fs.existsSync(`${folder}/said-${run}`) ? fs.readFileSync(`${folder}/said-${run}`, "utf8") : "";
    return text
      .split("\n")
      .slice(0, -1)
      .map((line) => JSON.parse(line));
  };
  for (const [run, batches] of RUNS.entries()) {
    const child = spawn(process.execPath, [WORKER, folder, String(run)], { stdio: "inherit" });
    const exited = once(child, "exit");
    onTestFinished(() => void child.kill("SIGKILL"));
    await until(() => saidBy(run).filter(({ batch }) => batch?.at(-1)?.startsWith(`${run}-`)).length >= batches);
    if (run === 1) {
      const rival = new StreamingContext(spark, 1);
      rival.queueStream([]).print();
      rival.checkpoint(`${folder}/checkpoint`);
      await expect(rival.start()).rejects.toThrow("Another process is running");
    }
    child.kill("SIGKILL");
    await exited;
  }
  await promisify(execFile)(process.execPath, [WORKER, folder, "last"]);

  const said = [...RUNS.keys(), "last"].flatMap(saidBy);
  const batches = new Map<number, string[]>();
  for (const { time, batch } of said.filter((message) => message.batch)) {
    if (batches.get(time)?.length) expect(batch).toEqual(batches.get(time));
    batches.set(time, batch);
  }
  const records = [...batches.values()].flat().sort();
  const acknowledged = new Set(said.flatMap((message) => message.acknowledged ?? []));
  expect(records.filter((record) => acknowledged.has(record))).toEqual([...acknowledged].sort());
  // A run may be killed between a write and its acknowledgement.
  expect(records.length - acknowledged.size).toBeLessThanOrEqual(RUNS.length);
  expect(said.at(-1).state.sort()).toEqual(records.map((record) => [record, 1]).sort());
  const windows = new Map(said.filter((message) => message.window).map(({ time, window }) => [time, window]));
  expect([...windows.keys()].sort()).toEqual([...batches.keys()].sort());
  for (const [time, window] of windows) expect(window).toEqual([200, 100, 0].flatMap((ago) => batches.get(time - ago) ?? []));
});
