import { SparkError } from "../../plan/errors.js";
import { awaitTopic } from "./admin.js";
import { Cluster, type ClusterHooks } from "./cluster.js";
import { CODES, missingTopics, refusal, Transient } from "./errors.js";
import { partitionName } from "./offsets.js";
import { partitionForKey } from "./partitioner.js";
import { type Codec, loadCodecs } from "./records/codecs.js";
import { contentSize, encodeBatch, type Message, RECORD_OVERHEAD } from "./records/encode.js";
import { AT } from "./records/layout.js";
import { initProducerId, type Partition, type ProducerId, produce } from "./requests.js";
import type { WriteOptions } from "./write-options.js";

export interface Outgoing extends Message {
  readonly topic: string;
  /** Null leaves it to the key. */
  readonly partition: number | null;
}

/** One partition's messages. A single batch of them is under way at a time, which keeps their order through retries. */
interface Queue extends Partition {
  messages: Message[];
  acknowledged: number;
  sequence: number;
  /** It is sent again as it is, so that the broker knows it if it has it already. */
  pending?: { readonly bytes: Buffer; readonly count: number };
}

/** Messages without a key stay with one partition for this many bytes, as Java's do. */
const STICKY_BYTES = 16 << 10;
const SEQUENCES = 2 ** 31;
const FORGOTTEN: readonly number[] = [CODES.outOfOrderSequence, CODES.unknownProducer, CODES.staleProducerEpoch];

function tooLarge(topic: string, bytes: number, limit: string): SparkError {
  return new SparkError(
    "MILLRACE_KAFKA_RECORD_TOO_LARGE",
    `A record of ${bytes} bytes for "${topic}" is larger than ${limit}. Raise that, or send less.`,
  );
}

export class Producer {
  readonly #options: WriteOptions;
  readonly #cluster: Cluster;
  readonly #codec: Codec;
  readonly #queues = new Map<string, Queue[]>();
  #batchBytes: number;
  #needsId: boolean;
  #id: ProducerId | undefined;
  #keylessBytes = Math.floor(Math.random() * 1024) * STICKY_BYTES;

  private constructor(options: WriteOptions, cluster: Cluster, codec: Codec) {
    this.#options = options;
    this.#cluster = cluster;
    this.#codec = codec;
    this.#batchBytes = options.batchBytes;
    this.#needsId = options.isIdempotent;
  }

  /** Fails at once if the cluster cannot be reached. */
  static async open(options: WriteOptions, hooks: ClusterHooks): Promise<Producer> {
    const codec = (await loadCodecs(new Set([options.codecId])))[options.codecId];
    const cluster = await Cluster.open(options.client, hooks);
    try {
      await cluster.reach();
      return new Producer(options, cluster, codec);
    } catch (error) {
      cluster.close();
      throw error;
    }
  }

  /** Resolves when Kafka has acknowledged every message. Await each call before the next; after a failure, only close. */
  async send(messages: readonly Outgoing[]): Promise<void> {
    for (const topic of new Set(messages.map((message) => message.topic))) await this.#findPartitions(topic);
    for (const message of messages) this.#queueFor(message).messages.push(message);
    const queues = [...this.#queues.values()].flat();
    const waiting = (): Queue[] => queues.filter((queue) => queue.acknowledged < queue.messages.length);
    while (waiting().length > 0) await this.#cluster.persist(() => this.#round(waiting()));
    for (const queue of queues) Object.assign(queue, { messages: [], acknowledged: 0 });
  }

  close(): void {
    this.#cluster.close();
  }

  async #findPartitions(topic: string): Promise<void> {
    const count = await awaitTopic(this.#cluster, topic, this.#options.topicWaitMs, true);
    const known = this.#queues.get(topic) ?? [];
    const queue = (partition: number): Queue =>
      known[partition] ?? { topic, partition, messages: [], acknowledged: 0, sequence: 0 };
    this.#queues.set(
      topic,
      Array.from({ length: count }, (_, partition) => queue(partition)),
    );
  }

