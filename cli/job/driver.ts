// The process of one run of an application. `Supervisor` starts it, and sends it the job.
import { once } from "node:events";
import path from "node:path";
import { pathToFileURL } from "node:url";
import { registerModuleHooks } from "../../kernel/cells/modules.js";
import { maskKnownSecrets } from "../../kernel/spark/secrets.js";
import { setLaunch } from "../../src/hosting.js";
import type { StreamingContext } from "../../src/index.js";
import { CommandError } from "../command.js";
import { onStopRequest } from "../signals.js";
import { ignoreClosedOutput, logTo, terminal } from "../terminal.js";
import { Application } from "./application.js";
import { type Job, policyOf } from "./job.js";

const [{ app, args, conf }] = (await once(process, "message")) as [Job];
const isNotebook = app.endsWith(".ipynb");
process.argv = [process.execPath, app, ...args];
ignoreClosedOutput();
maskErrorOutput();

const application = new Application(logTo(terminal.stderr), policyOf(conf).stopTimeoutMs);
// A notebook has a default name of its own.
const settings = isNotebook ? conf : { "spark.app.name": path.basename(app), ...conf };
setLaunch({
  settings,
  queryStarted: (query) => application.follow(query),
  contextStarted: (context, session) => application.followContext(context as StreamingContext, session),
});
onStopRequest((signal) => application.stop(signal));
if (process.connected) application.run(isNotebook ? runNotebook : runScript);

/** Standard output is left alone, because it is the application's data. */
function maskErrorOutput(): void {
  const write = terminal.stderr as (...args: unknown[]) => boolean;
  terminal.stderr = (text: unknown, ...rest: unknown[]): boolean =>
    write(typeof text === "string" ? maskKnownSecrets(text, conf) : text, ...rest);
  process.stderr.write = terminal.stderr;
}

async function runScript(): Promise<void> {
  process.on("uncaughtException", (error) => application.fail(error));
  registerModuleHooks();
  await import(pathToFileURL(app).href);
}

async function runNotebook(): Promise<void> {
  const [{ readNotebook }, { openNotebook, runCells }] = await Promise.all([
    import("../notebook/file.js"),
    import("../notebook/cells.js"),
  ]);
  const file = readNotebook(app);
  process.chdir(path.dirname(app));
  const failed = await runCells(file, openNotebook());
  if (failed) throw new CommandError(`The cell In [${failed}] failed.`);
}
