/**
 * Requests and their answers on one socket. Every answer is read into the same buffer. A plain socket makes a new one for each
 * 64 kB, and collecting those takes longer than all the rest of a large read.
 */
import net from "node:net";
import tls, { type ConnectionOptions as TlsOptions } from "node:tls";
import { Reader, Writer } from "@platformatic/kafka";
import type { Address, ClientOptions } from "./client-options.js";
import type { Request } from "./requests.js";

/** An answer begins with its length, which counts what follows, and the number of its request. */
const LENGTH_BYTES = 4;
const HEAD_BYTES = 8;
const REQUEST_NUMBERS = 2 ** 31;

export class TimedOut extends Error {}

interface Pending {
  readonly number: number;
  take(answer: Buffer): void;
  reject(error: Error): void;
}

/** It connects at once, and is of no more use after its first failure. */
export class Wire {
  failure: Error | undefined;
  readonly #options: ClientOptions;
  readonly #socket: net.Socket;
  /** A broker answers in the order that it was asked. */
  readonly #pending: Pending[] = [];
  #lastNumber = 0;
  #answer = Buffer.allocUnsafe(HEAD_BYTES);
  #received = 0;
  #expected = HEAD_BYTES;

  constructor({ host, port }: Address, options: ClientOptions, security: TlsOptions | undefined) {
    this.#options = options;
    const onread: net.OnReadOpts = {
      buffer: () => this.#answer.subarray(this.#received, this.#expected),
      callback: (length) => this.#receive(length),
    };
    const target = { host, port, onread };
    this.#socket = security
      ? tls.connect({ ...security, ...target, servername: net.isIP(host) ? undefined : host })
      : net.connect(target);
    this.#socket.setNoDelay(true);
    this.#socket.on("error", (error) => this.fail(error));
    this.#socket.on("close", () => this.fail(new Error("closed")));
  }

  /** `request.read` must copy any bytes that it keeps. */
  ask<Answer>(request: Request<Answer>, version: number, timeoutMs = this.#options.requestTimeoutMs): Promise<Answer> {
    if (this.failure) return Promise.reject(this.failure);
    this.#lastNumber = (this.#lastNumber + 1) % REQUEST_NUMBERS;
    const writer = Writer.create().appendInt16(request.key).appendInt16(version).appendInt32(this.#lastNumber);
    request.write(writer.appendString(this.#options.clientId, false), version);
    this.#socket.cork();
    for (const part of writer.prependLength().buffers) this.#socket.write(part);
    this.#socket.uncork();
    const limit = setTimeout(() => this.fail(new TimedOut()), timeoutMs);
    return new Promise<Answer>((resolve, reject) => {
      this.#pending.push({
        number: this.#lastNumber,
        take: (answer) => resolve(request.read(Reader.from(answer), version)),
        reject,
      });
    }).finally(() => clearTimeout(limit));
  }

  /** The first failure is the cause of the others. */
  fail(error: Error): void {
    this.failure ??= error;
    this.#socket.destroy();
    for (const { reject } of this.#pending.splice(0)) reject(this.failure);
  }

  /** Returns whether to go on reading. */
  #receive(length: number): boolean {
    this.#received += length;
    try {
      if (this.#received === HEAD_BYTES) this.#expectBody();
      if (this.#received === this.#expected) this.#deliver();
    } catch (error) {
      this.fail(error as Error);
    }
    return !this.failure;
  }

  #expectBody(): void {
    const length = LENGTH_BYTES + this.#answer.readInt32BE(0);
    if (length < HEAD_BYTES || this.#answer.readInt32BE(LENGTH_BYTES) !== this.#pending[0]?.number)
      throw new Error("It does not speak Kafka's protocol.");
    this.#expected = length;
    if (length > this.#answer.length) this.#answer = Buffer.allocUnsafe(length + (length >>> 3));
  }

  #deliver(): void {
    const answer = this.#answer.subarray(HEAD_BYTES, this.#expected);
    [this.#received, this.#expected] = [0, HEAD_BYTES];
    this.#pending[0].take(answer);
    this.#pending.shift();
  }
}
