import { randomUUID } from "node:crypto";
import type { Header, Incoming, Json, Outgoing } from "./wire.js";

export interface CommExtras {
  readonly metadata?: Json;
  readonly buffers?: readonly Uint8Array[];
  /** By default the front end's message that is being handled, if there is one. */
  readonly parent?: Header;
}

export type CommListener = (data: Json, message: Incoming) => unknown;

/** A two-way channel to something in the front end, such as a widget. */
export interface Comm {
  readonly id: string;
  readonly target: string;
  onMessage?: CommListener;
  /** Called when the front end closes the comm. */
  onClose?: CommListener;
  send(data: Json, extras?: CommExtras): void;
  close(data?: Json): void;
}

export type CommTarget = (comm: Comm, data: Json, message: Incoming) => unknown;

/** The open comms. Their messages are handled as they come, even while a cell runs. */
export class Comms {
  readonly #publish: (message: Outgoing) => void;
  readonly #open = new Map<string, Comm>();
  readonly #targets = new Map<string, CommTarget>();
  #handling: Header | undefined;

  constructor(publish: (message: Outgoing) => void) {
    this.#publish = publish;
  }

  /** Accepts the comms that the front end opens to `name`. Those to an unknown target are closed at once. */
  registerTarget(name: string, target: CommTarget): void {
    this.#targets.set(name, target);
  }

  open(target: string, data: Json = {}, extras?: CommExtras): Comm {
    const comm = this.#create(randomUUID(), target);
    this.#send("comm_open", { comm_id: comm.id, target_name: target, data }, extras);
    return comm;
  }

  /** The `comms` of a comm_info_reply. */
  info(target: unknown): Json {
    const comms = [...this.#open.values()].filter((comm) => !target || comm.target === target);
    return Object.fromEntries(comms.map((comm) => [comm.id, { target_name: comm.target }]));
  }

  /** Takes a comm_open, comm_msg or comm_close, and returns what its listener does. */
  handle(message: Incoming): unknown {
    this.#handling = message.header;
    try {
      return this.#dispatch(message);
    } finally {
      this.#handling = undefined;
    }
  }

  #dispatch(message: Incoming): unknown {
    const id = String(message.content.comm_id);
    const data = (message.content.data ?? {}) as Json;
    if (message.header.msg_type === "comm_open") {
      const opened = this.#create(id, String(message.content.target_name));
      const target = this.#targets.get(opened.target);
      return target ? target(opened, data, message) : opened.close();
    }
    const comm = this.#open.get(id);
    if (message.header.msg_type === "comm_msg") return comm?.onMessage?.(data, message);
    this.#open.delete(id);
    return comm?.onClose?.(data, message);
  }

  #create(id: string, target: string): Comm {
    const comm: Comm = {
      id,
      target,
      send: (data, extras) => {
        if (this.#open.has(id)) this.#send("comm_msg", { comm_id: id, data }, extras);
      },
      close: (data = {}) => {
        if (this.#open.delete(id)) this.#send("comm_close", { comm_id: id, data });
      },
    };
    this.#open.set(id, comm);
    return comm;
  }

  #send(type: string, content: Json, extras: CommExtras = {}): void {
    this.#publish({ type, content, parent: this.#handling, ...extras });
  }
}
