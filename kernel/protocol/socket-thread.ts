// Owns the five sockets, so that heartbeats, interrupts and output work while the main thread is busy.
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { parentPort, workerData } from "node:worker_threads";
import type { Router, Socket, Writable } from "zeromq";
import { Publisher } from "./publisher.js";
import {
  Breakable,
  Flag,
  type FromSockets,
  type Request,
  type RequestChannel,
  type SocketThreadData,
  type ToSockets,
  weightOf,
} from "./threads.js";
import { Codec, type Json, type Outgoing } from "./wire.js";

const SIGNAL_AFTER_MS = 600;
const SHUTDOWN_LIMIT_MS = 4500;
const SUBSCRIBER_WAIT_MS = 1000;

// `require` spares Node the scan of a CommonJS package for its named exports.
const zmq: typeof import("zeromq") = createRequire(import.meta.url)("zeromq");
const { connection, kernelInfo, flags } = workerData as SocketThreadData;
const codec = new Codec(connection);
const options = { linger: 500, ipv6: connection.ip.includes(":") };
const routerOptions = { ...options, handover: true };
const routers = {
  shell: new zmq.Router(routerOptions),
  control: new zmq.Router(routerOptions),
  stdin: new zmq.Router(routerOptions),
};
const iopub = new zmq.XPublisher({ ...options, sendHighWaterMark: 0 });
const heartbeat = new zmq.Reply(options);
const sendOn = {
  shell: sender(routers.shell),
  control: sender(routers.control),
  stdin: sender(routers.stdin),
  iopub: sender(iopub),
};

await Promise.all([
  bind(routers.shell, connection.shell_port),
  bind(routers.control, connection.control_port),
  bind(routers.stdin, connection.stdin_port),
  bind(iopub, connection.iopub_port),
  bind(heartbeat, connection.hb_port),
]);

// What is published before the first subscriber has joined would vanish.
const subscribed = Promise.race([iopub.receive().catch(() => undefined), sleep(SUBSCRIBER_WAIT_MS)]);
const publisher = new Publisher(async (message) => {
  await subscribed;
  await sendOn.iopub({ ...message, identities: [Buffer.from(message.type)] });
}, flags);

publishStatus("starting");
for (const channel of ["shell", "control", "stdin"] as const) void listen(channel, routers[channel]);
void echoHeartbeats();
watchLauncher();
parentPort?.on("message", (order: ToSockets) => {
  if (order.kind === "close") void close();
  else if (order.channel === "iopub") publisher.push(order.message);
  else void sendOn[order.channel](order.message);
});

function tell(event: FromSockets): void {
  parentPort?.postMessage(event);
}

function bind(socket: Socket, port: number): Promise<void> {
  const { transport, ip } = connection;
  return socket.bind(transport === "ipc" ? `ipc://${ip}-${port}` : `tcp://${ip === "localhost" ? "127.0.0.1" : ip}:${port}`);
}

/** zeromq allows one pending send for each socket. */
function sender(socket: Socket & Writable): (message: Outgoing) => Promise<void> {
  let last = Promise.resolve();
  return (message) => {
    last = last
      .then(() => socket.send(codec.encode(message)))
      .catch((error) => console.error(`Could not send ${message.type}: ${error}`));
    return last;
  };
}

async function listen(channel: RequestChannel, socket: Router): Promise<void> {
  for await (const frames of socket) {
    const message = codec.decode(frames);
    if (message) route({ ...message, channel });
  }
}

function route(request: Request): void {
  const type = request.header.msg_type;
  if (type === "interrupt_request") {
    interrupt();
    answer(request, { status: "ok" });
  } else if (type === "kernel_info_request" && request.channel === "control") {
    answer(request, kernelInfo);
  } else {
    if (type === "shutdown_request") prepareToEnd();
    tell({ kind: "request", request });
  }
}

function answer(request: Request, content: Json): void {
  const { header, identities } = request;
  publishStatus("busy", request);
  void sendOn[request.channel]({ type: header.msg_type.replace(/request$/, "reply"), content, parent: header, identities });
  publishStatus("idle", request);
}

function publishStatus(state: string, request?: Request): void {
  const message = { type: "status", content: { execution_state: state }, parent: request?.header };
  Atomics.add(flags, Flag.backlog, weightOf(message));
  publisher.push(message);
}

function interrupt(): void {
  Atomics.store(flags, Flag.interrupt, 1);
  publisher.dropFlood();
  tell({ kind: "interrupt" });
  // On Windows a signal would end the whole process.
  if (process.platform === "win32") return;
  setTimeout(() => {
    if (Atomics.load(flags, Flag.interrupt) === 0) return;
    const before = Atomics.compareExchange(flags, Flag.breakable, Breakable.yes, Breakable.signalled);
    if (before === Breakable.yes) process.kill(process.pid, "SIGINT");
  }, SIGNAL_AFTER_MS);
}

function prepareToEnd(): void {
  interrupt();
  setTimeout(() => process.kill(process.pid, "SIGKILL"), SHUTDOWN_LIMIT_MS);
}

async function echoHeartbeats(): Promise<void> {
  for await (const frames of heartbeat) await heartbeat.send(frames);
}

/** A kernel whose Jupyter server was killed must not run its queries for ever. */
function watchLauncher(): void {
  if (!process.env.JPY_PARENT_PID || process.platform === "win32") return;
  const launcher = process.ppid;
  const timer = setInterval(() => {
    if (process.ppid === launcher) return;
    clearInterval(timer);
    prepareToEnd();
    tell({ kind: "orphaned" });
  }, 1000);
}

async function close(): Promise<void> {
  await Promise.race([publisher.flush(), sleep(500)]);
  // ZeroMQ's own thread needs a moment to put the last frames on the wire.
  await sleep(30);
  for (const socket of [...Object.values(routers), iopub, heartbeat]) socket.close();
  await sleep(0);
  tell({ kind: "closed" });
}
