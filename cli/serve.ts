import { mkdirSync, readFileSync, realpathSync, statSync } from "node:fs";
import type { AddressInfo } from "node:net";
import { parseArgs } from "node:util";
import { type Command, CommandError, wholeNumber } from "./command.js";
import { checkConf } from "./job/job.js";
import { CONF_FLAGS, confFromFlags } from "./job/properties.js";
import { Access, isLoopback } from "./server/access.js";
import { Batches } from "./server/batches.js";
import { becomeOwner } from "./server/presence.js";
import { RecordStore } from "./server/records.js";
import { livyServer } from "./server/routes.js";
import { STOP_SIGNALS } from "./signals.js";
import { flushTerminal, ignoreClosedOutput, logTo, terminal } from "./terminal.js";

const FLAGS = {
  ...CONF_FLAGS,
  apps: { type: "string", multiple: true },
  port: { type: "string", default: "8998" },
  host: { type: "string", default: "127.0.0.1" },
  state: { type: "string", default: ".millrace/batches" },
  "max-jobs": { type: "string", default: "8" },
  "token-file": { type: "string" },
  "users-file": { type: "string" },
} as const;

export const main: Command = async (args) => {
  const { values } = parseArgs({ args, options: FLAGS });
  const { host } = values;
  const port = wholeNumber("--port", values.port, 0, 65535);
  const maxJobs = wholeNumber("--max-jobs", values["max-jobs"], 1, 10_000);
  if (!values.apps) throw new CommandError("Name a folder of applications with --apps.", { isUsage: true });
  const rules = { appFolders: values.apps.map(realFolder), conf: confFromFlags(values) };
  checkConf(rules.conf);
  const access = new Access(takeToken(values["token-file"]), values["users-file"]);
  if (!isLoopback(host) && !access.needsCredentials) {
    throw new CommandError(
      `Anyone who reaches "${host}" could run code here. Require a token, with --token-file or MILLRACE_TOKEN, or passwords, with --users-file.`,
    );
  }
  // Takes the settings, and any secret among them, out of the process list.
  process.title = "millrace serve";
  ignoreClosedOutput();

  mkdirSync(values.state, { recursive: true, mode: 0o700 });
  const state = realFolder(values.state);
  const presence = await becomeOwner(state);
  if (!presence) throw new CommandError(`Another server keeps its records in ${state}. Stop it, or choose another --state.`);
  const log = logTo(terminal.stdout);
  const batches = new Batches(new RecordStore(state), maxJobs, log);
  await batches.recover();
  const stopped = new Promise((resolve) => {
    for (const signal of STOP_SIGNALS) process.on(signal, resolve);
  });
  const server = livyServer(batches, rules, access, log);
  await server.listen({ host, port });
  const bound = (server.server.address() as AddressInfo).port;
  log("INFO", `Listening on http://${host.includes(":") ? `[${host}]` : host}:${bound} with its records in ${state}`);

  await stopped;
  log("INFO", "Stopping the server and its batches.");
  await server.close();
  await batches.stopAll();
  presence.close();
  await flushTerminal();
  return 0;
};

function realFolder(folder: string): string {
  if (!statSync(folder, { throwIfNoEntry: false })?.isDirectory()) throw new CommandError(`There is no folder ${folder}.`);
  return realpathSync.native(folder);
}

/** Takes it out of the environment, which the jobs inherit. */
function takeToken(file: string | undefined): string | undefined {
  const inherited = process.env.MILLRACE_TOKEN;
  delete process.env.MILLRACE_TOKEN;
  return file === undefined ? inherited || undefined : readFileSync(file, "utf8").trim();
}
