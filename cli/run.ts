import { fork } from "node:child_process";
import { once } from "node:events";
import { accessSync, constants, statSync } from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { THREAD_POOL_SIZE } from "../kernel/info.js";
import { type Command, CommandError } from "./command.js";
import { readNotebook } from "./notebook/file.js";
import { requestStop, STOP_SIGNALS, statusOfSignal } from "./signals.js";

/** A cell that spins never sees a signal. */
const STOP_LIMIT_MS = 5000;

export const main: Command = async (args) => {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { output: { type: "string", short: "o" } },
  });
  if (positionals.length !== 1) throw new CommandError("Name one notebook.", { isUsage: true });
  // Better to find a mistake now than after an hour's work.
  readNotebook(positionals[0]);
  if (values.output) checkOutput(values.output);

  const files = [positionals[0], ...(values.output ? [values.output] : [])].map((file) => path.resolve(file));
  const runner = fork(new URL("./notebook/runner.js", import.meta.url), files, {
    env: { UV_THREADPOOL_SIZE: THREAD_POOL_SIZE, ...process.env },
  });
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      requestStop(runner, signal);
      setTimeout(() => runner.kill("SIGKILL"), STOP_LIMIT_MS);
    });
  }
  const [status, signal] = await once(runner, "exit");
  return status ?? statusOfSignal(signal);
};

function checkOutput(file: string): void {
  // It is replaced by a rename, which would destroy a pipe or a device.
  if (statSync(file, { throwIfNoEntry: false })?.isFile() === false)
    throw new CommandError(`--output names the file to write, and ${file} is not an ordinary file.`);
  accessSync(path.dirname(file), constants.W_OK);
}
