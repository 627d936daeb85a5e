import { randomUUID } from "node:crypto";
import type { ServiceError } from "@grpc/grpc-js";
import type { Channel, RequestOptions } from "./channel.js";
import { errorInfoOf } from "./errors.js";
import type { ExecuteResponse, Message } from "./messages.js";

/** After this many responses the server is told that it need not keep them for a replay. */
const RELEASE_EVERY = 50;

/**
 * Runs a plan or a command and yields each response once. The server ends a long stream by itself, and a connection may
 * drop; either way the execution goes on there, and is picked up after the last response.
 */
export async function* execute(channel: Channel, plan: Message, options: RequestOptions = {}): AsyncGenerator<ExecuteResponse> {
  const operation = { operation_id: randomUUID() };
  const request = { ...operation, plan, request_options: [{ reattach_options: { reattachable: true } }] };
  let lastId: string | undefined;
  let wasSent = false;
  let count = 0;
  try {
    for (let attempt = 0; ; ) {
      const stream = wasSent
        ? channel.stream<ExecuteResponse>("ReattachExecute", { ...operation, last_response_id: lastId }, options)
        : channel.stream<ExecuteResponse>("ExecutePlan", request, options);
      wasSent = true;
      const cancel = (): void => stream.cancel();
      options.signal?.addEventListener("abort", cancel);
      try {
        for await (const response of stream as AsyncIterable<ExecuteResponse>) {
          channel.noteResponse(response, options);
          attempt = 0;
          lastId = response.response_id;
          if (response.result_complete) return;
          yield response;
          if (++count % RELEASE_EVERY === 0)
            void channel.tell("ReleaseExecute", { ...operation, release_until: { response_id: lastId } }, options);
        }
      } catch (error) {
        const errorClass = errorInfoOf(error as ServiceError)?.metadata.errorClass;
        // The request itself was lost on its way, so sending it again cannot run it twice.
        if (lastId === undefined && errorClass === "INVALID_HANDLE.OPERATION_NOT_FOUND") wasSent = false;
        else await channel.recover(error, attempt++, options);
      } finally {
        options.signal?.removeEventListener("abort", cancel);
        stream.on("error", () => {}).cancel();
      }
    }
  } finally {
    // Only this operation: interrupting all, or by tag, would stop streaming queries too.
    const interrupted = options.signal?.aborted
      ? channel.tell("Interrupt", { ...operation, interrupt_type: "INTERRUPT_TYPE_OPERATION_ID" }, options)
      : Promise.resolve();
    void interrupted.then(() => channel.tell("ReleaseExecute", { ...operation, release_all: {} }, options));
  }
}

/** Runs a command to its end and merges its responses. */
export async function runCommand(
  channel: Channel,
  command: Message,
  options?: RequestOptions,
): Promise<Partial<ExecuteResponse>> {
  const merged = {};
  for await (const response of execute(channel, { command }, options)) Object.assign(merged, response);
  return merged;
}
