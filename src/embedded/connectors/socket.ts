/** Lines of text from a TCP server. */
import { connectForLines, DEFAULT_MAX_LINE_LENGTH, type SocketOptions } from "../../clients/socket.js";
import type { DatumRow } from "../../plan/datum.js";
import { messageOf, SparkError } from "../../plan/errors.js";
import { flag, invalidOption, missingOption, wholeOption } from "../../plan/options.js";
import type { Notice } from "../../plan/streaming.js";
import { fieldOf, STRING, type StructType, structOf, TIMESTAMP } from "../../plan/types.js";
import type { Connector, SourceContext, StreamSource } from "./connector.js";
import { arrivalTime, HeldRows } from "./held-rows.js";
import { refuseSchema } from "./stream-options.js";

const MAX_PORT = 65_535;

function lossNotice(count: number): Notice {
  const message = `${count} lines of an unfinished batch were lost when the query last stopped, because a socket cannot repeat them. Use files or Kafka where every row counts.`;
  return { code: "SOCKET_LINES_LOST", level: "warning", message };
}

async function open(options: SocketOptions, schema: StructType, context: SourceContext): Promise<StreamSource> {
  const { host, port } = options;
  const connection = await connectForLines(options);
  let isClosed = false;
  async function* rows(): AsyncGenerator<DatumRow[]> {
    let how = "was closed by the server";
    try {
      for await (const lines of connection.lines) {
        const time = schema.fields.length > 1 ? arrivalTime(context) : undefined;
        yield lines.map((line) => (time === undefined ? [line] : [line, time]));
      }
    } catch (error) {
      if (error instanceof SparkError) throw error;
      how = `broke (${messageOf(error)})`;
    }
    const message = `The connection to ${host}:${port} ${how}, so no more lines will come. Start the query again to reconnect.`;
    if (!isClosed) context.notify({ code: "SOCKET_CLOSED", level: "warning", message });
  }
  const close = (): void => {
    isClosed = true;
    connection.close();
  };
  return new HeldRows(
    { description: `TextSocketV2[host: ${host}, port: ${port}]`, schema, rows: rows(), lossNotice, close },
    context,
  );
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
    const checked: SocketOptions = { host: options.host, port, maxLineLength };
    return { schema, kind: "socket", open: (context) => open(checked, schema, context) };
  },
};
