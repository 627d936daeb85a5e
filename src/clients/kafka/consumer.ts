import { SparkError } from "../../plan/errors.js";
import { Cluster, type ClusterHooks } from "./cluster.js";
import { type LossHandler, lossHandler, missingTopics, refusal } from "./errors.js";
import {
  comparePartitions,
  EARLIEST,
  LATEST,
  type OffsetMap,
  type OffsetRange,
  partitionName,
  partitionNamed,
} from "./offsets.js";
import type { Bound, ReadOptions } from "./read-options.js";
import { listOffsets } from "./requests.js";

export interface ConsumerHooks extends ClusterHooks {
  /** Hears of lost records when `failOnDataLoss` is false. */
  onLoss?(message: string): void;
}

function forAll(names: readonly string[], value: number): OffsetMap {
  return new Map(names.map((name) => [name, value]));
}

function checkCoverage({ option, isTime }: Bound, given: OffsetMap, names: readonly string[]): void {
  if (given.size === names.length && names.every((name) => given.has(name))) return;
  throw new SparkError(
    isTime ? "KAFKA_TIMESTAMP_OFFSET_DOES_NOT_MATCH_ASSIGNED" : "KAFKA_START_OFFSET_DOES_NOT_MATCH_ASSIGNED",
    `The option "${option}" must name exactly the partitions that are read. It names ${[...given.keys()].join(", ") || "none"}; they are ${names.join(", ") || "none"}.${isTime ? "" : " Use -2 for earliest and -1 for latest."}`,
  );
}

/** Finds a subscription's partitions and offsets. It joins no consumer group and commits nothing. */
export class Consumer {
  readonly options: ReadOptions;
  readonly cluster: Cluster;
  readonly reportLoss: LossHandler;

  private constructor(options: ReadOptions, cluster: Cluster, reportLoss: LossHandler) {
    this.options = options;
    this.cluster = cluster;
    this.reportLoss = reportLoss;
  }

  static async open(options: ReadOptions, hooks: ConsumerHooks = {}): Promise<Consumer> {
    const reportLoss = lossHandler(options.failOnDataLoss, (message) => hooks.onLoss?.(message));
    return new Consumer(options, await Cluster.open(options.client, hooks), reportLoss);
  }

  /** The end of each partition that exists now. */
  async latest(): Promise<OffsetMap> {
    return this.offsetsAt(forAll(await this.#partitions(), LATEST));
  }

  /** The offsets that a bound stands for now. What the subscription names must exist. */
  async resolve(bound: Bound): Promise<OffsetMap> {
    const names = await this.#partitions();
    this.#checkExistence(names);
    const wanted = typeof bound.at === "number" ? forAll(names, bound.at) : bound.at;
    checkCoverage(bound, wanted, names);
    if (!bound.isTime) return new Map([...wanted, ...(await this.offsetsAt(new Map([...wanted].filter(([, at]) => at < 0))))]);
    // The ends come first, or a record that arrives between the two questions would be skipped.
    const ends = await this.offsetsAt(forAll(names, LATEST));
    const found = [...(await this.offsetsAt(wanted))];
    const unmatched = found.find(([, offset]) => offset < 0)?.[0];
    if (unmatched && bound.needsMatch) {
      throw new SparkError(
        "MILLRACE_KAFKA_NO_OFFSET_FOR_TIMESTAMP",
        `No offset of ${unmatched} has a timestamp of ${wanted.get(unmatched)} or later. To start at its end, set startingOffsetsByTimestampStrategy to "latest".`,
      );
    }
    return new Map(found.map(([name, offset]) => [name, offset < 0 ? (ends.get(name) ?? 0) : offset]));
  }

  /** Asks about each partition's time, `EARLIEST` or `LATEST`. One that does not exist is left out. */
  offsetsAt(times: OffsetMap, committedOnly = this.options.committedOnly): Promise<OffsetMap> {
    const partitions = [...times].map(([name, time]) => ({ ...partitionNamed(name), time }));
    return this.cluster.persist(async () => {
      const answers = await this.cluster.askLeaders(partitions, (led) => listOffsets(led, committedOnly));
      const refused = answers.find(({ code }) => code);
      if (refused) throw refusal(refused.code, `list the offsets of ${partitionName(refused)}`);
      return new Map(answers.map((answer) => [partitionName(answer), answer.offset]));
    });
  }

  /** The first offsets of the partitions that `end` has and `start` lacks. */
  startsOfNew(start: OffsetMap, end: OffsetMap): Promise<OffsetMap> {
    return this.offsetsAt(
      forAll(
        [...end.keys()].filter((name) => !start.has(name)),
        EARLIEST,
      ),
    );
  }

  /** What lies between two positions of a stream, in order. Signs of loss are reported. */
  async rangesBetween(start: OffsetMap, end: OffsetMap): Promise<OffsetRange[]> {
    const deleted = [...start.keys()].filter((name) => !end.has(name));
    if (deleted.length) this.reportLoss("PARTITIONS_DELETED", `The partitions ${deleted.join(", ")} have been deleted.`);
    const added = await this.startsOfNew(start, end);
    const ranges: OffsetRange[] = [];
    for (const [name, until] of end) {
      const from = start.get(name) ?? added.get(name);
      if (from === undefined) {
        this.reportLoss("INITIAL_OFFSET_NOT_FOUND_FOR_PARTITIONS", `The partition ${name} was deleted before it was read.`);
        continue;
      }
      if (added.get(name))
        this.reportLoss(
          "ADDED_PARTITION_DOES_NOT_START_FROM_OFFSET_ZERO",
          `The added partition ${name} starts from ${from} instead of 0.`,
        );
      else if (until < from) {
        const reason = `The offset of ${name} went from ${from} back to ${until}: the start lies beyond its end, or the topic was made anew.`;
        this.reportLoss("PARTITION_OFFSET_CHANGED", reason);
      }
      if (until > from) ranges.push({ ...partitionNamed(name), from, until });
    }
    return ranges.sort(comparePartitions);
  }

  async #partitions(): Promise<string[]> {
    const { topics, pattern, assigned } = this.options.subscription;
    const described = await this.cluster.persist(() => this.cluster.describe(topics));
    return described.topics
      .filter(({ name, isInternal }) => !pattern || (!isInternal && pattern.test(name)))
      .flatMap(({ name, leaders }) => Array.from(leaders, (_, partition) => partitionName({ topic: name, partition })))
      .filter((name) => assigned?.has(name) ?? true);
  }

  #checkExistence(names: readonly string[]): void {
    const { topics = [], assigned } = this.options.subscription;
    const missing = assigned
      ? [...assigned].filter((name) => !names.includes(name)).map((name) => `partition ${name}`)
      : topics.filter((topic) => !names.includes(partitionName({ topic, partition: 0 }))).map((topic) => `topic "${topic}"`);
    if (missing.length) throw missingTopics(missing);
  }
}
