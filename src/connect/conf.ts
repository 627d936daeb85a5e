import type { Channel } from "./transport/channel.js";
import type { ConfigResponse, Message } from "./transport/messages.js";

export const CHECKPOINT_ROOT = "spark.sql.streaming.checkpointLocation";

/** The session's settings on the server. */
export class RemoteConf {
  readonly #channel: Channel;

  constructor(channel: Channel) {
    this.#channel = channel;
  }

  async get(key: string): Promise<string | undefined> {
    return (await this.#call({ get_option: { keys: [key] } })).pairs[0]?.value;
  }

  async all(): Promise<Record<string, string>> {
    return Object.fromEntries((await this.#call({ get_all: {} })).pairs.map(({ key, value = "" }) => [key, value]));
  }

  /** Without a value, it restores the default. */
  async set(key: string, value: string | undefined): Promise<void> {
    await this.#call(value === undefined ? { unset: { keys: [key] } } : { set: { pairs: [{ key, value }] } });
  }

  #call(operation: Message): Promise<ConfigResponse> {
    return this.#channel.call("Config", { operation });
  }
}
