/** The decoder against batches that this file lays out itself, and against the encoder's. */
import { gzipSync } from "node:zlib";
import { crc32c } from "@platformatic/kafka";
import fc from "fast-check";
import { expect, test } from "vitest";
import { RecordBlock } from "../../dist/src/clients/kafka/records/block.js";
import { loadCodecs } from "../../dist/src/clients/kafka/records/codecs.js";
import { RecordCursor } from "../../dist/src/clients/kafka/records/decode.js";
import { encodeBatch } from "../../dist/src/clients/kafka/records/encode.js";
import { surveyBatches } from "../../dist/src/clients/kafka/records/layout.js";

const RUNS = { seed: 6, numRuns: 120 };
const BIG = 2 ** 40;
const codecs = await loadCodecs(new Set([4]));

const bytes = fc.option(fc.uint8Array({ maxLength: 200, size: "max" }));
const headers = fc.array(fc.record({ key: fc.string({ unit: "grapheme", maxLength: 3 }), value: bytes }), { maxLength: 2 });
const content = fc.record({ key: bytes, value: bytes, headers });
const plannedBatch = fc.record({
  records: fc.array(fc.record({ content, gap: fc.constantFrom(0, 0, 1, 70), timestamp: fc.integer({ min: -1, max: BIG }) })),
  gapAfter: fc.nat(3),
  isZipped: fc.boolean(),
  appendTime: fc.option(fc.nat()),
  producer: fc.constantFrom(-1, 1, BIG),
  marker: fc.constantFrom(undefined, undefined, "commit", "abort"),
});

function varint(value: number): Buffer {
  const digits = [];
  for (let rest = value < 0 ? BigInt(-value) * 2n - 1n : BigInt(value) * 2n; digits.length === 0 || rest > 0n; rest /= 128n)
    digits.push(Number(rest % 128n) + (rest > 127n ? 128 : 0));
  return Buffer.from(digits);
}

function sized(data: Uint8Array | null): Buffer {
  return Buffer.concat([varint(data?.length ?? -1), data ?? Buffer.alloc(0)]);
}

/** Big-endian numbers, each given as its width and value. */
function fixed(...fields: [number, number][]): Buffer {
  const hex = ([width, value]: [number, number]): string =>
    BigInt.asUintN(8 * width, BigInt(value))
      .toString(16)
      .padStart(2 * width, "0");
  return Buffer.from(fields.map(hex).join(""), "hex");
}

function layOut(base: number, next: number, records, attributes: number, producer: number, appendTime = 0): Buffer {
  const baseTime = records[0]?.timestamp ?? 0;
  const body = Buffer.concat(
    records.map(({ offset, timestamp, key, value, headers }) => {
      const pairs = headers.flatMap((header) => [sized(Buffer.from(header.key)), sized(header.value)]);
      const fields = [
        varint(0),
        varint(timestamp - baseTime),
        varint(offset - base),
        sized(key),
        sized(value),
        varint(headers.length),
      ];
      return sized(Buffer.concat([...fields, ...pairs]));
    }),
  );
  const head = fixed(
    [2, attributes],
    [4, next - 1 - base],
    [8, baseTime],
    [8, appendTime],
    [8, producer],
    [6, 0],
    [4, records.length],
  );
  const checked = Buffer.concat([head, attributes & 1 ? gzipSync(body) : body]);
  return Buffer.concat([fixed([8, base], [4, checked.length + 9], [4, 0], [1, 2], [4, crc32c(checked)]), checked]);
}

/** A log with gaps, empty batches and interleaved transactions, and the records that a committed read sees in it. */
function logOf(plan) {
  const [batches, all, aborted] = [[], [], []];
  const open = new Map();
  let next = BIG;
  for (const { records: planned, gapAfter, isZipped, appendTime, producer, marker } of plan) {
    const base = next;
    if (marker && open.has(producer)) {
      const key = fixed([2, 0], [2, marker === "commit" ? 1 : 0]);
      batches.push(layOut(base, ++next, [{ offset: base, timestamp: 0, key, value: null, headers: [] }], 48, producer));
      if (marker === "abort") {
        aborted.push({ producerId: producer, firstOffset: open.get(producer).firstOffset });
        open.get(producer).isAborted = true;
      }
      open.delete(producer);
      continue;
    }
    const records = planned.map(({ content, gap, timestamp }) => {
      next += gap + 1;
      return { ...content, timestamp, offset: next - 1 };
    });
    next += gapAfter + (records.length ? 0 : 1);
    if (producer >= 0 && !open.has(producer)) open.set(producer, { firstOffset: base });
    const attributes = (isZipped ? 1 : 0) + (appendTime === null ? 0 : 8) + (producer >= 0 ? 16 : 0);
    batches.push(layOut(base, next, records, attributes, producer, appendTime ?? 0));
    for (const record of records)
      all.push({ transaction: open.get(producer), record: { ...record, timestamp: appendTime ?? record.timestamp } });
  }
  const committed = all.filter(({ transaction }) => !transaction?.isAborted).map(({ record }) => record);
  return { bytes: Buffer.concat(batches), aborted, committed, all: all.map(({ record }) => record), next };
}

