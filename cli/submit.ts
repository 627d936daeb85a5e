import path from "node:path";
import { parseArgs } from "node:util";
import { type Command, CommandError } from "./command.js";
import { checkJob, type Job, MASTER, REMOTE, SUPERVISE } from "./job/job.js";
import { CONF_FLAGS, confFromFlags } from "./job/properties.js";
import { Supervisor } from "./job/supervisor.js";
import { STOP_SIGNALS } from "./signals.js";
import { flushTerminal, ignoreClosedOutput, logTo, terminal } from "./terminal.js";

const FLAGS = {
  ...CONF_FLAGS,
  name: { type: "string" },
  master: { type: "string" },
  remote: { type: "string" },
  "driver-memory": { type: "string" },
  "driver-cores": { type: "string" },
  supervise: { type: "boolean" },
} as const;

/** One Ctrl-C can arrive twice: from the terminal, and through a wrapper such as npx. */
const SAME_KEY_PRESS_MS = 1000;

export const main: Command = async (args) => {
  const job = parseJob(args);
  // Takes the settings, and any secret among them, out of the process list.
  process.title = `millrace submit ${path.basename(job.app)}`;
  checkJob(job);
  ignoreClosedOutput();
  const supervisor = new Supervisor(job, logTo(terminal.stderr));
  let firstSignalMs: number | undefined;
  for (const signal of STOP_SIGNALS) {
    process.on(signal, () => {
      firstSignalMs ??= performance.now();
      if (performance.now() - firstSignalMs > SAME_KEY_PRESS_MS) supervisor.kill();
      else supervisor.stop(signal);
    });
  }
  const status = await supervisor.run();
  await flushTerminal();
  return status;
};

/** As with spark-submit, all that follows the application's name is the application's. */
function parseJob(args: string[]): Job {
  const { tokens } = parseArgs({ args, options: FLAGS, strict: false, tokens: true });
  const at = tokens.find(({ kind }) => kind === "positional")?.index;
  const { values } = parseArgs({ args: args.slice(0, at), options: FLAGS });
  if (at === undefined) throw new CommandError("Name the application.", { isUsage: true });
  if (values.master !== undefined && values.remote !== undefined)
    throw new CommandError("Choose one of --master and --remote.", { isUsage: true });
  const named = Object.entries({
    "spark.app.name": values.name,
    [MASTER]: values.master,
    // An empty address outranks one from a file or from SPARK_REMOTE.
    [REMOTE]: values.master === undefined ? values.remote : "",
    "spark.driver.memory": values["driver-memory"],
    "spark.driver.cores": values["driver-cores"] ?? /^local\[(\d+)/.exec(values.master ?? "")?.[1],
    [SUPERVISE]: values.supervise && "true",
  }).filter((entry): entry is [string, string] => typeof entry[1] === "string");
  const conf = { ...confFromFlags(values), ...Object.fromEntries(named) };
  if (values.remote !== undefined) delete conf[MASTER];
  return { app: path.resolve(args[at]), args: args.slice(at + 1), conf };
}
