/** Messages from a ZeroMQ publisher or pusher. */
import { Pull, Subscriber } from "zeromq";
import { messageOf, SparkError } from "../plan/errors.js";
import type { NoticeTaker } from "../plan/streaming.js";

export interface ZeromqSettings {
  readonly endpoint: string;
  readonly socketType: "sub" | "pull";
  readonly bind: boolean;
  /** The prefixes that a `sub` socket subscribes to. None means every message. */
  readonly topics: readonly string[];
}

export interface ZeromqConnection {
  /** Each message's frames. It ends once the connection is closed. */
  readonly messages: AsyncIterable<Buffer[]>;
  close(): void;
}

const NO_PEER = "ZEROMQ_NO_PEER";

/** The first of several frames is the topic, and each of the others is a value. */
export function splitMessage(frames: readonly Buffer[]): { topic: string | null; values: readonly Buffer[] } {
  return frames.length > 1 ? { topic: frames[0].toString(), values: frames.slice(1) } : { topic: null, values: frames };
}

/** ZeroMQ connects and reconnects in the background, so a missing peer is a notice and not an error. */
export async function openZeromq(settings: ZeromqSettings, notices: NoticeTaker): Promise<ZeromqConnection> {
  const { endpoint, socketType, bind, topics } = settings;
  if (socketType === "pull" && topics.length > 0) {
    throw new SparkError(
      "INVALID_OPTION_VALUE",
      'A pull socket takes every message. Remove the topics, or use socketType "sub".',
    );
  }
  const socket = socketType === "sub" ? new Subscriber({ linger: 0 }) : new Pull({ linger: 0 });
  if (socket instanceof Subscriber) socket.subscribe(...topics);
  let peers = 0;
  const countPeers = (change: number): void => {
    peers = Math.max(0, peers + change);
    const message = `No ZeroMQ ${socketType === "sub" ? "PUB" : "PUSH"} socket is connected at ${endpoint}. Messages will come once one is.`;
    if (peers > 0) notices.withdraw(NO_PEER);
    else if (!socket.closed) notices.notify({ code: NO_PEER, level: "info", message });
  };
  socket.events.on("handshake", () => countPeers(1));
  socket.events.on("disconnect", () => countPeers(-1));
  try {
    if (bind) await socket.bind(endpoint);
    else socket.connect(endpoint);
  } catch (cause) {
    socket.close();
    throw new SparkError(
      "MILLRACE_ZEROMQ_CONNECTION_FAILED",
      `Cannot ${bind ? "bind" : "connect"} to the ZeroMQ endpoint ${endpoint} (${messageOf(cause)}). An endpoint looks like tcp://127.0.0.1:5556, and only one side binds.`,
      { cause },
    );
  }
  // Connections within the process send no events.
  if (!endpoint.startsWith("inproc:")) countPeers(0);
  return { messages: socket, close: () => socket.close() };
}
