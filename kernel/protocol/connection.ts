import { EventEmitter, once } from "node:events";
import { Worker } from "node:worker_threads";
import {
  createFlags,
  Flag,
  type FromSockets,
  type Request,
  type RequestChannel,
  type SocketThreadData,
  type ToSockets,
  weightOf,
} from "./threads.js";
import type { ConnectionInfo, Json, Outgoing } from "./wire.js";

const BACKLOG_LIMIT = 512 * 1024;

/** The main thread's end of the socket thread. */
export class Connection extends EventEmitter<{ request: [Request]; interrupt: []; orphaned: []; closed: []; error: [Error] }> {
  readonly flags: Int32Array = createFlags();
  readonly #thread: Worker;
  #early: FromSockets[] | undefined = [];

  constructor(connection: ConnectionInfo, kernelInfo: Json) {
    super();
    const workerData: SocketThreadData = { connection, kernelInfo, flags: this.flags };
    this.#thread = new Worker(new URL("./socket-thread.js", import.meta.url), { workerData });
    this.#thread.on("error", (error) => this.emit("error", error));
    this.#thread.on("message", (event: FromSockets) => (this.#early ? this.#early.push(event) : this.#deliver(event)));
  }

  /** Starts to emit events, beginning with those that came while the kernel was loading. */
  listen(): void {
    const early = this.#early ?? [];
    this.#early = undefined;
    for (const event of early) this.#deliver(event);
  }

  /** Like a write to a terminal, printing and displaying block while too much output is waiting. */
  publish(message: Outgoing): void {
    this.#post({ kind: "send", channel: "iopub", message });
    let backlog = Atomics.add(this.flags, Flag.backlog, weightOf(message));
    const mayWait = message.type === "stream" || message.type === "display_data";
    while (mayWait && backlog > BACKLOG_LIMIT && Atomics.load(this.flags, Flag.interrupt) === 0) {
      Atomics.wait(this.flags, Flag.backlog, backlog, 50);
      backlog = Atomics.load(this.flags, Flag.backlog);
    }
  }

  /** Sends a message to the client that made a request. */
  send(request: Request, type: string, content: Json, channel: RequestChannel = request.channel): void {
    this.#post({ kind: "send", channel, message: { type, content, parent: request.header, identities: request.identities } });
  }

  async close(): Promise<void> {
    this.#post({ kind: "close" });
    await once(this, "closed");
  }

  #deliver(event: FromSockets): void {
    if (event.kind === "request") this.emit("request", event.request);
    else this.emit(event.kind);
  }

  #post(order: ToSockets): void {
    this.#thread.postMessage(order);
  }
}
