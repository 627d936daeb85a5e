import { setTimeout as delay } from "node:timers/promises";
import { Client, type ClientReadableStream, credentials, Metadata, type ServiceError, status } from "@grpc/grpc-js";
import { cancelled, SparkError, unsupported } from "../../plan/errors.js";
import type { Address } from "./address.js";
import { errorFromDetails, errorInfoOf, sparkError } from "./errors.js";
import { decode, type ErrorDetails, encode, type Message } from "./messages.js";
import { type Method, RESPONSES } from "./schema.js";

const MOST_MESSAGE_BYTES = 128 * 1024 * 1024;
const FIRST_RETRY_MS = 50;
const LONGEST_RETRY_MS = 1000;
const SIDE_CALL_MS = 3000;
const FIRST_CALL_MS = 30_000;
/** As PySpark's. A server hangs up on a client that pings much more often. */
const PING_EVERY_MS = 60_000;
const PING_WAIT_MS = 20_000;
const SESSION_GONE = /^INVALID_HANDLE\.SESSION_(CHANGED|CLOSED|NOT_FOUND)/;

export interface Patience {
  /** How long a call is retried while the server cannot be reached. */
  readonly retryForMs: number;
  /** How often the server is told that the session is in use. */
  readonly keepAliveMs: number;
}

export interface ChannelEvents {
  /** The connection has dropped and is being retried, or is back. */
  onConnection(isUp: boolean): void;
  /** The server no longer has the session. Returns the error for this call and all later ones. */
  onSessionLost(): SparkError;
}

export interface RequestOptions {
  readonly signal?: AbortSignal;
  /** Another session than the user's: the clone in which a `foreachBatch` batch lives. */
  readonly sessionId?: string;
}

/** The gRPC connection to one session: adds its identity to requests, retries dropped calls and translates failures. */
export class Channel {
  readonly address: Address;
  withJavaStack = false;
  readonly #client: Client;
  readonly #metadata = new Metadata();
  readonly #retryForMs: number;
  readonly #events: ChannelEvents;
  readonly #keepAlive: NodeJS.Timeout;
  #serverSessionId: string | undefined;
  #downSince: number | undefined;
  #ended: SparkError | undefined;

