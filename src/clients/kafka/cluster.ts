import { setTimeout as sleep } from "node:timers/promises";
import type { ConnectionOptions as TlsOptions } from "node:tls";
import { cancelled, SparkError } from "../../plan/errors.js";
import { type Address, addressText, type ClientOptions } from "./client-options.js";
import { BrokerConnection } from "./connection.js";
import { CODES, refusal, Transient } from "./errors.js";
import { apiVersions, type Metadata, metadata, type Partition, type Request, type TopicMetadata } from "./requests.js";
import { tlsOptions } from "./tls.js";

/** Until a partition's leader has answered, a network failure is most likely a wrong address. */
const FIRST_CONTACT_MS = 1500;
const LONGEST_PAUSE_MS = 1000;
const REPORTED_AFTER_MS = 1000;

export interface ClusterHooks {
  /** Closes the cluster. */
  readonly signal?: AbortSignal;
  /** Hears that the cluster is being waited for, and `undefined` when it is back. */
  onOutage?(message: string | undefined): void;
}

/** The connections to a cluster's brokers, and which of them leads which partition. */
export class Cluster {
  readonly options: ClientOptions;
  readonly #tls: TlsOptions | undefined;
  readonly #hooks: ClusterHooks;
  readonly #connections = new Map<string, BrokerConnection>();
  readonly #topics = new Map<string, TopicMetadata>();
  readonly #closing = new AbortController();
  #brokers: readonly Address[] = [];
  #informant: BrokerConnection | undefined;
  #isEstablished = false;

