/** A record batch, in Kafka's format 2: a header of fixed size, then records that may be compressed together. */
import { crc32c, Reader } from "@platformatic/kafka";
import { SparkError, unsupported } from "../../../plan/errors.js";
import { type OffsetRange, partitionName } from "../offsets.js";

/** Where each field of the header lies. */
export const AT = {
  baseOffset: 0,
  length: 8,
  leaderEpoch: 12,
  magic: 16,
  crc: 17,
  attributes: 21,
  lastOffsetDelta: 23,
  baseTimestamp: 27,
  maxTimestamp: 35,
  producerId: 43,
  producerEpoch: 51,
  baseSequence: 53,
  count: 57,
  records: 61,
} as const;

export const MAGIC = 2;
export const CODEC_BITS = 7;
export const LOG_APPEND_TIME = 8;
export const TRANSACTIONAL = 16;
export const CONTROL = 32;

export function damagedRecords(range: OffsetRange, offset: number, problem: string): SparkError {
  return new SparkError(
    "MILLRACE_KAFKA_CORRUPT_RECORD",
    `The record batch at offset ${offset} of ${partitionName(range)} is damaged: ${problem}. To pass over it, start from a later offset.`,
  );
}

export function readLong(bytes: Buffer, at: number): number {
  return bytes.readInt32BE(at) * 2 ** 32 + bytes.readUInt32BE(at + 4);
}

export function batchEnd(bytes: Buffer, start: number): number {
  return start + AT.leaderEpoch + bytes.readUInt32BE(start + AT.length);
}

/** Compaction leaves it as it was, even if that record is gone. */
export function lastOffset(bytes: Buffer, start: number): number {
  return readLong(bytes, start) + bytes.readInt32BE(start + AT.lastOffsetDelta);
}

export function batchChecksum(bytes: Buffer, start: number, end: number): number {
  // The library copies a plain buffer first, but not one of its own kind.
  return crc32c(Reader.from(bytes.subarray(start + AT.attributes, end)).buffer);
}

export interface Survey {
  /** How many bytes are whole batches that begin within the range. */
  readonly length: number;
  /** Where the next fetch starts. */
  readonly nextOffset: number;
  readonly codecIds: ReadonlySet<number>;
}

/** Reads the headers alone. */
export function surveyBatches(bytes: Buffer, range: OffsetRange): Survey {
  const codecIds = new Set<number>();
  let [length, nextOffset] = [0, range.from];
  while (length + AT.magic < bytes.length && nextOffset < range.until) {
    const [base, end] = [readLong(bytes, length), batchEnd(bytes, length)];
    if (end > bytes.length) break;
    if (bytes[length + AT.magic] < MAGIC)
      throw unsupported(`The message format of Kafka 0.10 and older, at offset ${base} of ${partitionName(range)},`);
    if (bytes[length + AT.magic] > MAGIC || end < length + AT.records)
      throw damagedRecords(range, base, "its header is not valid");
    nextOffset = Math.max(nextOffset, lastOffset(bytes, length) + 1);
    if (base >= range.until) break;
    codecIds.add(bytes[length + AT.attributes + 1] & CODEC_BITS);
    length = end;
  }
  return { length, nextOffset, codecIds };
}