function decode(data: Buffer, from: number, until: number, { aborted = [], capacity = 5, checksCrcs = true } = {}) {
  const range = { topic: "t", partition: 0, from, until };
  const { length, nextOffset } = surveyBatches(data, range);
  const cursor = new RecordCursor(data.subarray(0, length), range, { aborted, codecs, checksCrcs });
  const records = [];
  for (const block = new RecordBlock(capacity); cursor.fill(block); ) {
    for (let row = 0; row < block.count; row++) {
      const [key, value] = [block.keys, block.values].map((spans) => block.bytesOf(spans, row));
      records.push({ offset: block.offsets[row], timestamp: block.timestamps[row], key, value, headers: block.headersOf(row) });
    }
  }
  return { records, nextOffset };
}

const text = (records): string =>
  JSON.stringify(records.map(({ offset, timestamp, key, value, headers }) => [offset, timestamp, key, value, headers]));
const logs = fc.array(plannedBatch, { minLength: 1, maxLength: 12 }).map(logOf);

test("a range of a log gives exactly its records, at either isolation level", () => {
  const check = (log, skipped: number, size: number, capacity: number): void => {
    const [from, until] = [BIG + skipped, BIG + skipped + size];
    const within = (records) => text(records.filter(({ offset }) => offset >= from && offset < until));
    expect(text(decode(log.bytes, from, until, { capacity }).records)).toBe(within(log.all));
    expect(text(decode(log.bytes, from, until, { capacity, aborted: log.aborted }).records)).toBe(within(log.committed));
  };
  fc.assert(fc.property(logs, fc.nat(100), fc.nat(1500), fc.integer({ min: 1, max: 9 }), check), RUNS);
});

test("an answer that is cut short gives the records before the offset of the next fetch", () => {
  const check = (log, cut: number): void => {
    const { records, nextOffset } = decode(log.bytes.subarray(0, cut % log.bytes.length), BIG, log.next);
    expect(nextOffset).toBeLessThan(log.next);
    expect(text(records)).toBe(text(log.all.filter(({ offset }) => offset < nextOffset)));
    expect(decode(log.bytes, BIG, log.next + 9).nextOffset).toBe(log.next);
  };
  fc.assert(fc.property(logs, fc.nat(), check), RUNS);
});

test("a damaged batch fails its checksum, and without that check fails by name or not at all", () => {
  const check = (plan, at: number, flip: number): void => {
    const { bytes: data, next } = logOf([plan]);
    data[17 + (at % (data.length - 17))] ^= flip;
    const range = { topic: "t", partition: 0, from: BIG, until: next };
    const drain = (checksCrcs: boolean): void => {
      const cursor = new RecordCursor(data, range, { aborted: [], codecs, checksCrcs });
      for (const block = new RecordBlock(5); cursor.fill(block); ) block.headersOf(0);
    };
    expect(() => drain(true)).toThrow(/CORRUPT_RECORD.*t-0.*checksum/);
    try {
      drain(false);
    } catch (error) {
      expect(error.errorClass).toBe("MILLRACE_KAFKA_CORRUPT_RECORD");
    }
  };
  fc.assert(fc.property(plannedBatch, fc.nat(), fc.integer({ min: 1, max: 255 }), check), RUNS);
});

test("what the encoder writes comes back, with every codec", () => {
  const check = (contents, codecId: number): void => {
    const messages = contents.map((one) => ({ ...one, headers: one.headers.map(({ key, value }) => [Buffer.from(key), value]) }));
    const batch = encodeBatch(messages, { codecId, codec: codecs[codecId], timestamp: BIG, producer: undefined, sequence: 0 });
    expect(text(decode(batch, 0, 999).records)).toBe(text(contents.map((one, offset) => ({ ...one, offset, timestamp: BIG }))));
  };
  fc.assert(fc.property(fc.array(content, { minLength: 1, maxLength: 80 }), fc.nat(4), check), RUNS);
});

test("a message set of Kafka 0.10 is refused by name", () => {
  expect(() => decode(fixed([8, 0], [4, 22], [4, 0], [1, 1], [17, 0]), 0, 1)).toThrow(/UNSUPPORTED.*Kafka 0.10/);
});
