import { contextStatus } from "../../src/hosting.js";
import { SparkError, StreamingContext } from "../../src/index.js";
import type { Cell } from "../cells/cell.js";
import { CONTEXT_NAME, showContextCard } from "../display/card/context-card.js";
import { liveViews } from "../display/live-view.js";
import type { SessionLog } from "./log.js";
import { isEarlierRun } from "./queries.js";

export interface OwnedContext {
  readonly context: StreamingContext;
  readonly owner: Cell;
}

/** Which cell started the StreamingContext, so that running it again replaces the context instead of failing. */
export class Contexts {
  readonly #log: SessionLog;
  #latest: OwnedContext | undefined;

  constructor(log: SessionLog) {
    this.#log = log;
  }

  get active(): OwnedContext | undefined {
    return this.#latest?.context.getState() === "ACTIVE" ? this.#latest : undefined;
  }

  /** Before a cell starts a context, stops that of its earlier run. A cell that fails sooner leaves it running. */
  async makeRoom(cell: Cell): Promise<void> {
    await this.#stopEarlierRun(cell, "Replaced");
    if (!this.active) return;
    const { context, owner } = this.active;
    throw new SparkError(
      "MILLRACE_CONTEXT_ALREADY_ACTIVE",
      `Only one StreamingContext may be active, and ${context} is. The cell ${owner.label} started it. ` +
        `Stop it with: %streams stop ${CONTEXT_NAME}, which keeps the Spark session, and run this cell again.`,
    );
  }

  /** After a cell has run well, stops the context of its earlier run, unless it asked for that one with `getActiveOrCreate`. */
  async retireLeftover(cell: Cell): Promise<void> {
    if (!/\bgetActive/.test(cell.code)) await this.#stopEarlierRun(cell, "Stopped");
  }

  async retire(deletedCells: readonly string[]): Promise<void> {
    if (this.active && deletedCells.includes(this.active.owner.identity)) await this.active.context.stop();
  }

  adopt(owner: Cell, context: StreamingContext): void {
    this.#latest = { context, owner };
    const status = contextStatus(context);
    this.#log.add("INFO", `${context} was started by ${owner.label}.`);
    status.onWarning = ({ message }) => this.#log.add("WARN", message);
    for (const notice of status.notices) if (notice.level === "warning") status.onWarning(notice);
    liveViews.followContext(context);
    showContextCard(context, owner, true);
  }

  /** Shows a card if a cell's value is a context that was started. False for any other value. */
  showAsResult(value: unknown, cell: Cell): boolean {
    if (!(value instanceof StreamingContext) || value.getState() === "INITIALIZED") return false;
    if (value !== this.#latest?.context || cell !== this.#latest.owner) showContextCard(value, cell);
    return true;
  }

  async #stopEarlierRun(cell: Cell, verb: string): Promise<void> {
    const { active } = this;
    if (!active || !isEarlierRun(active.owner, cell)) return;
    await active.context.stop();
    cell.print(`${verb} ${contextStatus(active.context).title}, which an earlier run of this cell started.\n`);
  }
}
