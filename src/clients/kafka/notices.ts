import type { Notice, NoticeTaker } from "../../plan/streaming.js";
import type { ClusterHooks } from "./cluster.js";

const OUTAGE = "KAFKA_UNREACHABLE";

export function lossNotice(message: string): Notice {
  return { code: "KAFKA_DATA_LOSS", level: "warning", message };
}

/** A query shows that it waits for Kafka, and stopping it ends the wait. */
export function queryHooks(context: NoticeTaker & { readonly stopping?: AbortSignal }): ClusterHooks {
  return {
    signal: context.stopping,
    onOutage: (message) => (message ? context.notify({ code: OUTAGE, level: "warning", message }) : context.withdraw(OUTAGE)),
  };
}
