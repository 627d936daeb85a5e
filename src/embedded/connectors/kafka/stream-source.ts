/** An offset is Spark's JSON: for each topic and partition, the offset of the next record. */
import { Consumer } from "../../../clients/kafka/consumer.js";
import { lossNotice, queryHooks } from "../../../clients/kafka/notices.js";
import {
  isKafkaOffsets,
  type KafkaOffsets,
  LATEST,
  type OffsetMap,
  toKafkaOffsets,
  toOffsetMap,
} from "../../../clients/kafka/offsets.js";
import { distances, lagMetrics, limitOffsets, sum } from "../../../clients/kafka/pacing.js";
import { SparkError } from "../../../plan/errors.js";
import { wholeOption } from "../../../plan/options.js";
import { storageFor } from "../../storage/index.js";
import type { Offset, ReadRequest, Scan, SourceContext, StreamDefinition, StreamSource } from "../connector.js";
import { readRecord, writeRecord } from "../source-record.js";
import { durationOption } from "../stream-options.js";
import { type SourceOptions, selectRecords, sourceOptions } from "./scan.js";

interface StreamOptions extends SourceOptions {
  readonly maxOffsets: number | undefined;
  readonly minOffsets: number | undefined;
  readonly maxDelayMs: number;
  readonly offsetRetries: number;
  readonly offsetRetryMs: number;
}

function streamOptions(request: ReadRequest): StreamOptions {
  const { options } = request;
  const shared = sourceOptions(request);
  const [minOffsets, maxOffsets] = ["min", "max"].map((end) => wholeOption(options, `${end}OffsetsPerTrigger`, 1));
  if (shared.ending)
    throw new SparkError(
      "INVALID_OPTION_VALUE",
      `A stream has no end, so it cannot take "${shared.ending.option}". Use spark.read, or the availableNow trigger.`,
    );
  if (minOffsets && maxOffsets && minOffsets > maxOffsets)
    throw new SparkError(
      "INVALID_OPTION_VALUE",
      `minOffsetsPerTrigger (${minOffsets}) must not be above maxOffsetsPerTrigger (${maxOffsets}).`,
    );
  return {
    ...shared,
    minOffsets,
    maxOffsets,
    maxDelayMs: durationOption(options, "maxTriggerDelay", "ms") ?? 15 * 60_000,
    offsetRetries: wholeOption(options, "fetchOffset.numRetries", 0) ?? 3,
    offsetRetryMs: wholeOption(options, "fetchOffset.retryIntervalMs", 0) ?? 1000,
  };
}

/** Kept in the checkpoint, so that "latest" means the same after a restart before the first commit. */
async function initialOffsets(consumer: Consumer, context: SourceContext): Promise<OffsetMap> {
  const storage = await storageFor(context.folder, context.settings);
  const path = `${context.folder}/initial-offsets`;
  const record = await readRecord<{ offsets: KafkaOffsets }>(storage, path, ({ offsets }) => isKafkaOffsets(offsets, 0));
  await consumer.cluster.reach();
  if (record) return toOffsetMap(record.offsets);
  const offsets = await consumer.resolve(consumer.options.starting ?? { option: "startingOffsets", isTime: false, at: LATEST });
  if (!context.isTemporary) await writeRecord(storage, path, { offsets: toKafkaOffsets(offsets) });
  return offsets;
}

class KafkaSource implements StreamSource {
  readonly description: string;
  readonly #options: StreamOptions;
  readonly #consumer: Consumer;
  readonly #context: SourceContext;
  readonly #initial: OffsetMap;
  #frozen: OffsetMap | undefined;
  #latest: OffsetMap | undefined;
  #consumed: OffsetMap;
  #lastBatchMs = Number.NEGATIVE_INFINITY;

  constructor(options: StreamOptions, consumer: Consumer, context: SourceContext, initial: OffsetMap) {
    this.description = `KafkaV2[${options.subscription.description}]`;
    this.#options = options;
    this.#consumer = consumer;
    this.#context = context;
    this.#initial = initial;
    this.#consumed = initial;
  }

  async freeze(): Promise<void> {
    this.#frozen = await this.#consumer.latest();
  }

  async latestOffset(start: Offset | undefined, limited: boolean): Promise<Offset> {
    const from = this.#position(start);
    const latest = this.#frozen ?? (await this.#latestAfter(from));
    const { maxOffsets } = this.#options;
    [this.#consumed, this.#latest] = [from, latest];
    if (limited && !this.#frozen && this.#waitsForMore(from, latest)) return toKafkaOffsets(from);
    if (!limited || !maxOffsets) return toKafkaOffsets(latest);
    return toKafkaOffsets(
      limitOffsets(new Map([...from, ...(await this.#consumer.startsOfNew(from, latest))]), latest, maxOffsets),
    );
  }

  async batch(start: Offset | undefined, end: Offset): Promise<Scan> {
    this.#consumed = this.#position(end);
    const ranges = await this.#consumer.rangesBetween(this.#position(start), this.#consumed);
    const read = { consumer: this.#consumer, ranges, splitting: this.#options };
    return {
      schema: this.#options.schema,
      description: this.description,
      select: (positions, workspace) => selectRecords(read, positions, workspace),
    };
  }

  async commit(): Promise<void> {}

  report(): ReturnType<NonNullable<StreamSource["report"]>> {
    return this.#latest ? { latestOffset: toKafkaOffsets(this.#latest), metrics: lagMetrics(this.#consumed, this.#latest) } : {};
  }

  async close(): Promise<void> {
    this.#consumer.cluster.close();
  }

  #position(offset: Offset | undefined): OffsetMap {
    return offset === undefined ? this.#initial : toOffsetMap(offset as KafkaOffsets);
  }

  /** A broker that has just taken over may be behind, so what looks like a loss is asked about again. */
  async #latestAfter(known: OffsetMap): Promise<OffsetMap> {
    for (let retries = this.#options.offsetRetries; ; retries--) {
      const latest = await this.#consumer.latest();
      if (retries === 0 || [...known].every(([name, offset]) => (latest.get(name) ?? -1) >= offset)) return latest;
      await this.#consumer.cluster.pause(this.#options.offsetRetryMs);
    }
  }

  #waitsForMore(from: OffsetMap, latest: OffsetMap): boolean {
    const { minOffsets = 0, maxDelayMs } = this.#options;
    const now = this.#context.now();
    if (now - this.#lastBatchMs < maxDelayMs && sum(distances(from, latest)) < minOffsets) return true;
    this.#lastBatchMs = now;
    return false;
  }
}

export function readKafkaStream(request: ReadRequest): StreamDefinition {
  const options = streamOptions(request);
  return {
    schema: options.schema,
    kind: "kafka",
    async open(context) {
      const onLoss = (message: string): void => context.notify(lossNotice(message));
      const consumer = await Consumer.open(options, { ...queryHooks(context), onLoss });
      try {
        return new KafkaSource(options, consumer, context, await initialOffsets(consumer, context));
      } catch (error) {
        consumer.cluster.close();
        throw error;
      }
    },
  };
}
