// What the main thread and the socket thread share.
import type { ConnectionInfo, Incoming, Json, Outgoing } from "./wire.js";

export type RequestChannel = "shell" | "control" | "stdin";

export interface Request extends Incoming {
  readonly channel: RequestChannel;
}

export type ToSockets =
  { readonly kind: "send"; readonly channel: RequestChannel | "iopub"; readonly message: Outgoing } | { readonly kind: "close" };

export type FromSockets =
  { readonly kind: "request"; readonly request: Request } | { readonly kind: "interrupt" | "orphaned" | "closed" };

export interface SocketThreadData {
  readonly connection: ConnectionInfo;
  readonly kernelInfo: Json;
  readonly flags: Int32Array;
}

/** Slots of the shared array, which the main thread can read while it is too busy to take messages. */
export const Flag = {
  /** 1 from an interrupt request until the main thread's event loop has seen it. */
  interrupt: 0,
  /** A `Breakable` value. */
  breakable: 1,
  /** The weight of the output that has been published but not yet sent. */
  backlog: 2,
} as const;

/** Whether the main thread is in code that SIGINT may safely end. */
export const Breakable = { no: 0, yes: 1, signalled: 2 } as const;

export function createFlags(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4 * Object.keys(Flag).length));
}

/** Roughly, what a message adds to the backlog. */
export function weightOf(message: Outgoing): number {
  return message.type === "stream" ? String(message.content.text).length : 256;
}
