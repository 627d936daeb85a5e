/** Lines of text from a TCP server. */
import { once } from "node:events";
import net from "node:net";
import { messageOf, SparkError } from "../plan/errors.js";
import { LineSplitter } from "./line-splitter.js";

/** In characters. */
export const DEFAULT_MAX_LINE_LENGTH = 16 * 1024 * 1024;
const CONNECT_TIMEOUT_MS = 10_000;

export interface SocketOptions {
  readonly host: string;
  readonly port: number;
  readonly maxLineLength: number;
}

export interface LineConnection {
  /** Ends when the server closes the connection. While nobody reads it, TCP slows the sender down. */
  readonly lines: AsyncIterable<string[]>;
  close(): void;
}

export async function connectForLines(options: SocketOptions): Promise<LineConnection> {
  const { host, port } = options;
  const socket = net.connect({ host, port, keepAlive: true });
  const giveUp = setTimeout(() => socket.destroy(new Error("no answer")), CONNECT_TIMEOUT_MS);
  try {
    await once(socket, "connect");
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
  // `lines` reports a failure, even one that comes before it is read.
  socket.on("error", () => {});
  return { lines: linesOf(socket, options), close: () => void socket.destroy() };
}

/** The lines before a failure are delivered first. */
async function* linesOf(socket: net.Socket, { host, port, maxLineLength }: SocketOptions): AsyncGenerator<string[]> {
  const splitter = new LineSplitter();
  try {
    for await (const chunk of socket) {
      const lines = splitter.push(chunk);
      const tooLong = lines.findIndex((line) => line.length > maxLineLength);
      yield tooLong < 0 ? lines : lines.slice(0, tooLong);
      if (tooLong >= 0 || splitter.partialLength > maxLineLength) {
        const message = `A line from ${host}:${port} is longer than ${maxLineLength} characters. End each record with a newline, or raise the option maxLineLength.`;
        throw new SparkError("MILLRACE_LINE_TOO_LONG", message);
      }
    }
  } catch (error) {
    if (!(error instanceof SparkError)) yield splitter.end();
    throw error;
  }
  yield splitter.end();
}
