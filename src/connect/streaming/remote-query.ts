import { SparkError } from "../../plan/errors.js";
import {
  type Notice,
  type QueryEvent,
  type QueryHandle,
  type QuerySpec,
  STOP_GRACE_MS,
  type StreamingQueryProgress,
  type StreamingQueryStatus,
} from "../../plan/streaming.js";
import { within } from "../../plan/within.js";
import type { Channel } from "../transport/channel.js";
import { functionFailureIn, sparkError } from "../transport/errors.js";
import { runCommand } from "../transport/execution.js";
import type { BusEvent, Message, QueryId, QueryResult } from "../transport/messages.js";
import { ProgressAdvisor } from "./advisor.js";
import { normalizeProgress } from "./progress.js";

const PROGRESS_KEPT = 100;
const STOPPED: StreamingQueryStatus = { message: "Stopped", isDataAvailable: false, isTriggerActive: false };

/** Sorts as the triggers ran, and is equal for two reports of one. */
function order({ timestamp, batchId, durationMs }: StreamingQueryProgress): string {
  return `${timestamp} ${String(batchId).padStart(20, "0")} ${"addBatch" in durationMs}`;
}

/** The innermost error with a class in a Java stack trace. */
function causeIn(trace: string): SparkError | undefined {
  const innermost = [...trace.matchAll(/^Caused by: [\w.$]+: (.*)$/gm)].map(([, text]) => text);
  const text = innermost.findLast((candidate) => candidate.startsWith("[")) ?? innermost.at(-1);
  return functionFailureIn(trace) ?? (text === undefined ? undefined : sparkError(text));
}

/** A query that runs on the server. Events keep it current; `refresh` asks, for what events can miss. */
export class RemoteQuery implements QueryHandle {
  readonly id: string;
  readonly runId: string;
  readonly name: string | null;
  readonly checkpoint: string | undefined;
  isActive = true;
  status: StreamingQueryStatus = { message: "Initializing sources", isDataAvailable: false, isTriggerActive: false };
  recentProgress: readonly StreamingQueryProgress[] = [];
  notices: readonly Notice[] = [];
  error: SparkError | undefined;
  /** The failure of a sink in this process, which the server knows only as text. */
  ownFailure: SparkError | undefined;
  /** That sink's work on the latest batch. */
  ownWork: Promise<unknown> = Promise.resolve();
  readonly #channel: Channel;
  readonly #advisor: ProgressAdvisor;
  readonly #ending = new AbortController();
  readonly #listeners: ((event: QueryEvent) => void)[] = [];

  /** A query that another client started has no `spec`. */
  constructor(channel: Channel, { id, run_id }: QueryId, name: string | undefined, spec?: QuerySpec) {
    this.#channel = channel;
    this.id = id;
    this.runId = run_id;
    this.name = name || null;
    this.checkpoint = spec?.options.checkpointlocation;
    this.#advisor = new ProgressAdvisor(spec, (code, notice) => this.setNotice(code, notice));
  }

  get ended(): AbortSignal {
    return this.#ending.signal;
  }

  subscribe(listener: (event: QueryEvent) => void): void {
    this.#listeners.push(listener);
  }

  async processAllAvailable(signal?: AbortSignal): Promise<void> {
    let failure: SparkError | undefined;
    try {
      if (this.isActive) await this.#ask({ process_all_available: true }, signal);
    } catch (error) {
      failure = error as SparkError;
    }
    if (failure?.errorClass !== "OPERATION_CANCELED") await this.refresh();
    if (this.error ?? failure) throw this.error ?? failure;
  }

