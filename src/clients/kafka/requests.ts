/**
 * The requests of Kafka's protocol that are used. The library's own need Kafka 2.7 and make objects for each record; these
 * keep to old versions that every broker since 2.2 takes, and pass record batches as bytes.
 */
import type { Reader, Writer } from "@platformatic/kafka";
import type { Address } from "./client-options.js";
import type { Slab } from "./slab.js";

export interface Request<Answer> {
  readonly key: number;
  /** The oldest and the newest version that `write` and `read` know. */
  readonly versions: readonly [number, number];
  write(writer: Writer, version: number): unknown;
  read(reader: Reader, version: number): Answer;
}

export interface Partition {
  readonly topic: string;
  readonly partition: number;
}

export interface PartitionAnswer extends Partition {
  readonly code: number;
}

const NO_REPLICA = -1;

function writeArray<T>(writer: Writer, items: readonly T[] | undefined, write: (item: T) => unknown): Writer {
  writer.appendInt32(items?.length ?? -1);
  for (const item of items ?? []) write(item);
  return writer;
}

function readArray<T>(reader: Reader, read: () => T): T[] {
  return reader.readArray(read, false, false);
}

function readLong(reader: Reader): number {
  return Number(reader.readInt64());
}

function writePartitions<T extends Partition>(writer: Writer, items: readonly T[], write: (item: T) => unknown): void {
  const topics = new Map<string, T[]>(items.map(({ topic }) => [topic, []]));
  for (const item of items) topics.get(item.topic)?.push(item);
  writeArray(writer, [...topics], ([topic, partitions]) =>
    writeArray(writer.appendString(topic, false), partitions, (item) => {
      writer.appendInt32(item.partition);
      write(item);
    }),
  );
}

function readPartitions<T>(reader: Reader, read: () => T): (PartitionAnswer & T)[] {
  return readArray(reader, () => {
    const topic = reader.readString(false);
    return readArray(reader, () => ({ topic, partition: reader.readInt32(), code: reader.readInt16(), ...read() }));
  }).flat();
}

/** The newest version of each request that the broker knows, by key. */
export const apiVersions: Request<Map<number, number>> = {
  key: 18,
  versions: [0, 0],
  write: () => {},
  read: (reader) => new Map(readArray(reader.skip(2), () => [reader.readInt16(), reader.skip(2).readInt16()] as const)),
};

/** Its answer is an error code. */
export function saslHandshake(mechanism: string): Request<number> {
  return {
    key: 17,
    versions: [1, 1],
    write: (writer) => writer.appendString(mechanism, false),
    read: (reader) => reader.readInt16(),
  };
}

export interface SaslAnswer {
  readonly errorCode: number;
  readonly errorMessage?: string | null;
  readonly authBytes: Buffer;
  readonly sessionLifetimeMs: bigint;
}

export function saslAuthenticate(bytes: Buffer): Request<SaslAnswer> {
  return {
    key: 36,
    versions: [1, 1],
    write: (writer) => writer.appendBytes(bytes, false),
    read: (reader) => ({
      errorCode: reader.readInt16(),
      errorMessage: reader.readNullableString(false),
      authBytes: Buffer.from(reader.readBytes(false)),
      sessionLifetimeMs: reader.readInt64(),
    }),
  };
}

export interface TopicMetadata {
  readonly code: number;
  readonly name: string;
  readonly isInternal: boolean;
  /** By partition; undefined while it has no leader. */
  readonly leaders: readonly (Address | undefined)[];
}

export interface Metadata {
  readonly brokers: readonly Address[];
  readonly controller: Address | undefined;
  readonly topics: readonly TopicMetadata[];
}

/** Without `topics`, of all topics. */
export function metadata(topics: readonly string[] | undefined, createsTopics: boolean): Request<Metadata> {
  return {
    key: 3,
    versions: [4, 4],
    write: (writer) => writeArray(writer, topics, (topic) => writer.appendString(topic, false)).appendBoolean(createsTopics),
    read(reader) {
      const readBroker = (): [number, Address] => {
        const entry: [number, Address] = [reader.readInt32(), { host: reader.readString(false), port: reader.readInt32() }];
        reader.readNullableString(false); // rack
        return entry;
      };
      const brokers = new Map(readArray(reader.skip(4), readBroker));
      const readLeaders = (): (Address | undefined)[] => {
        const leaders: (Address | undefined)[] = [];
        readArray(reader, () => {
          leaders[reader.skip(2).readInt32()] = brokers.get(reader.readInt32());
          reader.skip(4 * reader.readInt32()).skip(4 * reader.readInt32()); // replicas, and those in sync
        });
        return leaders;
      };
      reader.readNullableString(false); // cluster id
      return {
        brokers: [...brokers.values()],
        controller: brokers.get(reader.readInt32()),
        topics: readArray(reader, () => ({
          code: reader.readInt16(),
          name: reader.readString(false),
          isInternal: reader.readBoolean(),
          leaders: readLeaders(),
        })),
      };
    },
  };
}

