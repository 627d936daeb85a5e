import type { Partition } from "./requests.js";

/** Kafka's and Spark's stand-ins for an offset. */
export const EARLIEST = -2;
export const LATEST = -1;

/** Spark's JSON: for each topic and partition, the offset of the next record. */
export type KafkaOffsets = Readonly<Record<string, Readonly<Record<string, number>>>>;

/** The same, keyed by `partitionName`. */
export type OffsetMap = ReadonlyMap<string, number>;

/** The offsets from `from` up to, but without, `until`. */
export interface OffsetRange extends Partition {
  readonly from: number;
  readonly until: number;
}

export function partitionName({ topic, partition }: Partition): string {
  return `${topic}-${partition}`;
}

export function partitionNamed(name: string): Partition {
  const dash = name.lastIndexOf("-");
  return { topic: name.slice(0, dash), partition: Number(name.slice(dash + 1)) };
}

export function comparePartitions(a: Partition, b: Partition): number {
  return a.topic === b.topic ? a.partition - b.partition : a.topic < b.topic ? -1 : 1;
}

export function toOffsetMap(offsets: KafkaOffsets): OffsetMap {
  return new Map(
    Object.entries(offsets).flatMap(([topic, partitions]) =>
      Object.entries(partitions).map(([partition, offset]) => [partitionName({ topic, partition: Number(partition) }), offset]),
    ),
  );
}

/** Sorted, so that equal offsets have equal JSON. */
export function toKafkaOffsets(offsets: OffsetMap): KafkaOffsets {
  const topics = new Map<string, Record<string, number>>();
  for (const item of [...offsets.keys()].map(partitionNamed).sort(comparePartitions)) {
    const partitions = topics.get(item.topic) ?? {};
    partitions[item.partition] = offsets.get(partitionName(item)) as number;
    topics.set(item.topic, partitions);
  }
  return Object.fromEntries(topics);
}

export function isRecordOf(value: unknown, test: (item: unknown, key: string) => boolean): boolean {
  const isObject = typeof value === "object" && value !== null && !Array.isArray(value);
  return isObject && Object.entries(value).every(([key, item]) => test(item, key));
}

export function isKafkaOffsets(value: unknown, least: number): value is KafkaOffsets {
  return isRecordOf(value, (partitions) =>
    isRecordOf(
      partitions,
      (offset, partition) => /^\d+$/.test(partition) && Number.isSafeInteger(offset) && (offset as number) >= least,
    ),
  );
}
