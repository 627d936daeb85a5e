import { watchQuery } from "../../src/hosting.js";
import { SparkError, type StreamingQuery } from "../../src/index.js";
import type { Cell } from "../cells/cell.js";
import { showCard, showFirstCard } from "../display/card/query-card.js";
import { liveViews } from "../display/live-view.js";
import { queryTitle, stopCommand } from "../display/query-text.js";
import type { SessionLog } from "./log.js";

const MAX_ENDED = 20;

export interface OwnedQuery {
  readonly query: StreamingQuery;
  readonly owner: Cell;
}

/** Which cell started each streaming query, so that running it again replaces the query instead of adding one. */
export class Queries {
  readonly #log: SessionLog;
  #owned: OwnedQuery[] = [];

  constructor(log: SessionLog) {
    this.#log = log;
  }

  /** The active queries and the latest that have ended, oldest first. */
  list(): readonly OwnedQuery[] {
    return this.#owned;
  }

  active(): OwnedQuery[] {
    return this.#owned.filter(({ query }) => query.isActive);
  }

  /** Before a cell starts a query, stops those of its earlier runs. A cell that fails sooner leaves them running. */
  async makeRoom(cell: Cell, name: string | undefined): Promise<void> {
    const holder = name === undefined ? undefined : this.active().find(({ query }) => query.name === name);
    if (holder && !isEarlierRun(holder.owner, cell)) {
      throw new SparkError(
        "MILLRACE_QUERY_NAME_IN_USE",
        `Cannot start query with name ${name} as a query with that name is already active in this SparkSession. ` +
          `The cell ${holder.owner.label} started it. Choose another name, or stop it with: ${stopCommand(holder.query)}`,
      );
    }
    await this.#stopEarlierRuns(cell, "Replaced");
  }

  /** After a cell has run well without starting a query, stops those of its earlier runs. */
  retireLeftovers(cell: Cell): Promise<void> {
    return this.#stopEarlierRuns(cell, "Stopped");
  }

  async retire(deletedCells: readonly string[]): Promise<void> {
    const orphans = this.active().filter(({ owner }) => deletedCells.includes(owner.identity));
    for (const { query } of orphans) this.#log.add("INFO", `The cell of query ${queryTitle(query)} was deleted.`);
    await stop(orphans);
  }

  stopAll(): Promise<void> {
    return stop(this.active());
  }

  adopt(owner: Cell, query: StreamingQuery): void {
    const forgotten = this.#owned.filter((owned) => !owned.query.isActive).slice(0, -MAX_ENDED);
    this.#owned = [...this.#owned.filter((owned) => !forgotten.includes(owned)), { query, owner }];
    this.#logEvents(query, owner);
    liveViews.follow(query);
    showFirstCard(query, owner);
  }

  /** Shows a card if a cell's value is a query that has none there yet. False for any other value. */
  showAsResult(value: unknown, cell: Cell): boolean {
    const owned = this.#owned.find(({ query }) => query === value);
    if (owned && owned.owner !== cell) showCard(owned.query, cell);
    return owned !== undefined;
  }

  async #stopEarlierRuns(cell: Cell, verb: string): Promise<void> {
    const earlier = this.active().filter(({ owner }) => isEarlierRun(owner, cell));
    this.#owned = this.#owned.filter((owned) => !earlier.includes(owned));
    await stop(earlier);
    for (const { query } of earlier)
      cell.print(`${verb} query ${queryTitle(query)}, which an earlier run of this cell started.\n`);
  }

  #logEvents(query: StreamingQuery, owner: Cell): void {
    const title = `Query ${queryTitle(query)}`;
    this.#log.add("INFO", `${title} was started by ${owner.label}.`);
    watchQuery(query, (event) => {
      if (event.kind === "progress" && event.progress.numInputRows > 0) {
        const { batchId, numInputRows, batchDuration } = event.progress;
        this.#log.add("INFO", `${title} finished batch ${batchId}: ${numInputRows} input rows in ${batchDuration} ms.`);
      } else if (event.kind === "terminated") {
        if (event.error) this.#log.add("ERROR", `${title} failed: ${event.error.message}`);
        else this.#log.add("INFO", `${title} stopped.`);
      }
    });
  }
}

export function isEarlierRun(owner: Cell, cell: Cell): boolean {
  return owner.identity === cell.identity && owner.startedAt < cell.startedAt;
}

async function stop(owned: readonly OwnedQuery[]): Promise<void> {
  await Promise.all(owned.map(({ query }) => query.stop()));
}
