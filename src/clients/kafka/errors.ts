import { protocolErrors, protocolErrorsCodesById } from "@platformatic/kafka";
import { SparkError } from "../../plan/errors.js";

/** The protocol's error codes that are acted on. */
export const CODES = {
  offsetOutOfRange: 1,
  unknownTopic: 3,
  messageTooLarge: 10,
  batchTooLarge: 18,
  illegalSaslState: 34,
  topicExists: 36,
  outOfOrderSequence: 45,
  duplicateSequence: 46,
  staleProducerEpoch: 47,
  unknownProducer: 59,
} as const;

/** A failure that may pass, such as a lost connection or an election. Its message is a clause that says what happened. */
export class Transient extends Error {
  readonly isNetwork: boolean;

  constructor(message: string, isNetwork = false) {
    super(message);
    this.isNetwork = isNetwork;
  }
}

/** What an error code in a broker's answer means. `action` completes "Kafka refused to …". */
export function refusal(code: number, action: string, detail?: string | null): Transient | SparkError {
  const known = protocolErrors[protocolErrorsCodesById[code]];
  const name = known?.id ?? `error ${code}`;
  if (known?.canRetry) return new Transient(`it could not ${action} (${name})`);
  const fix = name.endsWith("AUTHORIZATION_FAILED") ? " Ask for an ACL that allows it, or log in as another user." : "";
  return new SparkError(
    "MILLRACE_KAFKA_REFUSED",
    `Kafka refused to ${action} (${name}). ${detail ?? known?.message ?? ""}${fix}`,
  );
}

export function missingTopics(names: readonly string[]): SparkError {
  return new SparkError(
    "MILLRACE_KAFKA_UNKNOWN_TOPIC",
    `Kafka has no ${names.join(" and no ")}. Check the name, or create the topic: millrace create-topic NAME --bootstrap-server HOST:PORT.`,
  );
}

/** Hears of records that Kafka no longer has. `kind` is a subclass of Spark's `KAFKA_DATA_LOSS`. It returns only if reading may go on. */
export type LossHandler = (kind: string, reason: string) => void;

export function lossHandler(failOnDataLoss: boolean, warn: (message: string) => void): LossHandler {
  return (kind, reason) => {
    const message = `Some data may have been lost: it was aged out by Kafka, or the topic was deleted, before it was read. ${reason}`;
    if (failOnDataLoss)
      throw new SparkError(`KAFKA_DATA_LOSS.${kind}`, `${message} To go on without it, set the option failOnDataLoss to false.`);
    warn(message);
  };
}
