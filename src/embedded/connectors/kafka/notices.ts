import type { ClusterHooks } from "../../../clients/kafka/cluster.js";
import type { Notice } from "../../../plan/streaming.js";
import type { StreamContext } from "../connector.js";

const OUTAGE = "KAFKA_UNREACHABLE";

export function lossNotice(message: string): Notice {
  return { code: "KAFKA_DATA_LOSS", level: "warning", message };
}

/** A query shows that it waits for Kafka, and stopping it ends the wait. */
export function queryHooks(context: StreamContext): ClusterHooks {
  return {
    signal: context.stopping,
    onOutage: (message) => (message ? context.notify({ code: OUTAGE, level: "warning", message }) : context.withdraw(OUTAGE)),
  };
}
