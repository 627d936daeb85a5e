/** Messages from a ZeroMQ publisher or pusher. */
import { openZeromq, splitMessage, type ZeromqSettings } from "../../clients/zeromq.js";
import type { DatumRow } from "../../plan/datum.js";
import { flag, invalidOption, missingOption, option } from "../../plan/options.js";
import type { Notice } from "../../plan/streaming.js";
import { BINARY, fieldOf, STRING, type StructType, structOf, TIMESTAMP } from "../../plan/types.js";
import type { Connector, SourceContext, StreamSource } from "./connector.js";
import { arrivalTime, HeldRows } from "./held-rows.js";
import { refuseSchema } from "./stream-options.js";

function schemaFor(isBinary: boolean): StructType {
  return structOf([fieldOf("topic", STRING), fieldOf("value", isBinary ? BINARY : STRING), fieldOf("timestamp", TIMESTAMP)]);
}

function lossNotice(count: number): Notice {
  const message = `${count} messages of an unfinished batch were lost when the query last stopped, because ZeroMQ cannot repeat them. Use files or Kafka where every row counts.`;
  return { code: "ZEROMQ_MESSAGES_LOST", level: "warning", message };
}

async function open(settings: ZeromqSettings, isBinary: boolean, context: SourceContext): Promise<StreamSource> {
  const { messages, close } = await openZeromq(settings, context);
  async function* rows(): AsyncGenerator<DatumRow[]> {
    for await (const frames of messages) {
      const { topic, values } = splitMessage(frames);
      yield values.map((value) => [topic, isBinary ? value : value.toString(), arrivalTime(context)]);
    }
  }
  const description = `ZeroMQ[${settings.socketType} ${settings.endpoint}]`;
  return new HeldRows({ description, schema: schemaFor(isBinary), rows: rows(), lossNotice, close }, context);
}

export const zeromqConnector: Connector = {
  async readStream(request) {
    const { options } = request;
    const isBinary = flag(options, "binary", false);
    const schema = schemaFor(isBinary);
    refuseSchema(request, schema, 'parse each message with F.from_json("value", schema)');
    const endpoint = options.endpoint ?? request.paths[0];
    if (!endpoint) throw missingOption("endpoint", 'an address such as "tcp://127.0.0.1:5556"');
    const socketType = option(options, "socketType")?.toLowerCase() ?? "sub";
    if (socketType !== "sub" && socketType !== "pull") throw invalidOption("socketType", socketType, "sub or pull");
    const topics = options.topics?.split(",").map((topic) => topic.trim()) ?? [];
    const settings: ZeromqSettings = { endpoint, socketType, bind: flag(options, "bind", false), topics };
    return { schema, kind: "zeromq", open: (context) => open(settings, isBinary, context) };
  },
};