/** A `time` is milliseconds since 1970, `EARLIEST` or `LATEST`. The offset is -1 if no record is that late. */
export function listOffsets(
  partitions: readonly (Partition & { readonly time: number })[],
  committedOnly: boolean,
): Request<(PartitionAnswer & { offset: number })[]> {
  return {
    key: 2,
    versions: [2, 2],
    write: (writer) =>
      writePartitions(writer.appendInt32(NO_REPLICA).appendBoolean(committedOnly), partitions, ({ time }) =>
        writer.appendInt64(BigInt(time)),
      ),
    read: (reader) => readPartitions(reader.skip(4), () => ({ offset: readLong(reader.skip(8)) })),
  };
}

export interface AbortedTransaction {
  readonly producerId: number;
  readonly firstOffset: number;
}

export interface Fetched extends PartitionAnswer {
  readonly aborted: readonly AbortedTransaction[];
  /** Record batches. The last may be cut short. */
  readonly bytes: Buffer;
}

function readInto(slab: Slab, reader: Reader): Buffer {
  const length = Math.max(0, reader.readInt32());
  return slab.copy(reader.buffer.slice(reader.position, reader.skip(length).position));
}

/** It never waits: only records that are known to exist are asked for. */
export function fetch(
  partitions: readonly (Partition & { readonly offset: number; readonly maxBytes: number })[],
  maxBytes: number,
  committedOnly: boolean,
  slab: Slab,
): Request<Fetched[]> {
  return {
    key: 1,
    versions: [4, 10],
    write(writer, version) {
      writer.appendInt32(NO_REPLICA).appendInt32(0).appendInt32(0).appendInt32(maxBytes).appendBoolean(committedOnly);
      if (version >= 7) writer.appendInt32(0).appendInt32(-1); // no session
      writePartitions(writer, partitions, (partition) => {
        if (version >= 9) writer.appendInt32(-1); // leader's epoch
        writer.appendInt64(BigInt(partition.offset));
        if (version >= 5) writer.appendInt64(-1n); // log's start
        writer.appendInt32(partition.maxBytes);
      });
      if (version >= 7) writer.appendInt32(0); // forgotten topics
    },
    read: (reader, version) =>
      readPartitions(reader.skip(version >= 7 ? 10 : 4), () => ({
        aborted: readArray(reader.skip(version >= 5 ? 24 : 16), () => ({
          producerId: readLong(reader),
          firstOffset: readLong(reader),
        })),
        bytes: readInto(slab, reader),
      })),
  };
}

export interface ProducerId {
  readonly id: bigint;
  readonly epoch: number;
}

export const initProducerId: Request<ProducerId & { code: number }> = {
  key: 22,
  versions: [0, 0],
  write: (writer) => writer.appendString(null, false).appendInt32(60_000),
  read: (reader) => ({ code: reader.skip(4).readInt16(), id: reader.readInt64(), epoch: reader.readInt16() }),
};

export function produce(
  batches: readonly (Partition & { readonly bytes: Buffer })[],
  acks: number,
  timeoutMs: number,
): Request<PartitionAnswer[]> {
  return {
    key: 0,
    versions: [3, 7],
    write: (writer) =>
      writePartitions(writer.appendString(null, false).appendInt16(acks).appendInt32(timeoutMs), batches, ({ bytes }) =>
        writer.appendBytes(bytes, false),
      ),
    read: (reader, version) =>
      readPartitions(reader, () => {
        reader.skip(version >= 5 ? 24 : 16);
        return {};
      }),
  };
}

/** A count of -1 leaves it to the broker. */
export function createTopic(
  name: string,
  partitions: number,
  replicas: number,
): Request<{ code: number; message: string | null }> {
  return {
    key: 19,
    versions: [2, 4],
    write(writer) {
      writer.appendInt32(1).appendString(name, false).appendInt32(partitions).appendInt16(replicas);
      // No assignments and no settings; a time limit; not a dry run.
      writer.appendInt32(0).appendInt32(0).appendInt32(25_000).appendBoolean(false);
    },
    read(reader) {
      reader.skip(8).readString(false);
      return { code: reader.readInt16(), message: reader.readNullableString(false) };
    },
  };
}
