/** The kernel's budgets, measured over its sockets as a front end would see them. */
import { spawn } from "node:child_process";
import { createHmac, randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { Dealer, Subscriber } from "zeromq";
import { root } from "../scripts/project.js";
import { freePorts } from "../scripts/services/ports.js";
import { duration, median, repeat, row, table, verdict } from "./figures.js";

const TRIVIAL_CELLS = 100;

async function launch(folder) {
  const [shell_port, control_port, stdin_port, iopub_port, hb_port] = await freePorts(5);
  const key = randomUUID();
  const file = path.join(folder, "connection.json");
  writeFileSync(
    file,
    JSON.stringify({ shell_port, control_port, stdin_port, iopub_port, hb_port, ip: "127.0.0.1", transport: "tcp", key }),
  );
  const launchedAt = performance.now();
  const child = spawn(process.execPath, [path.join(root, "dist/kernel/main.js"), file], {
    cwd: folder,
    env: { ...process.env, UV_THREADPOOL_SIZE: "32" },
  });
  const [shell, iopub] = [new Dealer({ linger: 0, reconnectInterval: 5 }), new Subscriber({ linger: 0, reconnectInterval: 5 })];
  shell.connect(`tcp://127.0.0.1:${shell_port}`);
  iopub.connect(`tcp://127.0.0.1:${iopub_port}`);
  iopub.subscribe();
  const request = async (msg_type, content = {}) => {
    const parts = [{ msg_id: randomUUID(), msg_type, session: "bench", username: "bench", version: "5.3" }, {}, {}, content].map(
      (part) => JSON.stringify(part),
    );
    await shell.send(["<IDS|MSG>", createHmac("sha256", key).update(parts.join("")).digest("hex"), ...parts]);
    const reply = JSON.parse((await shell.receive())[5]);
    if (reply.status !== "ok") throw new Error(`The kernel failed: ${reply.evalue}`);
  };
  const stop = () => {
    for (const socket of [shell, iopub]) socket.close();
    child.kill();
    return once(child, "exit");
  };
  return {
    request,
    stop,
    cell: (code) => request("execute_request", { code }),
    age: () => (performance.now() - launchedAt) / 1000,
  };
}

async function trivialCell(kernel) {
  const one = async () => {
    const before = kernel.age();
    await kernel.cell("1 + 1");
    return kernel.age() - before;
  };
  return median(await repeat(TRIVIAL_CELLS, one));
}

async function measure(readings) {
  const folder = mkdtempSync(path.join(tmpdir(), "millrace-bench-"));
  const kernel = await launch(folder);
  try {
    await kernel.request("kernel_info_request");
    const ready = kernel.age();
    await kernel.cell(`const query = await spark.readStream.schema("time TIMESTAMP, temp STRING").json(${JSON.stringify(readings)})
      .groupBy(F.window("time", "1 hour")).agg(F.min("temp"), F.avg("temp"), F.max("temp"))
      .writeStream.format("memory").queryName("temps").outputMode("complete").start();
      await query.processAllAvailable();
      if ((await spark.table("temps").count()) === 0) throw new Error("no result");`);
    const firstResult = kernel.age();
    await kernel.cell("await query.stop()");
    const trivial = await trivialCell(kernel);
    await kernel.cell(`const live = await Promise.all(Array.from({ length: 10 }, (_, n) => spark.readStream.format("rate").option("rowsPerSecond", 100).load()
      .groupBy(F.expr("value % 10")).count().writeStream.format("memory").queryName("live" + n).outputMode("complete").start()));
      while (live.some((one) => one.recentProgress.filter((progress) => progress.numInputRows).length < 2)) await new Promise((go) => setTimeout(go, 50));`);
    return { ready, firstResult, trivial, busy: await trivialCell(kernel) };
  } finally {
    await kernel.stop();
    rmSync(folder, { recursive: true, force: true });
  }
}

export async function benchKernel(readings, runs) {
  const results = await repeat(runs, () => measure(readings));
  table("Kernel", "Millrace", "Budget");
  for (const [field, title, budget] of [
    ["ready", "Launch to ready", 0.5],
    ["firstResult", "Launch to first streaming result", 1.5],
    ["trivial", "A trivial cell", 0.01],
    ["busy", "A trivial cell beside ten live queries", 0.05],
  ]) {
    const seconds = median(results.map((result) => result[field]));
    row(title, duration(seconds), verdict(seconds <= budget, duration(budget)));
  }
}
