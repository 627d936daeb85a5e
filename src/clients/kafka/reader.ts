import type { Options } from "../../plan/plan.js";
import { Consumer, type ConsumerHooks } from "./consumer.js";
import { Fetcher } from "./fetch.js";
import { EARLIEST, type KafkaOffsets, LATEST, toKafkaOffsets, toOffsetMap } from "./offsets.js";
import { limitOffsets } from "./pacing.js";
import { readOptions } from "./read-options.js";
import { type Header, RecordBlock } from "./records/block.js";
import type { RecordCursor } from "./records/decode.js";

export interface KafkaRecord {
  readonly topic: string;
  readonly partition: number;
  readonly offset: number;
  /** Milliseconds since 1970. */
  readonly timestamp: number;
  readonly key: Uint8Array | null;
  readonly value: Uint8Array | null;
  readonly headers: readonly Header[];
}

export interface KafkaReader {
  /** `starting` follows the `starting…` options, and is the latest without them. */
  offsets(which: "earliest" | "latest" | "starting"): Promise<KafkaOffsets>;
  /** Where a read from `start` should end: at the latest offsets, or sooner so as to take about `limit` records. */
  nextEnd(start: KafkaOffsets, limit?: number): Promise<KafkaOffsets>;
  /** The records from `start` up to `end`, each partition's in order. A partition that `start` lacks is read from its beginning. */
  read(start: KafkaOffsets, end: KafkaOffsets): Promise<KafkaRecord[]>;
  /** A call that is waiting for the broker fails as cancelled. */
  close(): Promise<void>;
}

function collect(cursor: RecordCursor, block: RecordBlock, into: KafkaRecord[]): void {
  const { topic, partition } = cursor.range;
  while (cursor.fill(block)) {
    for (let row = 0; row < block.count; row++) {
      const [key, value] = [block.bytesOf(block.keys, row), block.bytesOf(block.values, row)];
      into.push({
        topic,
        partition,
        offset: block.offsets[row],
        timestamp: block.timestamps[row],
        key,
        value,
        headers: block.headersOf(row),
      });
    }
  }
}

export async function openReader(options: Options, hooks?: ConsumerHooks): Promise<KafkaReader> {
  const consumer = await Consumer.open(readOptions(options), hooks);
  const block = new RecordBlock(2048);
  return {
    async offsets(which) {
      if (which === "latest") return toKafkaOffsets(await consumer.latest());
      const named = { option: "startingOffsets", isTime: false, at: which === "earliest" ? EARLIEST : LATEST };
      return toKafkaOffsets(await consumer.resolve((which === "starting" && consumer.options.starting) || named));
    },
    async nextEnd(start, limit) {
      const [from, latest] = [toOffsetMap(start), await consumer.latest()];
      if (!limit) return toKafkaOffsets(latest);
      return toKafkaOffsets(limitOffsets(new Map([...from, ...(await consumer.startsOfNew(from, latest))]), latest, limit));
    },
    async read(start, end) {
      const fetcher = new Fetcher(consumer, await consumer.rangesBetween(toOffsetMap(start), toOffsetMap(end)));
      const records: KafkaRecord[] = [];
      while (!fetcher.isDone) for (const cursor of await fetcher.next()) collect(cursor, block, records);
      return records;
    },
    close: async () => consumer.cluster.close(),
  };
}
