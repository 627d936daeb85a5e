// A Jupyter front end on real ZeroMQ sockets. It has its own encoder, so that it does not share the kernel's mistakes.
import { type ChildProcess, spawn } from "node:child_process";
import { createHmac, randomUUID } from "node:crypto";
import { EventEmitter, once } from "node:events";
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { stripVTControlCharacters } from "node:util";
import { afterAll, beforeAll } from "vitest";
import { Dealer, Subscriber } from "zeromq";
import { freePorts } from "../../scripts/services/ports.js";

type Channel = "shell" | "control" | "stdin";
type Json = ReturnType<typeof JSON.parse>;

export interface Message {
  readonly channel: Channel | "iopub";
  readonly identities: string[];
  readonly type: string;
  readonly header: Json;
  readonly parent: Json;
  readonly content: Json;
}

export interface SendOptions {
  readonly channel?: Channel;
  readonly metadata?: object;
  readonly key?: string;
  readonly identities?: string[];
}

export interface Outcome {
  readonly id: string;
  readonly reply: Json;
  readonly outputs: Message[];
  readonly stdout: string;
  readonly stderr: string;
  readonly text: string | undefined;
  readonly html: string | undefined;
  readonly traceback: string;
}

const MAIN = fileURLToPath(new URL("../../dist/kernel/main.js", import.meta.url));

/** One kernel for the tests of a file. */
export function useKernel(): KernelClient {
  const kernel = new KernelClient();
  beforeAll(() => kernel.start());
  afterAll(() => kernel.dispose());
  return kernel;
}

