import type { Options } from "../../plan/plan.js";
import { clientOptions } from "./client-options.js";
import { Cluster } from "./cluster.js";
import { CODES, missingTopics, refusal, Transient } from "./errors.js";
import { createTopic as createTopicRequest } from "./requests.js";

const TOPIC_POLL_MS = 50;
const CREATION_WAIT_MS = 30_000;

/** A topic's number of partitions. A new topic takes a moment to appear. */
export async function awaitTopic(cluster: Cluster, name: string, waitMs: number, createsIt: boolean): Promise<number> {
  for (const started = performance.now(); ; await cluster.pause(TOPIC_POLL_MS)) {
    const isLastTry = performance.now() - started >= waitMs;
    const [topic] = (await cluster.persist(() => cluster.describe([name], createsIt))).topics;
    if (topic?.leaders.length) return topic.leaders.length;
    if (isLastTry) throw missingTopics([`topic "${name}"`]);
  }
}

export interface NewTopic {
  readonly name: string;
  /** By default, as the broker is set up. */
  readonly partitions?: number;
  readonly replicationFactor?: number;
}

/** Returns, once the topic can be used, whether it is new and how many partitions it has. */
export async function createTopic(
  options: Options,
  { name, partitions = -1, replicationFactor = -1 }: NewTopic,
): Promise<{ isNew: boolean; partitions: number }> {
  const cluster = await Cluster.open(clientOptions(options));
  try {
    const isNew = await cluster.persist(async () => {
      const { controller } = await cluster.describe([]);
      if (!controller) throw new Transient("it has no controller");
      const { code, message } = await cluster
        .connect(controller)
        .request(createTopicRequest(name, partitions, replicationFactor));
      if (code && code !== CODES.topicExists) throw refusal(code, `create the topic "${name}"`, message);
      return code === 0;
    });
    return { isNew, partitions: await awaitTopic(cluster, name, CREATION_WAIT_MS, false) };
  } finally {
    cluster.close();
  }
}