  #queueFor(message: Outgoing): Queue {
    const { topic, partition, key } = message;
    const queues = this.#queues.get(topic) as Queue[];
    const size = contentSize(message);
    if (size + RECORD_OVERHEAD + AT.records > this.#options.requestBytes)
      throw tooLarge(topic, size, `kafka.max.request.size (${this.#options.requestBytes})`);
    if (partition !== null) {
      if (queues[partition]) return queues[partition];
      const problem = `The column "partition" holds ${partition}, but the topic "${topic}" has the partitions 0 to ${queues.length - 1}.`;
      throw new SparkError("MILLRACE_KAFKA_UNKNOWN_PARTITION", problem);
    }
    if (key && !this.#options.ignoresKeys) return queues[partitionForKey(key, queues.length)];
    this.#keylessBytes += size;
    return queues[Math.floor(this.#keylessBytes / STICKY_BYTES) % queues.length];
  }

  /** One request to each leader. */
  async #round(queues: readonly Queue[]): Promise<void> {
    if (this.#needsId) await this.#identify();
    const { acks, client } = this.#options;
    const asked = new Map<string, Queue>();
    const answers = await this.#cluster.askLeaders(queues, (led) => {
      const batches = this.#fillRequest(led);
      for (const { queue } of batches) asked.set(partitionName(queue), queue);
      return produce(batches, acks, client.requestTimeoutMs);
    });
    if (asked.size === 0) throw missingTopics([`partition ${partitionName(queues[0])}`]);
    const failures = answers.flatMap((answer) => this.#settle(asked.get(partitionName(answer)) as Queue, answer.code) ?? []);
    if (failures.length > 0) throw failures.find((failure) => failure instanceof SparkError) ?? failures[0];
  }

  #fillRequest(queues: readonly Queue[]): (Partition & { bytes: Buffer; queue: Queue })[] {
    let room = this.#options.requestBytes;
    const batches = [];
    for (const queue of queues) {
      queue.pending ??= this.#nextBatch(queue);
      room -= queue.pending.bytes.length;
      if (room < 0 && batches.length > 0) break;
      batches.push({ topic: queue.topic, partition: queue.partition, bytes: queue.pending.bytes, queue });
    }
    return batches;
  }

  #nextBatch({ messages, acknowledged, sequence }: Queue): NonNullable<Queue["pending"]> {
    let room = Math.min(this.#batchBytes, this.#options.requestBytes) - AT.records;
    let end = acknowledged;
    for (; end < messages.length; end++) {
      room -= contentSize(messages[end]) + RECORD_OVERHEAD;
      if (room < 0 && end > acknowledged) break;
    }
    const header = { codecId: this.#options.codecId, codec: this.#codec, timestamp: Date.now(), producer: this.#id, sequence };
    return { bytes: encodeBatch(messages.slice(acknowledged, end), header), count: end - acknowledged };
  }

  /** Acts on the broker's answer to a queue's pending batch, and returns its failure, if that is one. */
  #settle(queue: Queue, code: number): SparkError | Transient | undefined {
    const { bytes, count } = queue.pending as NonNullable<Queue["pending"]>;
    if (code === 0 || code === CODES.duplicateSequence) {
      queue.acknowledged += count;
      queue.sequence = (queue.sequence + count) % SEQUENCES;
    } else if (code === CODES.messageTooLarge || code === CODES.batchTooLarge) {
      if (count === 1) return tooLarge(queue.topic, bytes.length, "the topic's max.message.bytes");
      this.#batchBytes = Math.floor(Math.min(this.#batchBytes, this.#options.requestBytes) / 2);
    } else if (this.#id && FORGOTTEN.includes(code)) {
      this.#needsId = true;
      return new Transient(`it no longer knows the producer of ${partitionName(queue)}`);
    } else return refusal(code, `write to ${partitionName(queue)}`);
    queue.pending = undefined;
    return undefined;
  }

  /** A broker that gives no id, or not to this user, is written to without idempotence. */
  async #identify(): Promise<void> {
    const answer = await this.#cluster.askAny(async (connection) =>
      (await connection.offers(initProducerId)) ? connection.request(initProducerId) : undefined,
    );
    const failure = answer?.code ? refusal(answer.code, "give a producer id") : undefined;
    if (failure instanceof Transient) throw failure;
    this.#id = failure ? undefined : answer;
    this.#needsId = false;
    for (const queue of [...this.#queues.values()].flat()) Object.assign(queue, { sequence: 0, pending: undefined });
  }
}