export class KernelClient {
  readonly folder = mkdtempSync(path.join(tmpdir(), "millrace-kernel-"));
  readonly messages: Message[] = [];
  readonly #key = randomUUID();
  readonly #events = new EventEmitter().setMaxListeners(0);
  readonly #sockets = {
    shell: new Dealer({ routingId: "client", linger: 0 }),
    control: new Dealer({ linger: 0 }),
    stdin: new Dealer({ routingId: "client", linger: 0 }),
    iopub: new Subscriber({ linger: 0 }),
  };
  #process: ChildProcess | undefined;
  #sending: Promise<unknown> = Promise.resolve();
  heartbeatAddress = "";
  exited: Promise<unknown[]> = Promise.resolve([]);

  async start(): Promise<void> {
    const [shell_port, control_port, stdin_port, iopub_port, hb_port] = await freePorts(5);
    const ports = { shell_port, control_port, stdin_port, iopub_port, hb_port };
    this.write("connection.json", JSON.stringify({ ...ports, ip: "127.0.0.1", transport: "tcp", key: this.#key }));
    const env = { ...process.env, UV_THREADPOOL_SIZE: "32" };
    this.#process = spawn(process.execPath, [MAIN, "connection.json"], { cwd: this.folder, env, stdio: "inherit" });
    this.exited = once(this.#process, "exit");
    this.heartbeatAddress = `tcp://127.0.0.1:${hb_port}`;
    this.#sockets.iopub.subscribe();
    for (const channel of ["iopub", "stdin", "control", "shell"] as const) {
      this.#sockets[channel].connect(`tcp://127.0.0.1:${ports[`${channel}_port`]}`);
      void this.#listen(channel);
    }
    await this.request("kernel_info_request");
  }

  async dispose(): Promise<void> {
    this.#process?.kill();
    await this.exited;
    for (const socket of Object.values(this.#sockets)) socket.close();
    rmSync(this.folder, { recursive: true, force: true });
  }

  write(file: string, text: string): void {
    const target = path.join(this.folder, file);
    mkdirSync(path.dirname(target), { recursive: true });
    writeFileSync(target, text);
  }

  /** Returns the message's id. */
  send(
    type: string,
    content: object = {},
    { channel = "shell", metadata = {}, key = this.#key, identities = [] }: SendOptions = {},
  ): string {
    const header = { msg_id: randomUUID(), msg_type: type, session: "test", username: "test", version: "5.3" };
    const parts = [header, {}, metadata, content].map((part) => JSON.stringify(part));
    const frames = [...identities, "<IDS|MSG>", sign(key, parts), ...parts];
    this.#sending = this.#sending.then(() => this.#sockets[channel].send(frames));
    return header.msg_id;
  }

  async waitFor(matches: (message: Message) => unknown): Promise<Message> {
    const died = this.exited.then(
      (how) => new Promise<never>((_, reject) => setTimeout(reject, 500, new Error(`The kernel exited: ${how}`))),
    );
    died.catch(() => undefined);
    for (let at = 0; ; at++) {
      if (at === this.messages.length) await Promise.race([once(this.#events, "message"), died]);
      if (matches(this.messages[at])) return this.messages[at];
    }
  }

  /** Waits until the request `id` has printed `text`. */
  async printed(id: string, text: string): Promise<void> {
    await this.waitFor(({ parent, content }) => parent.msg_id === id && content.text?.includes(text));
  }

  /** Waits for a request's reply and its idle status. */
  async outcome(id: string): Promise<Outcome> {
    const reply = await this.waitFor(({ parent, type }) => parent.msg_id === id && type.endsWith("_reply"));
    const idle = await this.waitFor(({ parent, content }) => parent.msg_id === id && content.execution_state === "idle");
    const outputs = this.messages
      .slice(0, this.messages.indexOf(idle) + 1)
      .filter(({ parent, channel }) => parent.msg_id === id && channel === "iopub");
    const stream = (name: string): string =>
      outputs.map(({ type, content }) => (type === "stream" && content.name === name ? content.text : "")).join("");
    const data = outputs.find(({ type }) => type === "execute_result")?.content.data;
    return {
      id,
      reply: reply.content,
      outputs,
      stdout: stream("stdout"),
      stderr: stream("stderr"),
      text: data?.["text/plain"],
      html: data?.["text/html"],
      traceback: stripVTControlCharacters(reply.content.traceback?.join("\n") ?? ""),
    };
  }

  async request(type: string, content: object = {}, options?: SendOptions): Promise<Json> {
    return (await this.outcome(this.send(type, content, options))).reply;
  }

  submit(code: string, content: object = {}, metadata: object = {}): string {
    return this.send("execute_request", { code, ...content }, { metadata });
  }

  execute(code: string, content?: object, metadata?: object): Promise<Outcome> {
    return this.outcome(this.submit(code, content, metadata));
  }

  /** Runs a cell that must succeed. */
  async run(code: string, metadata?: object): Promise<Outcome> {
    const outcome = await this.execute(code, {}, metadata);
    if (outcome.reply.status !== "ok") throw new Error(`The cell failed:\n${outcome.traceback}`);
    return outcome;
  }

  async value(code: string): Promise<string | undefined> {
    return (await this.run(code)).text;
  }

  /** Runs a cell, and interrupts it once it has printed "go". */
  async interrupted(code: string): Promise<Outcome> {
    const id = this.submit(code);
    await this.printed(id, "go");
    await this.request("interrupt_request", {}, { channel: "control" });
    return this.outcome(id);
  }

  /** Completes at the `‸` in `code`. */
  complete(code: string): Promise<Json> {
    return this.request("complete_request", { code: code.replace("‸", ""), cursor_pos: [...code].indexOf("‸") });
  }

  async #listen(channel: Channel | "iopub"): Promise<void> {
    for await (const frames of this.#sockets[channel]) {
      const texts = frames.map(String);
      const at = texts.indexOf("<IDS|MSG>");
      const parts = texts.slice(at + 2, at + 6);
      if (texts[at + 1] !== sign(this.#key, parts)) throw new Error("The kernel sent a bad signature.");
      const [header, parent, , content] = parts.map((part) => JSON.parse(part));
      this.messages.push({ channel, identities: texts.slice(0, at), type: header.msg_type, header, parent, content });
      this.#events.emit("message");
    }
  }
}

function sign(key: string, parts: string[]): string {
  return createHmac("sha256", key).update(parts.join("")).digest("hex");
}
