// The process that looks after one batch: it runs the job, writes its log and records its end. It outlives a server that crashes.
import { once } from "node:events";
import type { Job } from "../job/job.js";
import { Supervisor } from "../job/supervisor.js";
import { STOP_SIGNALS } from "../signals.js";
import { logTo } from "../terminal.js";
import { BatchLog } from "./batch-log.js";
import { becomeOwner } from "./presence.js";
import { type EndState, ended, readRecord, writeRecord } from "./records.js";

const [folder] = process.argv.slice(2);
let supervisor: Supervisor | undefined;
const stop = (): void => (supervisor ? supervisor.stop("SIGTERM") : end("killed"));
const leave = (): never => process.exit(1);

// The job comes only once a later server could find this process, so none ever runs unseen.
process.on("disconnect", leave);
const presence = await becomeOwner(folder, stop);
for (const signal of STOP_SIGNALS) process.on(signal, stop);
process.send?.("listening");
const [job] = (await once(process, "message")) as [Job];
process.off("disconnect", leave);

const batchLog = new BatchLog(folder, job.conf);
const log = logTo((text) => batchLog.write(text));
supervisor = new Supervisor(job, log, (output) => batchLog.capture(output));
try {
  const status = await supervisor.run();
  log(status === 0 ? "INFO" : "ERROR", `The application ended with status ${status}.`);
  if (supervisor.wasStopped) end("killed");
  end(status === 0 ? "success" : "dead");
} catch (error) {
  log("ERROR", String(error));
  end("dead");
}

function end(state: EndState): never {
  writeRecord(folder, ended(readRecord(folder), state));
  presence?.close();
  process.exit(0);
}
