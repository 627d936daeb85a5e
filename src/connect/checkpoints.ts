/** `checkpoint` and `localCheckpoint`: the server keeps the rows under an id. */
import type { CheckpointOptions } from "../plan/backend.js";
import type { RemoteConf } from "./conf.js";
import type { RemoteRelation } from "./encode/plans.js";
import type { Prepared } from "./session.js";
import type { Channel } from "./transport/channel.js";
import { runCommand } from "./transport/execution.js";

export class Checkpoints {
  readonly #channel: Channel;
  readonly #conf: RemoteConf;
  /** The server would keep the rows for the whole session, so it is told when no plan has them any more. */
  readonly #abandoned = new FinalizationRegistry<RemoteRelation>(({ relationId, sessionId }) => {
    const remove = { remove_cached_remote_relation_command: { relation: { relation_id: relationId } } };
    // It fails only if the session has ended, which frees the rows too.
    runCommand(this.#channel, remove, { sessionId }).catch(() => {});
  });

  constructor(channel: Channel, conf: RemoteConf) {
    this.#channel = channel;
    this.#conf = conf;
  }

  async take({ message, options }: Prepared, { isEager, isLocal }: CheckpointOptions): Promise<RemoteRelation> {
    // A client cannot give the server a folder for checkpoints. Without one, only a local checkpoint works.
    const local = isLocal || (await this.#conf.get("spark.checkpoint.dir")) === undefined;
    const command = { checkpoint_command: { relation: message, local, eager: isEager } };
    const { checkpoint_command_result: result } = await runCommand(this.#channel, command, options);
    const handle = { relationId: result?.relation.relation_id as string, sessionId: options.sessionId };
    this.#abandoned.register(handle, { ...handle });
    return handle;
  }
}