  constructor(address: Address, { retryForMs, keepAliveMs }: Patience, events: ChannelEvents) {
    this.address = address;
    this.#retryForMs = retryForMs;
    this.#events = events;
    for (const [name, value] of Object.entries(address.headers)) this.#metadata.set(name, value);
    this.#client = new Client(address.target, address.useSsl ? credentials.createSsl() : credentials.createInsecure(), {
      "grpc.max_receive_message_length": MOST_MESSAGE_BYTES,
      "grpc.max_send_message_length": MOST_MESSAGE_BYTES,
      "grpc.initial_reconnect_backoff_ms": FIRST_RETRY_MS,
      "grpc.max_reconnect_backoff_ms": LONGEST_RETRY_MS,
      "grpc.use_local_subchannel_pool": 1,
      "grpc.enable_channelz": 0,
      // Without pings, a connection that a sleeping laptop or a firewall dropped in silence would hang every call.
      "grpc.keepalive_time_ms": PING_EVERY_MS,
      "grpc.keepalive_timeout_ms": PING_WAIT_MS,
    });
    // The server closes a session that sends nothing for an hour, even if its queries are running.
    this.#keepAlive = setInterval(() => this.tell("AnalyzePlan", { spark_version: {} }), keepAliveMs).unref();
  }

  /** A call with one response, retried while the server cannot be reached. */
  async call<T>(method: Method, request: Message, options: RequestOptions = {}): Promise<T> {
    for (let attempt = 0; ; attempt++) {
      try {
        const response = await this.#once<T & { server_side_session_id?: string }>(
          method,
          request,
          options,
          this.#serverSessionId ? undefined : FIRST_CALL_MS,
        );
        this.noteResponse(response, options);
        return response;
      } catch (error) {
        await this.recover(error, attempt, options);
      }
    }
  }

  /** A call whose failure does not matter, such as a release. It never rejects. */
  async tell(method: Method, request: Message, { sessionId }: RequestOptions = {}): Promise<void> {
    await this.#once(method, request, { sessionId }, SIDE_CALL_MS).catch(() => {});
  }

  stream<T>(method: Method, request: Message, options: RequestOptions): ClientReadableStream<T> & AsyncIterable<T> {
    const [path, serialize, deserialize, message] = this.#prepare<T>(method, request, options);
    return this.#client.makeServerStreamRequest(path, serialize, deserialize, message, this.#metadata);
  }

  noteResponse(response: { readonly server_side_session_id?: string }, { sessionId }: RequestOptions): void {
    if (!sessionId) this.#serverSessionId ??= response.server_side_session_id;
    if (this.#downSince === undefined) return;
    this.#downSince = undefined;
    this.#events.onConnection(true);
  }

  /** Waits until a call that failed is worth another try, or throws the `SparkError` to give up with. */
  async recover(failure: unknown, attempt: number, options: RequestOptions): Promise<void> {
    if (options.signal?.aborted) throw cancelled();
    if (this.#ended) throw this.#ended;
    if (typeof (failure as ServiceError).code !== "number") throw failure;
    const error = failure as ServiceError;
    if (!isDropped(error)) throw await this.#translate(error, options);
    if (this.#downSince === undefined && this.#serverSessionId) {
      this.#downSince = Date.now();
      this.#events.onConnection(false);
    }
    // A server that has never answered is not waited for. After a long outage each new call still gets a few tries.
    const isHopeless = this.#downSince === undefined || (Date.now() - this.#downSince > this.#retryForMs && attempt > 1);
    if (isHopeless) throw this.#unreachable(error);
    await delay(Math.min(FIRST_RETRY_MS * 2 ** attempt, LONGEST_RETRY_MS), undefined, { signal: options.signal }).catch(() => {});
  }

  close(): void {
    this.#ended ??= new SparkError("NO_ACTIVE_SESSION", "The session has been stopped. Start another with getOrCreate().");
    clearInterval(this.#keepAlive);
    this.#client.close();
  }

  #unreachable(error: ServiceError): SparkError {
    const hint = this.address.useSsl ? "and that it speaks TLS" : "and whether it needs ;use_ssl=true";
    return new SparkError(
      "MILLRACE_CONNECTION_FAILED",
      `Spark Connect at ${this.address.target} cannot be reached (${error.details}). Check that the server is running, ${hint}.`,
    );
  }

  #prepare<T>(method: Method, request: Message, { sessionId, signal }: RequestOptions) {
    if (this.#ended) throw this.#ended;
    if (signal?.aborted) throw cancelled();
    const message = encode(`${method}Request`, {
      session_id: sessionId ?? this.address.sessionId,
      user_context: { user_id: this.address.userId },
      client_type: this.address.userAgent,
      client_observed_server_side_session_id: sessionId ? undefined : this.#serverSessionId,
      ...request,
    });
    if (message.length > MOST_MESSAGE_BYTES) {
      throw unsupported(
        `A request of ${Math.ceil(message.length / 2 ** 20)} MiB on Spark Connect, which takes at most 128,`,
        "Put large local data in files that the server can read.",
      );
    }
    return [
      `/spark.connect.SparkConnectService/${method}`,
      (bytes: Buffer) => bytes,
      (bytes: Buffer) => decode<T>(RESPONSES[method], bytes),
      message,
    ] as const;
  }

  #once<T>(method: Method, request: Message, options: RequestOptions, timeoutMs?: number): Promise<T> {
    return new Promise((resolve, reject) => {
      const [path, serialize, deserialize, message] = this.#prepare<T>(method, request, options);
      const deadline = timeoutMs === undefined ? undefined : Date.now() + timeoutMs;
      const cancel = (): void => call.cancel();
      const call = this.#client.makeUnaryRequest(
        path,
        serialize,
        deserialize,
        message,
        this.#metadata,
        { deadline },
        (error, response) => {
          options.signal?.removeEventListener("abort", cancel);
          if (error) reject(error);
          else resolve(response as T);
        },
      );
      options.signal?.addEventListener("abort", cancel);
    });
  }

  async #translate(error: ServiceError, options: RequestOptions): Promise<SparkError> {
    if (error.code === status.UNAUTHENTICATED || error.code === status.PERMISSION_DENIED) {
      return new SparkError(
        "MILLRACE_NOT_AUTHENTICATED",
        `Spark Connect at ${this.address.target} refused the credentials. Check the token in the connection string.`,
      );
    }
    const info = errorInfoOf(error);
    const { errorClass, errorId } = info?.metadata ?? {};
    if (!options.sessionId && this.#serverSessionId && SESSION_GONE.test(errorClass ?? "")) {
      this.#ended ??= this.#events.onSessionLost();
      return this.#ended;
    }
    const details =
      errorId &&
      (await this.#once<ErrorDetails>("FetchErrorDetails", { error_id: errorId }, options, FIRST_CALL_MS).catch(() => undefined));
    return (details && errorFromDetails(details, this.withJavaStack)) || sparkError(error.details, errorClass);
  }
}

/** Whether the connection failed, not the request. Spark's own errors always carry details. */
function isDropped(error: ServiceError): boolean {
  const info = errorInfoOf(error);
  if (info) return info.metadata.errorClass === "INVALID_CURSOR.DISCONNECTED";
  if (error.code === status.INTERNAL) return /RST_STREAM|ECONNRESET|EPIPE/.test(error.details);
  return error.code === status.UNAVAILABLE || error.code === status.CANCELLED || error.code === status.DEADLINE_EXCEEDED;
}
