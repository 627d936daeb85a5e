/** Lines of text from a TCP server. An offset is a count of lines. They are held only in memory, so a crash loses them. */
import { once } from "node:events";
import net from "node:net";
import type { DatumRow } from "../../plan/datum.js";
import { messageOf, SparkError } from "../../plan/errors.js";
import { fieldOf, STRING, type StructType, structOf, TIMESTAMP } from "../../plan/types.js";
import { flag, invalidOption } from "../formats/options.js";
import type { Connector, Offset, Scan, SourceContext, StreamSource } from "./connector.js";
import { LineSplitter } from "./line-splitter.js";
import { localScan } from "./local.js";
import { missingOption, refuseSchema, wholeOption } from "./stream-options.js";

/** In characters. */
const DEFAULT_MAX_LINE_LENGTH = 16 * 1024 * 1024;
/** Once this much waits for a batch, reading stops and TCP slows the sender down. */
const MAX_WAITING_LINES = 200_000;
const MAX_WAITING_CHARACTERS = 16 * 1024 * 1024;
const CONNECT_TIMEOUT_MS = 10_000;
const MAX_PORT = 65_535;

interface SocketOptions {
  readonly host: string;
  readonly port: number;
  readonly maxLineLength: number;
  readonly schema: StructType;
}

async function connect({ host, port }: SocketOptions): Promise<net.Socket> {
  const socket = net.connect({ host, port, keepAlive: true });
  const giveUp = setTimeout(() => socket.destroy(new Error("no answer")), CONNECT_TIMEOUT_MS);
  try {
    await once(socket, "connect");
    return socket;
  } catch (cause) {
    const reason = (cause as NodeJS.ErrnoException).code ?? messageOf(cause);
    throw new SparkError(
      "MILLRACE_SOCKET_CONNECTION_FAILED",
      `Cannot connect to ${host}:${port} (${reason === "ECONNREFUSED" ? "connection refused" : reason}). The socket source is a client: start the server first, for example with nc -lk ${port}.`,
      { cause },
    );
  } finally {
    clearTimeout(giveUp);
  }
}

class SocketSource implements StreamSource {
  readonly description: string;
  readonly #socket: net.Socket;
  readonly #options: SocketOptions;
  readonly #context: SourceContext;
  readonly #address: string;
  readonly #splitter = new LineSplitter();
  #waiting: DatumRow[] = [];
  #waitingCharacters = 0;
  /** Lines that have offsets and are not yet committed. The last one's offset is `#end`. */
  #planned: DatumRow[] = [];
  #end: number | undefined;
  #frozen = false;
  #failure: SparkError | undefined;

  constructor(socket: net.Socket, options: SocketOptions, context: SourceContext) {
    this.description = `TextSocketV2[host: ${options.host}, port: ${options.port}]`;
    this.#socket = socket;
    this.#options = options;
    this.#context = context;
    this.#address = `${options.host}:${options.port}`;
    socket.on("data", (chunk: Buffer) => this.#receive(this.#splitter.push(chunk)));
    socket.on("end", () => this.#disconnected("was closed by the server"));
    socket.on("error", (error) => this.#disconnected(`broke (${error.message})`));
  }

  async freeze(): Promise<void> {
    this.#frozen = true;
    this.#socket.pause();
  }

  async latestOffset(start: Offset | undefined): Promise<Offset | undefined> {
    if (this.#waiting.length === 0) {
      // The lines before a failure are delivered first.
      if (this.#failure && (this.#end ?? start) === start) throw this.#failure;
      return this.#end ?? start;
    }
    this.#end = (this.#end ?? Number(start ?? 0)) + this.#waiting.length;
    this.#planned = this.#planned.concat(this.#waiting);
    this.#waiting = [];
    this.#waitingCharacters = 0;
    if (!this.#frozen) this.#socket.resume();
    return this.#end;
  }

  async batch(start: Offset | undefined, end: Offset): Promise<Scan> {
    const rows = this.#planned.slice(this.#indexAfter(start), this.#indexAfter(end));
    const lost = Number(end) - Number(start ?? 0) - rows.length;
    if (lost > 0) {
      const message = `${lost} lines of an unfinished batch were lost when the query last stopped, because a socket cannot repeat them. Use files or Kafka where every row counts.`;
      this.#context.notify({ code: "SOCKET_LINES_LOST", level: "warning", message });
    }
    return localScan(this.#options.schema, rows);
  }

  async commit(end: Offset): Promise<void> {
    this.#planned = this.#planned.slice(this.#indexAfter(end));
  }

  async close(): Promise<void> {
    this.#socket.destroy();
  }

  #indexAfter(offset: Offset | undefined): number {
    return Math.max(0, Number(offset ?? 0) - ((this.#end ?? 0) - this.#planned.length));
  }

  #receive(lines: readonly string[]): void {
    const { maxLineLength, schema } = this.#options;
    const time = schema.fields.length > 1 ? BigInt(Math.floor(this.#context.now())) * 1000n : undefined;
    const tooLong = lines.findIndex((line) => line.length > maxLineLength);
    for (const line of tooLong < 0 ? lines : lines.slice(0, tooLong)) {
      this.#waiting.push(time === undefined ? [line] : [line, time]);
      this.#waitingCharacters += line.length;
    }
    if (tooLong >= 0 || this.#splitter.partialLength > maxLineLength) {
      const message = `A line from ${this.#address} is longer than ${maxLineLength} characters. End each record with a newline, or raise the option maxLineLength.`;
      this.#failure = new SparkError("MILLRACE_LINE_TOO_LONG", message);
      this.#socket.destroy();
    }
    if (this.#waiting.length >= MAX_WAITING_LINES || this.#waitingCharacters >= MAX_WAITING_CHARACTERS) this.#socket.pause();
    if (lines.length > 0 || this.#failure) this.#context.wake();
  }

  #disconnected(how: string): void {
    this.#receive(this.#splitter.end());
    const message = `The connection to ${this.#address} ${how}, so no more lines will come. Start the query again to reconnect.`;
    this.#context.notify({ code: "SOCKET_CLOSED", level: "warning", message });
  }
}

export const socketConnector: Connector = {
  async readStream(request) {
    const { options } = request;
    const value = fieldOf("value", STRING);
    const schema = structOf(flag(options, "includeTimestamp", false) ? [value, fieldOf("timestamp", TIMESTAMP)] : [value]);
    refuseSchema(request, schema, 'parse each line with F.from_json("value", schema) or F.split("value", ",")');
    if (!options.host) throw missingOption("host", 'the server\'s name, such as "localhost"');
    const port = wholeOption(options, "port", 1);
    if (port === undefined) throw missingOption("port", "the server's port");
    if (port > MAX_PORT) throw invalidOption("port", options.port, `at most ${MAX_PORT}`);
    const maxLineLength = wholeOption(options, "maxLineLength", 1) ?? DEFAULT_MAX_LINE_LENGTH;
    const checked: SocketOptions = { host: options.host, port, maxLineLength, schema };
    return { schema, kind: "socket", open: async (context) => new SocketSource(await connect(checked), checked, context) };
  },
};
