import { messageOf, type SparkError } from "../../../plan/errors.js";
import type { OffsetRange } from "../offsets.js";
import type { AbortedTransaction } from "../requests.js";
import type { RecordBlock } from "./block.js";
import type { Codec } from "./codecs.js";
import {
  AT,
  batchChecksum,
  batchEnd,
  CODEC_BITS,
  CONTROL,
  damagedRecords,
  LOG_APPEND_TIME,
  lastOffset,
  readLong,
  TRANSACTIONAL,
} from "./layout.js";
import { VarintReader } from "./varint.js";

export interface DecodeOptions {
  /** Their records are left out. The broker lists them only under `read_committed`. */
  readonly aborted: readonly AbortedTransaction[];
  readonly codecs: readonly Codec[];
  readonly checksCrcs: boolean;
}

/** Decodes the records of a range from whole batches, a block at a time. It holds one batch decompressed at most. */
export class RecordCursor {
  readonly range: OffsetRange;
  readonly #bytes: Buffer;
  readonly #options: DecodeOptions;
  /** Those that have not begun yet, the next one last. */
  readonly #aborted: AbortedTransaction[];
  readonly #abortingProducers = new Set<number>();
  readonly #reader: VarintReader;
  #nextBatch = 0;
  // Of the current batch:
  #recordsLeft = 0;
  #recordsEnd = 0;
  #baseOffset = 0;
  #baseTimestamp = 0;
  #hasAppendTime = false;

  constructor(bytes: Buffer, range: OffsetRange, options: DecodeOptions) {
    this.range = range;
    this.#bytes = bytes;
    this.#options = options;
    this.#aborted = options.aborted.toSorted((a, b) => b.firstOffset - a.firstOffset);
    this.#reader = new VarintReader(bytes, 0);
  }

  /** Replaces the block's records with the next ones. False if there are none. */
  fill(block: RecordBlock): boolean {
    block.count = 0;
    block.length = 0;
    while (!block.isFull) {
      if (this.#recordsLeft > 0) this.#readRecords(block);
      else if (this.#nextBatch < this.#bytes.length) this.#openBatch();
      else break;
    }
    return block.count > 0;
  }

  #damaged(problem: string): SparkError {
    return damagedRecords(this.range, this.#baseOffset, problem);
  }

  #openBatch(): void {
    const bytes = this.#bytes;
    const start = this.#nextBatch;
    const end = batchEnd(bytes, start);
    const attributes = bytes[start + AT.attributes + 1];
    this.#nextBatch = end;
    this.#baseOffset = readLong(bytes, start);
    if (this.#options.checksCrcs && batchChecksum(bytes, start, end) !== bytes.readUInt32BE(start + AT.crc))
      throw this.#damaged("it does not match its checksum");
    const count = bytes.readInt32BE(start + AT.count);
    if (count <= 0 || (attributes & TRANSACTIONAL && this.#isAborted(start, attributes)) || attributes & CONTROL) return;
    this.#hasAppendTime = (attributes & LOG_APPEND_TIME) !== 0;
    this.#baseTimestamp = readLong(bytes, start + (this.#hasAppendTime ? AT.maxTimestamp : AT.baseTimestamp));
    this.#recordsLeft = count;
    const codecId = attributes & CODEC_BITS;
    this.#reader.bytes = codecId ? this.#decompress(codecId, bytes.subarray(start + AT.records, end)) : bytes;
    this.#reader.at = codecId ? 0 : start + AT.records;
    this.#recordsEnd = codecId ? this.#reader.bytes.length : end;
  }

  /** A producer's batches are aborted from a listed first offset until its marker. */
  #isAborted(start: number, attributes: number): boolean {
    const last = lastOffset(this.#bytes, start);
    while ((this.#aborted.at(-1)?.firstOffset ?? Number.POSITIVE_INFINITY) <= last)
      this.#abortingProducers.add((this.#aborted.pop() as AbortedTransaction).producerId);
    const producerId = readLong(this.#bytes, start + AT.producerId);
    if (attributes & CONTROL && this.#isAbortMarker(start)) this.#abortingProducers.delete(producerId);
    return this.#abortingProducers.has(producerId);
  }

  /** A marker's key is a version and then its type, which is 0 for an abort. */
  #isAbortMarker(start: number): boolean {
    const reader = new VarintReader(this.#bytes, start + AT.records);
    // The record's length, attributes, time, offset and the key's length.
    for (let field = 0; field < 5; field++) reader.next();
    return this.#bytes[reader.at + 2] === 0 && this.#bytes[reader.at + 3] === 0;
  }

  #decompress(codecId: number, compressed: Buffer): Buffer {
    const codec = this.#options.codecs[codecId];
    if (!codec) throw this.#damaged(`it names the unknown compression codec ${codecId}`);
    try {
      return codec.decompress(compressed);
    } catch (error) {
      throw this.#damaged(`it does not decompress (${messageOf(error)})`);
    }
  }

  /** The hot loop. It notes where keys and values lie, and then copies all the records that it passed in one piece. */
  #readRecords(block: RecordBlock): void {
    const reader = this.#reader;
    const { from, until } = this.range;
    const { offsets, timestamps, timestampTypes, keys, values, capacity } = block;
    const start = reader.at;
    const shift = block.length - start;
    let row = block.count;
    let left = this.#recordsLeft;
    for (; left > 0 && row < capacity; left--) {
      const length = reader.next();
      const end = reader.at + length;
      reader.at++; // attributes
      const timeDelta = reader.next();
      const offset = this.#baseOffset + reader.next();
      const keyLength = reader.skipBytes();
      const keyEnd = reader.at;
      const valueLength = reader.skipBytes();
      const valueEnd = reader.at;
      for (let parts = 2 * reader.next(); parts > 0 && reader.at <= end && end <= this.#recordsEnd; parts--) reader.skipBytes();
      if (reader.at !== end || end > this.#recordsEnd) throw this.#damaged("a record does not fit its length");
      if (offset < from || offset >= until) continue;
      offsets[row] = offset;
      timestamps[row] = this.#hasAppendTime ? this.#baseTimestamp : this.#baseTimestamp + timeDelta;
      timestampTypes[row] = this.#hasAppendTime ? 1 : 0;
      keys[2 * row] = keyEnd + shift - Math.max(0, keyLength);
      keys[2 * row + 1] = Math.max(-1, keyLength);
      values[2 * row] = valueEnd + shift - Math.max(0, valueLength);
      values[2 * row + 1] = Math.max(-1, valueLength);
      row++;
    }
    block.append(reader.bytes, start, reader.at);
    block.count = row;
    this.#recordsLeft = left;
  }
}
