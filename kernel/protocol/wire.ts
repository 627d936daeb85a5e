import { createHmac, randomUUID, timingSafeEqual } from "node:crypto";

export const PROTOCOL_VERSION = "5.3";
const DELIMITER = Buffer.from("<IDS|MSG>");

export type Json = Record<string, unknown>;

export interface Header {
  readonly msg_id: string;
  readonly msg_type: string;
  readonly session: string;
  readonly username: string;
  readonly date: string;
  readonly version: string;
}

/** The contents of Jupyter's connection file. */
export interface ConnectionInfo extends Record<`${"shell" | "control" | "stdin" | "iopub" | "hb"}_port`, number> {
  readonly transport: string;
  readonly ip: string;
  readonly key: string;
  readonly signature_scheme?: string;
}

export interface Incoming {
  readonly identities: readonly Uint8Array[];
  readonly header: Header;
  readonly parent: Partial<Header>;
  readonly metadata: Json;
  readonly content: Json;
  readonly buffers: readonly Uint8Array[];
}

export interface Outgoing {
  readonly type: string;
  readonly content: Json;
  readonly parent?: Header;
  readonly metadata?: Json;
  readonly identities?: readonly Uint8Array[];
  readonly buffers?: readonly Uint8Array[];
}

/** Turns messages into signed frames and back, under one session id. */
export class Codec {
  readonly #session = randomUUID();
  readonly #key: string;
  readonly #digest: string;

  constructor({ key, signature_scheme }: Pick<ConnectionInfo, "key" | "signature_scheme">) {
    this.#key = key;
    this.#digest = (signature_scheme || "hmac-sha256").replace(/^hmac-/, "");
  }

  encode(message: Outgoing, id: string = randomUUID()): Uint8Array[] {
    const header: Header = {
      msg_id: id,
      msg_type: message.type,
      session: this.#session,
      username: "kernel",
      date: new Date().toISOString(),
      version: PROTOCOL_VERSION,
    };
    const parts = [header, message.parent ?? {}, message.metadata ?? {}, message.content].map((part) =>
      Buffer.from(JSON.stringify(part)),
    );
    return [...(message.identities ?? []), DELIMITER, this.#sign(parts), ...parts, ...(message.buffers ?? [])];
  }

  /** Nothing for frames that are malformed or wrongly signed. */
  decode(frames: readonly Buffer[]): Incoming | undefined {
    const at = frames.findIndex((frame) => frame.equals(DELIMITER));
    if (at < 0 || frames.length < at + 6) return undefined;
    const parts = frames.slice(at + 2, at + 6);
    const [given, expected] = [frames[at + 1], this.#sign(parts)];
    if (this.#key && (given.length !== expected.length || !timingSafeEqual(given, expected))) return undefined;
    try {
      const [header, parent, metadata, content] = parts.map((part) => JSON.parse(part.toString()) ?? {});
      if (typeof header.msg_type !== "string") return undefined;
      const copies = (list: Buffer[]): Uint8Array[] => list.map((frame) => new Uint8Array(frame));
      return {
        identities: copies(frames.slice(0, at)),
        header,
        parent,
        metadata,
        content,
        buffers: copies(frames.slice(at + 6)),
      };
    } catch {
      return undefined;
    }
  }

  #sign(parts: readonly Buffer[]): Buffer {
    if (!this.#key) return Buffer.alloc(0);
    const hmac = createHmac(this.#digest, this.#key);
    for (const part of parts) hmac.update(part);
    return Buffer.from(hmac.digest("hex"));
  }
}
