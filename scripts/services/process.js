import { spawn } from "node:child_process";
import { once } from "node:events";
import { setTimeout as sleep } from "node:timers/promises";

const LOG_KEPT = 200_000;
const POLL_MS = 100;

/**
 * Starts a server, and waits until `isReady(log)`. If it ends first, the error has its log. `afterExit` tidies up, and has
 * run when `exited` resolves, with the status and the signal.
 */
export async function startServer(name, program, args, { isReady, afterExit, ...options }) {
  const child = spawn(program, args, options);
  let log = "";
  let hasEnded = false;
  const note = (text) => {
    log = (log + text).slice(-LOG_KEPT);
  };
  for (const stream of [child.stdout, child.stderr]) stream.on("data", note);
  const exited = once(child, "exit")
    .catch((error) => {
      note(error.message);
      return [child.exitCode];
    })
    .finally(() => {
      hasEnded = true;
      afterExit?.();
    });
  while (!(await isReady(log))) {
    const hadEnded = hasEnded;
    // Its last output may come after its exit.
    await sleep(POLL_MS);
    if (hadEnded) throw new Error(`${name} did not start:\n${log}`);
  }
  const stop = (signal = "SIGTERM") => {
    child.kill(signal);
    return exited;
  };
  return { log: () => log, exited, stop };
}
