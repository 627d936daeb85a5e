import type { Notice } from "../../plan/streaming.js";
import type { StreamingQuery } from "../streaming/query.js";

/** Whoever makes a call on the API: in the kernel, a cell. */
export interface Caller {
  /** Cancels the caller's actions and waits, but never its streaming queries. */
  readonly signal?: AbortSignal;
  /** Takes text as it is to appear, line ends included. */
  print(text: string): void;
  notify(notice: Notice): void;
  progress?(fraction: number): void;
  /** Sees every action, awaited or not, and returns what the user gets. */
  track<T>(action: Promise<T>): Promise<T>;
  /** May make calls of its own, such as stopping the query that the new one replaces. */
  beforeQueryStart?(name: string | undefined, checkpoint: string | undefined): Promise<void>;
  /** Starts work that outlives the call, so that the host does not take its callbacks for the caller's own code. */
  inBackground?<T>(work: () => T): T;
  queryStarted?(query: StreamingQuery): void;
  /** May stop the StreamingContext that a new one replaces, or refuse the new one. */
  beforeContextStart?(): Promise<void>;
  /** Takes a StreamingContext, whose class the API may not import. A caller that has this shows the context's notices itself. */
  contextStarted?(context: object): void;
}

/** A program that runs users' code, such as the kernel. */
export interface Host {
  currentCaller(): Caller;
}

const terminal: Caller = {
  print: (text) => void process.stdout.write(text),
  notify: (notice) => void (notice.level === "warning" && process.stderr.write(`Warning: ${notice.message}\n`)),
  track: (action) => action,
};

let host: Host = { currentCaller: () => terminal };

/** Sends the output and the actions of every session to this host's callers. */
export function setHost(newHost: Host): void {
  host = newHost;
}

export function hostCaller(): Caller {
  return host.currentCaller();
}
