/** A session's settings: those on the server, those that it reads only when it starts, and the client's own. */
import { SparkError } from "../plan/errors.js";
import type { Notice } from "../plan/streaming.js";
import { MAILBOX_PREFIX } from "./bridge/batches.js";
import { CHECKPOINT_ROOT, type RemoteConf } from "./conf.js";
import { shownAddress } from "./transport/address.js";
import type { Channel, Patience } from "./transport/channel.js";

export type Settings = Readonly<Record<string, string>>;

export const REMOTE = "spark.remote";
const RETRY_SECONDS = "spark.millrace.connect.retrySeconds";
const KEEP_ALIVE_SECONDS = "spark.millrace.connect.keepAliveSeconds";
const JAVA_STACK = "spark.sql.pyspark.jvmStacktrace.enabled";

/** Settings that a running server takes without complaint, but reads only when it starts. */
const READ_AT_START = /^spark\.(driver\.|executor|dynamicAllocation\.|master$|jars|files|archives|yarn\.|kubernetes\.)/;

export function patienceOf(settings: Settings): Patience {
  const milliseconds = (key: string, defaultSeconds: number): number => {
    const seconds = Number(settings[key] ?? defaultSeconds);
    if (seconds > 0 && seconds < 1e6) return Math.ceil(seconds * 1000);
    const message = `${key} must be a positive number of seconds, not "${settings[key]}".`;
    throw new SparkError("INVALID_CONF_VALUE.TYPE_MISMATCH", message);
  };
  return { retryForMs: milliseconds(RETRY_SECONDS, 120), keepAliveMs: milliseconds(KEEP_ALIVE_SECONDS, 60) };
}

export class SessionSettings {
  readonly #channel: Channel;
  readonly #conf: RemoteConf;
  readonly #path: (written: string) => string;

  constructor(channel: Channel, conf: RemoteConf, path: (written: string) => string) {
    this.#channel = channel;
    this.#conf = conf;
    this.#path = path;
  }

  /** Sends the builder's settings. The notice names those that the server cannot take. */
  async open(settings: Settings): Promise<Notice | undefined> {
    const fixed: string[] = [];
    for (const [key, value] of Object.entries(settings)) {
      if (key === REMOTE) continue;
      await this.#send(key, value).catch((error: SparkError) => {
        if (!error.errorClass.startsWith("CANNOT_MODIFY")) throw error;
        fixed.push(key);
      });
    }
    if (fixed.length === 0) return undefined;
    const message = `A running Spark server cannot change ${fixed.join(", ")}. Set ${fixed.length > 1 ? "them" : "it"} when the server starts.`;
    return { code: "STATIC_SETTINGS", level: "warning", message };
  }

  async get(key: string): Promise<string | undefined> {
    return key === REMOTE ? shownAddress(this.#channel.address) : this.#conf.get(key);
  }

  async all(): Promise<Record<string, string>> {
    const entries = Object.entries(await this.#conf.all()).filter(([key]) => !key.startsWith(MAILBOX_PREFIX));
    return { ...Object.fromEntries(entries), [REMOTE]: shownAddress(this.#channel.address) };
  }

  async set(key: string, value: string | undefined): Promise<void> {
    if (![REMOTE, RETRY_SECONDS, KEEP_ALIVE_SECONDS].includes(key)) return this.#send(key, value);
    const message = `${key} is read when the session starts. Give it to the builder, or to %%configure -f.`;
    throw new SparkError("CANNOT_MODIFY_CONFIG", message);
  }

  async #send(key: string, value: string | undefined): Promise<void> {
    if (READ_AT_START.test(key)) {
      const message = `${key} is static: a running Spark server cannot change it. Set it when the server starts.`;
      throw new SparkError("CANNOT_MODIFY_CONFIG", message);
    }
    await this.#conf.set(key, key === CHECKPOINT_ROOT && value ? this.#path(value) : value);
    if (key === JAVA_STACK) this.#channel.withJavaStack = value?.toLowerCase() === "true";
  }
}
