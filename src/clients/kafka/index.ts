/** Kafka for those who want plain records. The client library loads on first use. */
import type { ConsumerHooks } from "./consumer.js";
import type { KafkaReader } from "./reader.js";

export type { KafkaOffsets } from "./offsets.js";
export type { KafkaReader, KafkaRecord } from "./reader.js";

/** Takes the options of `format("kafka")`, with keys in any letter case. It connects on first use. */
export async function openKafkaReader(options: Readonly<Record<string, string>>, hooks?: ConsumerHooks): Promise<KafkaReader> {
  const lowered = Object.fromEntries(Object.entries(options).map(([name, value]) => [name.toLowerCase(), value]));
  return (await import("./reader.js")).openReader(lowered, hooks);
}