  private constructor(options: ClientOptions, tls: TlsOptions | undefined, hooks: ClusterHooks) {
    this.options = options;
    this.#tls = tls;
    this.#hooks = hooks;
    if (hooks.signal?.aborted) this.close();
    hooks.signal?.addEventListener("abort", () => this.close(), { signal: this.#closing.signal });
  }

  /** It connects on first use. */
  static async open(options: ClientOptions, hooks: ClusterHooks = {}): Promise<Cluster> {
    return new Cluster(options, options.protocol.endsWith("SSL") ? await tlsOptions(options.all) : undefined, hooks);
  }

  /** Runs `work` again after each `Transient` failure, with fresh metadata, until patience ends. The other methods belong inside it. */
  async persist<T>(work: () => Promise<T>): Promise<T> {
    let failingSince: number | undefined;
    let isReported = false;
    try {
      for (let pauseMs = 20; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
        const started = performance.now();
        try {
          return await work();
        } catch (error) {
          if (this.#closing.signal.aborted) throw cancelled();
          if (!(error instanceof Transient)) throw error;
          failingSince ??= started;
          const waitedMs = performance.now() - failingSince;
          this.#checkPatience(error, waitedMs);
          isReported = waitedMs >= REPORTED_AFTER_MS;
          if (isReported) this.#hooks.onOutage?.(`Waiting for Kafka: ${error.message}.`);
          this.#topics.clear();
          await this.pause(pauseMs);
        }
      }
    } finally {
      if (isReported) this.#hooks.onOutage?.(undefined);
    }
  }

  /** Makes sure that the cluster answers at an address that it advertises. From then on, an outage is waited for. */
  reach(): Promise<void> {
    return this.persist(async () => {
      const { brokers } = await this.describe([]);
      await this.#firstAnswer(brokers, (connection) => connection.request(apiVersions));
      this.#isEstablished = true;
    });
  }

  pause(ms: number): Promise<void> {
    return sleep(ms, undefined, { signal: this.#closing.signal }).catch(() => Promise.reject(cancelled()));
  }

  /** Asks afresh about these topics, or about all. One that does not exist is left out. */
  async describe(names: readonly string[] | undefined, createsTopics = false): Promise<Metadata> {
    const answer = await this.askAny((connection) => connection.request(metadata(names, createsTopics)));
    this.#brokers = answer.brokers;
    for (const name of names ?? []) this.#topics.delete(name);
    const topics = answer.topics.filter(({ code }) => code !== CODES.unknownTopic);
    for (const topic of topics) {
      if (topic.code) throw refusal(topic.code, `describe the topic "${topic.name}"`);
      this.#topics.set(topic.name, topic);
    }
    return { ...answer, topics };
  }

  /** Groups partitions by their leaders. Those that do not exist are left out. */
  async #byLeader<T extends Partition>(partitions: readonly T[]): Promise<Map<BrokerConnection, T[]>> {
    const leadersOf = ({ topic }: T): TopicMetadata["leaders"] => this.#topics.get(topic)?.leaders ?? [];
    const isKnown = (item: T): boolean => item.partition < leadersOf(item).length;
    if (!partitions.every(isKnown)) await this.describe([...new Set(partitions.map(({ topic }) => topic))]);
    const groups = new Map<BrokerConnection, T[]>();
    for (const item of partitions.filter(isKnown)) {
      const leader = leadersOf(item)[item.partition];
      if (!leader) throw new Transient(`${item.topic}-${item.partition} has no leader`);
      const connection = this.connect(leader);
      if (!groups.get(connection)?.push(item)) groups.set(connection, [item]);
    }
    return groups;
  }

  /** Sends each leader a request about its partitions. One that does not exist has no answer. */
  async askLeaders<T extends Partition, Answer>(
    partitions: readonly T[],
    request: (led: T[]) => Request<Answer[]>,
  ): Promise<Answer[]> {
    const groups = [...(await this.#byLeader(partitions))];
    const answers = await Promise.all(groups.map(([connection, led]) => connection.request(request(led))));
    this.#isEstablished ||= groups.length > 0;
    return answers.flat();
  }

  /** Asks the broker that answered last, or else all that are known, and takes the first answer. */
  async askAny<Answer>(ask: (connection: BrokerConnection) => Promise<Answer>): Promise<Answer> {
    if (this.#informant?.isBroken === false) return ask(this.#informant);
    return this.#firstAnswer([...this.options.bootstrap, ...this.#brokers], ask);
  }

  async #firstAnswer<Answer>(
    addresses: readonly Address[],
    ask: (connection: BrokerConnection) => Promise<Answer>,
  ): Promise<Answer> {
    const candidates = new Set(addresses.map((address) => this.connect(address)));
    try {
      const [informant, answer] = await Promise.any([...candidates].map(async (one) => [one, await ask(one)] as const));
      this.#informant = informant;
      return answer;
    } catch (error) {
      const errors: Error[] = (error as AggregateError).errors;
      throw (
        errors.find((one) => !(one instanceof Transient)) ?? new Transient(errors.map(({ message }) => message).join("; "), true)
      );
    }
  }

  connect(address: Address): BrokerConnection {
    if (this.#closing.signal.aborted) throw cancelled();
    const known = this.#connections.get(addressText(address));
    if (known && !known.isBroken) return known;
    const connection = new BrokerConnection(address, this.options, this.#tls);
    this.#connections.set(addressText(address), connection);
    return connection;
  }

  /** Whatever is under way fails as cancelled. */
  close(): void {
    this.#closing.abort();
    for (const connection of this.#connections.values()) connection.close();
  }

  #checkPatience(error: Transient, waitedMs: number): void {
    const isFirstContact = error.isNetwork && !this.#isEstablished;
    if (waitedMs < (isFirstContact ? FIRST_CONTACT_MS : this.options.patienceMs)) return;
    const firstFix = this.#brokers.length
      ? "The cluster gave that address itself: check the broker's advertised.listeners."
      : "Check kafka.bootstrap.servers, and that the broker is running.";
    const fix = isFirstContact
      ? firstFix
      : `Gave up after ${Math.round(waitedMs / 1000)} s; kafka.default.api.timeout.ms sets how long to wait.`;
    throw new SparkError("MILLRACE_KAFKA_UNREACHABLE", `Kafka cannot be reached: ${error.message}. ${fix}`);
  }
}
