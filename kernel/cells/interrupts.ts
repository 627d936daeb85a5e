import { Script } from "node:vm";
import { Breakable, Flag } from "../protocol/threads.js";
import { CHECKS_GLOBAL } from "./instrument.js";
import { isOurFrame } from "./traceback.js";

/** How long code may keep the event loop from seeing an interrupt before it counts as spinning. */
const GRACE_MS = 300;
/** The same for a function that returns and is called again while streams run: it may be a healthy stream's UDF. */
const STREAM_GRACE_MS = 5000;

export class Interrupted extends Error {
  override readonly name: string = "Interrupted";

  constructor() {
    super("The cell was interrupted. Variables and running queries are kept.");
  }
}

export interface InterruptSources {
  readonly flags: Int32Array;
  /** Whom the running code belongs to. `endedBy` is the number of the interrupt that ended the cell, or 0. */
  readonly context: () => { readonly cell: { readonly endedBy: number }; readonly isBackground: boolean } | undefined;
  readonly streamsAreRunning: () => boolean;
}

/** Ends code that does not return to the event loop, by throwing from the checks compiled into it. */
export class Interrupts {
  readonly #sources: InterruptSources;
  readonly #breakable = new Script(`${CHECKS_GLOBAL}.breakable()`, { filename: import.meta.url });
  #count = 0;
  #noticedAt: number | undefined;
  #graceEnds = 0;
  #thrownIn: object | undefined;
  #work: (() => unknown) | undefined;

  constructor(sources: InterruptSources) {
    this.#sources = sources;
    const { flags } = sources;
    const slot = Flag.interrupt;
    // Plain reads, which V8 inlines and never hoists, cost a fraction of `Atomics.load`.
    const checks = {
      loop: (): void => {
        if (flags[slot] !== 0) this.#check(false);
      },
      enter: (): number => {
        if (flags[slot] !== 0) this.#check(true);
        return this.#count;
      },
      /** Ends a loop that awaits, in a function that was already running when its cell was interrupted. */
      resume: (since: number): void => {
        checks.loop();
        const context = since === this.#count ? undefined : sources.context();
        if (context && !context.isBackground && context.cell.endedBy > since) throw new Interrupted();
      },
      breakable: (): unknown => this.#runWork(),
    };
    Object.defineProperty(globalThis, CHECKS_GLOBAL, { value: Object.freeze(checks) });
  }

  /** Notes that the event loop has seen an interrupt, and returns its number. */
  acknowledge(): number {
    Atomics.store(this.#sources.flags, Flag.interrupt, 0);
    this.#noticedAt = undefined;
    this.#thrownIn = undefined;
    return ++this.#count;
  }

  /** Runs the start of a cell so that even code without checks, such as a package or a regular expression, can be ended. */
  runBreakable<T>(work: () => T): T {
    this.#work = work;
    try {
      return this.#breakable.runInThisContext({ breakOnSigint: true, displayErrors: false });
    } catch (error) {
      throw (error as NodeJS.ErrnoException)?.code === "ERR_SCRIPT_EXECUTION_INTERRUPTED" ? new Interrupted() : error;
    } finally {
      this.#work = undefined;
      Atomics.store(this.#sources.flags, Flag.breakable, Breakable.no);
    }
  }

  #runWork(): unknown {
    const { flags } = this.#sources;
    Atomics.store(flags, Flag.breakable, Breakable.yes);
    const result = this.#work?.call(undefined);
    // A signal that is on its way must land here, where it is caught.
    if (Atomics.compareExchange(flags, Flag.breakable, Breakable.yes, Breakable.no) === Breakable.signalled) {
      Atomics.wait(flags, Flag.breakable, Breakable.signalled, 1000);
    }
    return result;
  }

  #check(entering: boolean): void {
    const now = performance.now();
    if (this.#noticedAt === undefined) {
      this.#noticedAt = now;
      this.#graceEnds = this.#work ? now : now + GRACE_MS;
    }
    const mayBeStream = entering && !this.#work && now < this.#noticedAt + STREAM_GRACE_MS && this.#sources.streamsAreRunning();
    if (mayBeStream && isCalledByUs()) this.#graceEnds = now + GRACE_MS;
    // After the first throw every loop of the same owner ends, but `finally` blocks get time to call functions.
    const context = this.#sources.context();
    if (now < this.#graceEnds && (entering || !context || context !== this.#thrownIn)) return;
    this.#thrownIn = context;
    this.#graceEnds = now + GRACE_MS;
    throw new Interrupted();
  }
}

function isCalledByUs(): boolean {
  const frames = (new Error().stack ?? "").split("\n").slice(1);
  const caller = frames[frames.findIndex((frame) => !isOurFrame(frame)) + 1];
  return caller !== undefined && isOurFrame(caller);
}
