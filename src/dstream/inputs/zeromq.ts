import { openZeromq, splitMessage, type ZeromqConnection, type ZeromqSettings } from "../../clients/zeromq.js";
import type { NoticeTaker } from "../../plan/streaming.js";
import { recordsOf } from "../rdd.js";
import { Receiver } from "../receiver.js";

type Decode = (frames: Buffer[]) => Iterable<unknown>;

/** Awaiting each message would cost a disk write each. */
const MESSAGES_PER_WAIT = 1000;

const asText: Decode = (frames) => splitMessage(frames).values.map(String);

export class ZeromqReceiver extends Receiver<unknown> {
  readonly #settings: ZeromqSettings;
  readonly #decode: Decode;
  readonly #notices: NoticeTaker;
  #connection: ZeromqConnection | undefined;

  constructor(settings: ZeromqSettings, decode: Decode | undefined, notices: NoticeTaker) {
    super();
    this.#settings = settings;
    this.#decode = decode ?? asText;
    this.#notices = notices;
  }

  async onStart(): Promise<void> {
    const connection = await openZeromq(this.#settings, this.#notices);
    if (this.isStopped()) return connection.close();
    this.#connection = connection;
    let count = 0;
    for await (const frames of connection.messages) {
      const stored = this.storeAll(this.#recordsOf(frames));
      if (++count % MESSAGES_PER_WAIT === 0) await stored;
    }
  }

  override onStop(): void {
    this.#connection?.close();
  }

  #recordsOf(frames: Buffer[]): unknown[] {
    try {
      return recordsOf(this.#decode(frames), "The result of decode");
    } catch (error) {
      this.reportError("A message was dropped, because decode failed.", error);
      return [];
    }
  }
}
