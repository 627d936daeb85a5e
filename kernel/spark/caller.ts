import type { Caller } from "../../src/hosting.js";
import type { StreamingContext } from "../../src/index.js";
import { currentContext, foregroundCell, runInBackground } from "../cells/context.js";
import { progressBar } from "../display/progress-bar.js";
import type { Contexts } from "./contexts.js";
import type { SessionLog } from "./log.js";
import type { Queries } from "./queries.js";

/** How the Spark API sees the cell that is calling it. */
export function currentCaller(queries: Queries, contexts: Contexts, log: SessionLog): Caller {
  const context = currentContext();
  if (!context) return { print: () => undefined, notify: () => undefined, track: (action) => action };
  const { cell } = context;
  const caller: Caller = {
    print: (text) => cell.print(text),
    notify: ({ level, message }) => {
      log.add(level === "warning" ? "WARN" : "INFO", message);
      cell.print(`${message}\n`, level === "warning" ? "stderr" : "stdout");
    },
    track: (action) => action,
    inBackground: (work) => runInBackground(cell, work),
    beforeQueryStart: (name) => queries.makeRoom(cell, name),
    queryStarted: (query) => queries.adopt(cell, query),
    beforeContextStart: () => contexts.makeRoom(cell),
    contextStarted: (started) => contexts.adopt(cell, started as StreamingContext),
  };
  if (!foregroundCell()) return caller;
  return { ...caller, signal: cell.signal, track: (action) => cell.track(action), progress: progressBar(cell) };
}
