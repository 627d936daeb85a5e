import type { Backend, OpenBackend } from "../../plan/backend.js";
import { internalError, SparkError } from "../../plan/errors.js";
import type { Plan } from "../../plan/plan.js";
import type { DataFrame } from "../dataframe/dataframe.js";
import type { QueryRegistry } from "../streaming/registry.js";
import { claimFailures, Engine } from "./engine.js";
import { abortable, currentCallback, currentCaller, Lane } from "./lanes.js";
import { currentLaunch } from "./launch.js";
import type { SparkSession } from "./session.js";

export type Settings = Record<string, string>;

export const REMOTE = "spark.remote";

let openBackend: OpenBackend = () => Promise.reject(internalError("No back end was chosen."));

/** The API may not import a back end, so the package's entry points hand it the way to open one. */
export function useBackends(open: OpenBackend): void {
  openBackend = open;
}

/** What the objects of one session share: its back end, and the order of its calls. */
export class SessionCore {
  /** Set once the back end is open. */
  backend: Backend | undefined;
  /** What must stop before the session does, besides its queries. */
  readonly dependents = new Set<() => Promise<void>>();
  readonly #lane = new Lane();
  readonly #settings: () => Settings;
  /** What builders asked for before the back end opened. */
  #overrides: Settings = {};
  #opening: Promise<Backend> | undefined;
  #openedWith: Settings | undefined;
  #isClosed = false;

  constructor(
    readonly session: SparkSession,
    settings: () => Settings,
    readonly queries: QueryRegistry,
    readonly frame: (plan: Plan) => DataFrame,
  ) {
    this.#settings = settings;
  }

  get hasStarted(): boolean {
    return this.#opening !== undefined;
  }

  /** The settings that the back end was, or would be, opened with. */
  get settings(): Settings {
    if (this.#opening && this.#openedWith) return this.#openedWith;
    const settings = { ...currentLaunch().settings, ...this.#settings(), ...this.#overrides };
    const remote = settings[REMOTE] ?? process.env.SPARK_REMOTE;
    return remote ? { ...settings, [REMOTE]: remote } : settings;
  }

  /** Adds settings for the next attempt to open the back end. If that fails they are forgotten, so that a slip does no lasting harm. */
  startWith(settings: Settings): void {
    this.#overrides = { ...this.#overrides, ...settings };
  }

  /** Runs `work` in its turn, without telling the caller. */
  enqueue<T>(work: (engine: Engine) => T | Promise<T>): Promise<T> {
    const caller = currentCaller();
    const run = async (): Promise<T> => work(new Engine(await abortable(this.#open(), caller.signal), caller));
    return this.#currentLane().add(run, caller.signal);
  }

  /** An action: it runs in its turn, and holds up later calls. */
  act<T>(work: (engine: Engine) => T | Promise<T>): Promise<T> {
    return currentCaller().track(this.enqueue(work));
  }

  /** An action that reads `plan`. */
  actOn<T>(plan: Plan, work: (engine: Engine) => T | Promise<T>): Promise<T> {
    claimFailures(plan);
    return this.act(work);
  }

  /** An action that needs no back end, and so works on a stopped session. */
  inTurn<T>(work: () => T | Promise<T>): Promise<T> {
    const caller = currentCaller();
    return caller.track(this.#currentLane().add(() => abortable(Promise.resolve(work()), caller.signal), caller.signal));
  }

  /** A wait: it begins in its turn, and holds nothing up. */
  wait<T>(begin: (signal: AbortSignal | undefined) => Promise<T>): Promise<T> {
    const caller = currentCaller();
    const begun = this.#currentLane().add(() => ({ waiting: abortable(begin(caller.signal), caller.signal) }), caller.signal);
    return caller.track(begun.then(({ waiting }) => waiting));
  }

  async close(): Promise<void> {
    const backend = await this.#opening?.catch(() => undefined);
    await Promise.allSettled([...this.dependents].map((stop) => stop()));
    // Queries stop first, because their last batches may still make calls.
    if (!backend?.outlivesClient) await this.queries.stopAll();
    if (this.#isClosed) return;
    this.#isClosed = true;
    await backend?.close();
  }

  #currentLane(): Lane {
    return currentCallback()?.lane ?? this.#lane;
  }

  async #open(): Promise<Backend> {
    if (this.#isClosed) {
      throw new SparkError(
        "NO_ACTIVE_SESSION",
        "This session was stopped. Make a new one with SparkSession.builder().getOrCreate().",
      );
    }
    this.#openedWith = this.settings;
    this.#opening ??= this.#connect(this.#openedWith).catch((error) => {
      this.#opening = undefined;
      this.#overrides = {};
      throw error;
    });
    return this.#opening;
  }

  async #connect(settings: Settings): Promise<Backend> {
    const backend = await openBackend(settings);
    for (const handle of await backend.existingQueries()) this.queries.adopt(this, handle);
    this.backend = backend;
    return backend;
  }
}
