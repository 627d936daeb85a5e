import type { ChildProcess } from "node:child_process";
import { constants } from "node:os";

export const STOP_SIGNALS = ["SIGINT", "SIGTERM"] as const;

/** As shells report an end by a signal. */
export function statusOfSignal(signal: NodeJS.Signals): number {
  return 128 + constants.signals[signal];
}

/** Asks a forked process that has called `onStopRequest` to stop. Windows has no signal that a process can handle. */
export function requestStop(child: ChildProcess, signal: NodeJS.Signals): void {
  if (process.platform !== "win32") child.kill(signal);
  else if (child.connected) child.disconnect();
}

/** For a forked process that runs the user's code. The loss of its parent counts as SIGHUP, since nobody else would stop it. */
export function onStopRequest(stop: (signal: NodeJS.Signals) => void): void {
  for (const signal of STOP_SIGNALS) process.on(signal, () => stop(signal));
  process.on("disconnect", () => stop("SIGHUP"));
  process.channel?.unref();
  // Libraries take this for a sign that a process manager is listening.
  process.send = undefined;
}
