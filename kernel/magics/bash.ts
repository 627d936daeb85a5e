import { spawn } from "node:child_process";
import { once } from "node:events";
import { fileURLToPath } from "node:url";
import { within } from "../../src/hosting.js";
import { UsageError } from "../usage-error.js";
import type { Magic } from "./magic.js";

const KILL_AFTER_MS = 500;
/** How long to wait for the last output. A job left in the background keeps the pipes open, and must not hold the cell. */
const DRAIN_MS = 200;

/** The `millrace` command of this installation, which need not be on the PATH. It shares the first line, to keep line numbers. */
const PRELUDE = 'millrace() { "$MILLRACE_COMMAND_NODE" "$MILLRACE_COMMAND" "$@"; }; ';
const COMMAND = {
  MILLRACE_COMMAND_NODE: process.execPath,
  MILLRACE_COMMAND: fileURLToPath(new URL("../../cli/main.js", import.meta.url)),
};

class ShellError extends Error {
  override readonly name: string = "ShellError";
}

export const bash: Magic = {
  name: "bash",
  summary: "Runs the cell in bash, in the notebook's folder. An exit status other than 0 fails the cell.",
  example: "%%bash\nls data",
  hasBody: true,
  async run({ body, cell }) {
    // In a process group of its own, so that an interrupt reaches everything that it started.
    const detached = process.platform !== "win32";
    const env = { ...process.env, ...COMMAND };
    const child = spawn("bash", ["-c", PRELUDE + body], { stdio: ["ignore", "pipe", "pipe"], detached, env });
    let chunks = 0;
    for (const name of ["stdout", "stderr"] as const) {
      child[name].setEncoding("utf8").on("data", (text: string) => {
        cell.print(text, name);
        chunks++;
      });
    }
    const signal = (name: NodeJS.Signals): void => {
      try {
        if (child.pid) process.kill(detached ? -child.pid : child.pid, name);
      } catch {
        // It has ended already.
      }
    };
    const kill = (): void => signal("SIGKILL");
    process.once("exit", kill);
    cell.signal.addEventListener("abort", () => {
      signal("SIGINT");
      setTimeout(kill, KILL_AFTER_MS);
    });
    const closed = new Promise((resolve) => child.once("close", () => resolve(process.off("exit", kill))));
    const [status, killedBy] = await once(child, "exit").catch((error) => {
      throw error.code === "ENOENT" ? new UsageError("%%bash needs bash on the PATH.") : error;
    });
    // Printing a flood can itself take longer than the wait.
    const seen = chunks;
    if (!(await within(DRAIN_MS, closed)) && chunks > seen) await within(DRAIN_MS, closed);
    if (status !== 0)
      throw new ShellError(killedBy ? `The script was ended by ${killedBy}.` : `The script exited with status ${status}.`);
  },
};
