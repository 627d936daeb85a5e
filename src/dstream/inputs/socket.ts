import { connectForLines, DEFAULT_MAX_LINE_LENGTH, type LineConnection, type SocketOptions } from "../../clients/socket.js";
import { Receiver } from "../receiver.js";

export class SocketReceiver extends Receiver<string> {
  readonly #options: SocketOptions;
  #connection: LineConnection | undefined;

  constructor(host: string, port: number, maxLineLength: number = DEFAULT_MAX_LINE_LENGTH) {
    super();
    this.#options = { host, port, maxLineLength };
  }

  async onStart(): Promise<void> {
    const connection = await connectForLines(this.#options);
    if (this.isStopped()) return connection.close();
    this.#connection = connection;
    for await (const lines of connection.lines) {
      // After a stop, the rest is half a line.
      if (this.isStopped()) return;
      await this.storeAll(lines);
    }
    this.restart("The server closed the connection.");
  }

  override onStop(): void {
    this.#connection?.close();
  }
}
