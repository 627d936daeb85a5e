/** Checks each input's arguments where it is defined. Its code loads when the context starts. */
import {
  callback,
  choice,
  flag,
  integer,
  keywords,
  type OptionValues,
  text,
  texts,
  withOptions,
  wrongArgument,
} from "../../api/arguments.js";
import { recordsOf } from "../rdd.js";
import { Receiver } from "../receiver.js";
import type { InputContext, InputDefinition } from "./input.js";

/** The options of `socketTextStream`. */
export interface SocketStreamOptions {
  /** In characters. A longer line restarts the receiver. 16,777,216 by default. */
  readonly maxLineLength?: number;
}

/** The options of `zeromqStream`. */
export interface ZeromqStreamOptions<T> {
  /** `sub`, the default, reads from a PUB socket, and `pull` from a PUSH socket. */
  readonly socketType?: "sub" | "pull";
  /** The prefixes to subscribe to. By default, every message. */
  readonly topics?: string | readonly string[];
  /** Listens at the endpoint instead of connecting to it. */
  readonly bind?: boolean;
  /** Makes records of all the frames of one message. */
  readonly decode?: (frames: Uint8Array[]) => Iterable<T>;
}

/** A record of `kafkaStream`. */
export interface KafkaMessage<T = string> {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  readonly timestamp: Date;
  readonly key: T | null;
  /** Null for a tombstone. */
  readonly value: T | null;
  readonly headers: readonly { readonly key: string; readonly value: Uint8Array | null }[];
}

const MAX_PORT = 65_535;

/** The label leaves out the address, because a peer may move without harm to a checkpoint. */
function received(
  label: string,
  description: string,
  make: (context: InputContext) => Promise<Receiver<unknown>>,
): InputDefinition {
  const create: InputDefinition["create"] = async (context) =>
    new (await import("./supervisor.js")).ReceiverInput(description, await make(context), context);
  return { label, create };
}

export function receiverDefinition(receiver: Receiver<unknown>): InputDefinition {
  if (!(receiver instanceof Receiver) || typeof receiver.onStart !== "function")
    throw wrongArgument(
      "The argument of receiverStream",
      "an instance of a class that extends Receiver and has onStart()",
      receiver,
    );
  return received("receiverStream", receiver.constructor.name || "Receiver", async () => receiver);
}

export function socketDefinition(hostname: string, port: number, options: SocketStreamOptions | undefined): InputDefinition {
  const host = text(hostname, "The host name");
  if (integer(port, "The port", 1) > MAX_PORT) throw wrongArgument("The port", `at most ${MAX_PORT}`, port);
  const { maxLineLength } = keywords<SocketStreamOptions>("socketTextStream", ["maxLineLength"], [options]);
  integer(maxLineLength ?? 1, "maxLineLength", 1);
  const make = async (): Promise<Receiver<string>> => new (await import("./socket.js")).SocketReceiver(host, port, maxLineLength);
  return received("socketTextStream", `socket ${host}:${port}`, make);
}

export function zeromqDefinition(endpoint: string, options: ZeromqStreamOptions<unknown> = {}): InputDefinition {
  const given = keywords<typeof options>("zeromqStream", ["socketType", "topics", "bind", "decode"], [options]);
  const settings = {
    endpoint: text(endpoint, "The endpoint"),
    socketType: choice(given.socketType ?? "sub", "socketType", ["sub", "pull"]),
    topics: texts(given.topics ?? [], "A topic"),
    bind: flag(given.bind ?? false, "bind"),
  };
  const decode = given.decode && callback(given.decode, "decode");
  const make = async (context: InputContext): Promise<Receiver<unknown>> =>
    new (await import("./zeromq.js")).ZeromqReceiver(settings, decode, context);
  return received("zeromqStream", `ZeroMQ ${endpoint}`, make);
}

export function kafkaDefinition(given: OptionValues): InputDefinition {
  const options = withOptions({}, given);
  return { label: "kafkaStream", create: async (context) => (await import("./kafka.js")).openKafka(options, context) };
}

export function filesDefinition(directory: string): InputDefinition {
  const definedAtMs = Date.now();
  return {
    label: `textFileStream(${directory})`,
    create: async (context) => (await import("./files.js")).openFolder(directory, definedAtMs, context),
  };
}

export function queueDefinition(
  queue: readonly Iterable<unknown>[],
  oneAtATime: boolean,
  defaultRDD: Iterable<unknown>,
): InputDefinition {
  if (!Array.isArray(queue)) throw wrongArgument("The queue", "an array of RDDs or of arrays", queue);
  const fallback = recordsOf(defaultRDD, "The default RDD");
  return { label: "queueStream", create: async () => (await import("./queue.js")).queueInput(queue, oneAtATime, fallback) };
}
