import { setTimeout as sleep } from "node:timers/promises";
import { Flag, weightOf } from "./threads.js";
import type { Outgoing } from "./wire.js";

const MERGE_MS = 25;
const CHUNK_CHARS = 128 * 1024;
// jupyter_server drops every output, a card's last frame included, past 3 MB of text or 3000 messages in 3 s.
const WINDOW_MS = 3100;
const WINDOW_BYTES = 2_600_000;
const WINDOW_MESSAGES = 2600;
const ENVELOPE_BYTES = 700;
/** With this many messages waiting, text also merges past that of other streams and cells, or a mix of them would crawl. */
const CROWDED_QUEUE = 64;

/** The IOPub queue: keeps order, merges adjacent text, and paces output so that the server drops none of it. */
export class Publisher {
  readonly #send: (message: Outgoing) => Promise<void>;
  readonly #flags: Int32Array;
  #queue: Outgoing[] = [];
  #window: { time: number; bytes: number }[] = [];
  #windowBytes = 0;
  #draining: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;

  constructor(send: (message: Outgoing) => Promise<void>, flags: Int32Array) {
    this.#send = send;
    this.#flags = flags;
  }

  /** Takes a message whose weight is already in the backlog. */
  push(message: Outgoing): void {
    if (message.type === "stream") this.#pushText(message);
    else this.#queue.push(message);
    if (message.type !== "stream" || this.#queue.length > 1) void this.flush();
    else this.#timer ??= setTimeout(() => this.flush(), MERGE_MS);
  }

  flush(): Promise<void> {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    if (this.#queue.length > 0) this.#draining ??= this.#drain();
    return this.#draining ?? Promise.resolve();
  }

  /** Gives up the text that a flood has left waiting, so that an interrupt is answered at once. */
  dropFlood(): void {
    if (this.#windowBytes < WINDOW_BYTES / 2 && this.#window.length < WINDOW_MESSAGES / 2) return;
    const texts = this.#queue.filter((message) => message.type === "stream");
    this.#queue = this.#queue.filter((message) => message.type !== "stream");
    for (const message of texts) this.#release(message);
    this.#forgetWindow();
    if (texts.length === 0) return;
    const note = { ...texts[0], content: { name: "stderr", text: "\nOutput that was still waiting to be sent was left out.\n" } };
    Atomics.add(this.#flags, Flag.backlog, weightOf(note));
    this.#queue.unshift(note);
  }

  #pushText(message: Outgoing): void {
    const { name } = message.content;
    let text = String(message.content.text);
    const at = this.#mergesWith(message);
    if (at !== undefined) text = this.#queue.splice(at, 1)[0].content.text + text;
    while (text) {
      const splitsPair = text.length > CHUNK_CHARS && (text.codePointAt(CHUNK_CHARS - 1) ?? 0) > 0xffff;
      const end = CHUNK_CHARS + Number(splitsPair);
      this.#queue.push({ ...message, content: { name, text: text.slice(0, end) } });
      text = text.slice(end);
    }
  }

  /** The place in the queue of the text that this message continues. Text never moves past another kind of output. */
  #mergesWith({ content, parent }: Outgoing): number | undefined {
    const queue = this.#queue;
    const first = queue.length - (queue.length > CROWDED_QUEUE ? CROWDED_QUEUE : 1);
    for (let at = queue.length - 1; at >= first && queue[at]?.type === "stream"; at--)
      if (queue[at].content.name === content.name && queue[at].parent?.msg_id === parent?.msg_id) return at;
    return undefined;
  }

  async #drain(): Promise<void> {
    await undefined;
    for (let message = this.#queue[0]; message; message = this.#queue[0]) {
      if (!this.#admit(message)) {
        await sleep(MERGE_MS);
        continue;
      }
      this.#queue.shift();
      await this.#send(message);
      this.#release(message);
    }
    this.#draining = undefined;
  }

  #admit(message: Outgoing): boolean {
    if (message.type === "status") {
      // The server starts counting afresh at each idle.
      if (message.content.execution_state === "idle") this.#forgetWindow();
      return true;
    }
    const time = performance.now();
    while (this.#window.length > 0 && this.#window[0].time < time - WINDOW_MS)
      this.#windowBytes -= this.#window.shift()?.bytes ?? 0;
    const bytes = message.type === "stream" ? Buffer.byteLength(JSON.stringify(message.content)) + ENVELOPE_BYTES : 0;
    if (this.#windowBytes + bytes > WINDOW_BYTES || this.#window.length >= WINDOW_MESSAGES) return false;
    this.#window.push({ time, bytes });
    this.#windowBytes += bytes;
    return true;
  }

  #forgetWindow(): void {
    this.#window = [];
    this.#windowBytes = 0;
  }

  #release(message: Outgoing): void {
    Atomics.sub(this.#flags, Flag.backlog, weightOf(message));
    Atomics.notify(this.#flags, Flag.backlog);
  }
}