  async explain(extended: boolean): Promise<string> {
    return (await this.#ask({ explain: { extended } })).explain?.result ?? "";
  }

  async stop(): Promise<void> {
    if (!this.isActive) return;
    // The server discards the batch when it stops, and the function may still be reading it.
    await within(STOP_GRACE_MS, this.ownWork);
    await this.#ask({ stop: true }).catch((error) => {
      if (this.isActive) throw error;
    });
    await this.refresh();
  }

  /** Fetches the status and the progress, and ends the query here if it has ended there. */
  async refresh(hasEnded = false): Promise<void> {
    if (!this.isActive) return;
    const isRunning = !hasEnded && (await this.checkStatus());
    const { recent_progress } = await this.#ask({ recent_progress: true });
    for (const json of recent_progress?.recent_progress_json ?? []) this.#addProgress(JSON.parse(json));
    if (!isRunning) this.end(this.#failureOf(await this.#ask({ exception: true })));
  }

  /** Whether the query still runs on the server. */
  async checkStatus(): Promise<boolean> {
    const {
      status_message = "",
      is_data_available = false,
      is_trigger_active = false,
      is_active = false,
    } = (await this.#ask({ status: true })).status ?? {};
    if (this.isActive)
      this.status = { message: status_message, isDataAvailable: is_data_available, isTriggerActive: is_trigger_active };
    if (this.isActive && is_active) this.#advisor.reviewStatus(this.status);
    return is_active;
  }

  receive(type: BusEvent["event_type"], event: { progress: StreamingQueryProgress; timestamp: string }): void {
    if (type === "QUERY_PROGRESS_EVENT") this.#addProgress(event.progress);
    else if (type === "QUERY_IDLE_EVENT") this.#emit({ kind: "idle", timestamp: event.timestamp });
    // If this fails, the monitor's next poll tries again.
    else this.refresh(true).catch(() => {});
  }

  /** Without a notice, it withdraws the one with this code. */
  setNotice(code: string, notice: Omit<Notice, "code"> | undefined): void {
    const old = this.notices.find((other) => other.code === code);
    if (old?.message === notice?.message) return;
    const posted = notice ? [{ code, ...notice }] : [];
    this.notices = old ? this.notices.flatMap((other) => (other === old ? posted : other)) : [...this.notices, ...posted];
    this.#emit({ kind: "notices" });
  }

  end(error: SparkError | undefined): void {
    if (!this.isActive) return;
    this.isActive = false;
    this.error = error;
    this.#ending.abort();
    this.status = error ? { ...STOPPED, message: `Terminated with exception: ${error.message}` } : STOPPED;
    for (const listener of this.#listeners) listener({ kind: "terminated", error });
  }

  #failureOf({ exception }: QueryResult): SparkError | undefined {
    if (exception?.exception_message === undefined) return undefined;
    const text = exception.exception_message.replace(/^[\w.$]+Exception: /, "");
    const cause = this.ownFailure ?? causeIn(exception.stack_trace ?? "");
    const reason = (cause ?? sparkError(text)).message;
    return new SparkError("STREAM_FAILED", `Query ${this.name ?? this.id} terminated with exception: ${reason}`, { cause });
  }

  #addProgress(raw: StreamingQueryProgress): void {
    const progress = normalizeProgress(raw);
    const last = this.recentProgress.at(-1);
    if (!this.isActive || this.recentProgress.some((known) => order(known) === order(progress))) return;
    this.recentProgress = [...this.recentProgress, progress].sort((a, b) => (order(a) < order(b) ? -1 : 1)).slice(-PROGRESS_KEPT);
    this.#advisor.reviewProgress(progress, this.recentProgress);
    if ("addBatch" in progress.durationMs && (!last || order(last) < order(progress))) this.#emit({ kind: "progress", progress });
  }

  #emit(event: QueryEvent): void {
    if (this.isActive) for (const listener of this.#listeners) listener(event);
  }

  async #ask(command: Message, signal?: AbortSignal): Promise<QueryResult> {
    const request = { streaming_query_command: { query_id: { id: this.id, run_id: this.runId }, ...command } };
    return (await runCommand(this.#channel, request, { signal })).streaming_query_command_result ?? {};
  }
}
