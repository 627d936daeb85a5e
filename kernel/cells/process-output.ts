import { StringDecoder } from "node:string_decoder";
import type { Cell } from "./cell.js";
import { currentContext } from "./context.js";
import { Interrupted } from "./interrupts.js";
import type { Tracebacks } from "./traceback.js";

/** Sends what is written to standard output and error, the console's text included, to the cell that caused it. */
export function captureOutput(): void {
  for (const name of ["stdout", "stderr"] as const) {
    const stream = process[name];
    const original = stream.write.bind(stream);
    const decoder = new StringDecoder();
    // What the kernel was started from says nothing about what the front end can show.
    stream.isTTY = false;
    stream.write = (chunk: string | Uint8Array, ...rest: unknown[]): boolean => {
      const cell = currentContext()?.cell;
      if (!cell) return original(chunk);
      cell.print(typeof chunk === "string" ? chunk : decoder.write(Buffer.from(chunk)), name);
      const done = rest.at(-1);
      if (typeof done === "function") process.nextTick(done);
      return true;
    };
  }
}

/** Shows uncaught errors and rejections instead of dying of them. */
export function reportStrayErrors(tracebacks: Tracebacks, runningCell: () => Cell | undefined): void {
  const report = (error: unknown): void => {
    if (error instanceof Interrupted) return;
    const { traceback } = tracebacks.describe(error, undefined, currentContext()?.cell.callSiteOf(error));
    process.stderr.write(`${error instanceof Error ? "Uncaught " : ""}${traceback.join("\n")}\n`);
  };
  process.on("uncaughtException", report);
  process.on("unhandledRejection", (error, promise) => {
    const cells = [runningCell(), currentContext()?.cell];
    if (!cells.some((cell) => cell?.claimRejection(promise, error))) report(error);
  });
  process.on("rejectionHandled", (promise) => runningCell()?.releaseRejection(promise));
}
