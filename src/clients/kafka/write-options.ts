/** The `kafka.*` options of a producer. */
import { unsupported } from "../../plan/errors.js";
import { flag, option, wholeOption } from "../../plan/options.js";
import type { Options } from "../../plan/plan.js";
import { type ClientOptions, choice, clientOptions } from "./client-options.js";
import { refuseForbidden } from "./read-options.js";
import { CODEC_NAMES } from "./records/codecs.js";

export interface WriteOptions {
  readonly client: ClientOptions;
  readonly codecId: number;
  /** -1 for all replicas that are in sync, 1 for the leader. */
  readonly acks: number;
  readonly isIdempotent: boolean;
  readonly ignoresKeys: boolean;
  readonly batchBytes: number;
  readonly requestBytes: number;
  /** How long to wait for the broker to create a topic. */
  readonly topicWaitMs: number;
}

export function writeOptions(options: Options): WriteOptions {
  refuseForbidden(options, /\.serializer/);
  if (option(options, "kafka.transactional.id") !== undefined)
    throw unsupported('The option "kafka.transactional.id"', "Remove it: as in Spark, the sink writes each row at least once.");
  const acks = choice(options, "kafka.acks", ["all", "-1", "1", "0"]);
  if (acks === "0") throw unsupported('"kafka.acks" of 0', "A write ends only when Kafka has acknowledged it. Use 1 or all.");
  return {
    client: clientOptions(options),
    codecId: CODEC_NAMES.indexOf(choice(options, "kafka.compression.type", CODEC_NAMES)),
    acks: acks === "1" ? 1 : -1,
    isIdempotent: flag(options, "kafka.enable.idempotence", true) && acks !== "1",
    ignoresKeys: flag(options, "kafka.partitioner.ignore.keys", false),
    batchBytes: wholeOption(options, "kafka.batch.size", 0) ?? 256 << 10,
    requestBytes: wholeOption(options, "kafka.max.request.size", 1) ?? 1 << 20,
    topicWaitMs: wholeOption(options, "kafka.max.block.ms", 0) ?? 10_000,
  };
}
