import type { ProducerId } from "../requests.js";
import type { Codec } from "./codecs.js";
import { AT, batchChecksum, MAGIC } from "./layout.js";
import { varintSize, writeVarint } from "./varint.js";

type Bytes = Uint8Array | null;

export interface Message {
  readonly key: Bytes;
  readonly value: Bytes;
  readonly headers: readonly (readonly [key: Uint8Array, value: Bytes])[];
}

export interface BatchHeader {
  readonly codecId: number;
  readonly codec: Codec;
  readonly timestamp: number;
  /** Undefined without idempotence. */
  readonly producer: ProducerId | undefined;
  readonly sequence: number;
}

/** Beside `contentSize`, a record has at most this: its length, attributes, time and offset. */
export const RECORD_OVERHEAD = 12;

function sizeOf(bytes: Bytes): number {
  return bytes ? varintSize(bytes.length) + bytes.length : 1;
}

export function contentSize({ key, value, headers }: Message): number {
  let size = sizeOf(key) + sizeOf(value) + varintSize(headers.length);
  for (const header of headers) size += sizeOf(header[0]) + sizeOf(header[1]);
  return size;
}

function encodeRecords(messages: readonly Message[]): Buffer {
  const out = Buffer.allocUnsafe(messages.reduce((sum, message) => sum + contentSize(message) + RECORD_OVERHEAD, 0));
  let at = 0;
  const put = (bytes: Bytes): void => {
    at = writeVarint(out, at, bytes?.length ?? -1);
    if (!bytes) return;
    out.set(bytes, at);
    at += bytes.length;
  };
  messages.forEach((message, index) => {
    at = writeVarint(out, at, 2 + varintSize(index) + contentSize(message));
    // No attributes, and the time of the batch.
    at = writeVarint(out, out.writeUInt16BE(0, at), index);
    put(message.key);
    put(message.value);
    at = writeVarint(out, at, message.headers.length);
    for (const header of message.headers) header.forEach(put);
  });
  return out.subarray(0, at);
}

export function encodeBatch(
  messages: readonly Message[],
  { codecId, codec, timestamp, producer, sequence }: BatchHeader,
): Buffer {
  const batch = Buffer.concat([Buffer.alloc(AT.records), codec.compress(encodeRecords(messages))]);
  batch.writeInt32BE(batch.length - AT.leaderEpoch, AT.length);
  batch.writeInt32BE(-1, AT.leaderEpoch);
  batch[AT.magic] = MAGIC;
  batch.writeInt16BE(codecId, AT.attributes);
  batch.writeInt32BE(messages.length - 1, AT.lastOffsetDelta);
  batch.writeBigInt64BE(BigInt(timestamp), AT.baseTimestamp);
  batch.writeBigInt64BE(BigInt(timestamp), AT.maxTimestamp);
  batch.writeBigInt64BE(producer?.id ?? -1n, AT.producerId);
  batch.writeInt16BE(producer?.epoch ?? -1, AT.producerEpoch);
  batch.writeInt32BE(producer ? sequence : -1, AT.baseSequence);
  batch.writeInt32BE(messages.length, AT.count);
  batch.writeUInt32BE(batchChecksum(batch, 0, batch.length), AT.crc);
  return batch;
}
