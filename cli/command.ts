import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { THREAD_POOL_SIZE } from "../kernel/info.js";

/** Takes the arguments after its name, and resolves to the exit status once its output has been written. */
export type Command = (args: string[]) => Promise<number>;

/** A failure that its message explains in full. */
export class CommandError extends Error {
  /** The arguments were wrong. */
  readonly isUsage: boolean;

  constructor(message: string, { isUsage = false } = {}) {
    super(message);
    this.isUsage = isUsage;
  }
}

/** Runs this command again with a larger thread pool. Loading an ES module has already fixed the size of ours. */
export async function respawnWithThreads(): Promise<number> {
  const env = { ...process.env, UV_THREADPOOL_SIZE: THREAD_POOL_SIZE };
  const child = spawn(process.execPath, [...process.execArgv, ...process.argv.slice(1)], { env, stdio: "inherit" });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) process.on(signal, () => child.kill(signal));
  const [status, signal] = await once(child, "exit");
  return status ?? 128 + constants.signals[signal as NodeJS.Signals];
}
