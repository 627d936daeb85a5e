/** `kafkaStream`: Spark's direct stream. It has no receiver, and a position is the next offset of each partition. */
import { type KafkaOffsets, type KafkaRecord, openKafkaReader } from "../../clients/kafka/index.js";
import { lossNotice, queryHooks } from "../../clients/kafka/notices.js";
import { unsupported } from "../../plan/errors.js";
import { flag, option, wholeOption } from "../../plan/options.js";
import type { Options } from "../../plan/plan.js";
import type { KafkaMessage } from "./definitions.js";
import type { Input, InputContext } from "./input.js";

const NOT_FOR_DSTREAMS = ["minOffsetsPerTrigger", "endingOffsets", "endingOffsetsByTimestamp", "endingTimestamp"];

function asText(bytes: Uint8Array | null): string | null {
  return bytes && Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString();
}

export async function openKafka(options: Options, context: InputContext): Promise<Input<KafkaOffsets>> {
  const refused = NOT_FOR_DSTREAMS.find((name) => option(options, name) !== undefined);
  if (refused) throw unsupported(`The option ${refused} in kafkaStream`, 'Remove it, or use format("kafka").');
  const limit = wholeOption(options, "maxOffsetsPerTrigger", 1);
  const decode = flag(options, "binary", false) ? (bytes: Uint8Array | null) => bytes : asText;
  const reader = await openKafkaReader(options, {
    ...queryHooks(context),
    onLoss: (message) => context.notify(lossNotice(message)),
  });
  const toMessage = (record: KafkaRecord): KafkaMessage<unknown> => ({
    ...record,
    timestamp: new Date(record.timestamp),
    key: decode(record.key),
    value: decode(record.value),
  });
  /** When the broker last had nothing new. That answer serves all the batches that were overdue by then. */
  let idleAtMs = Number.NEGATIVE_INFINITY;
  return {
    description: `Kafka ${option(options, "subscribe", "subscribePattern", "assign")}`,
    state: "reading",
    open: async (done) => done ?? reader.offsets("starting"),
    async plan(timeMs, from) {
      if (timeMs <= idleAtMs) return from;
      const askedAtMs = context.clock.now();
      const to = await reader.nextEnd(from, limit);
      if (JSON.stringify(to) !== JSON.stringify(from)) return to;
      idleAtMs = askedAtMs;
      return from;
    },
    read: async (from, to) => (await reader.read(from, to)).map(toMessage),
    close: () => reader.close(),
  };
}
