// `%%sql --live`: a batch DataFrame that is read again when its tables change.
import { contextStatus, describeQuery, isSorted, tablesRead, watchQuery } from "../../src/hosting.js";
import { type DataFrame, SparkError, type StreamingContext, type StreamingQuery } from "../../src/index.js";
import type { Cell } from "../cells/cell.js";
import { type CardSubject, LiveCard } from "./card/live-card.js";
import { ResultReader } from "./card/result-reader.js";
import type { CardView } from "./card/view.js";
import { steadyRows } from "./live-rows.js";
import type { DisplayOptions } from "./options.js";

const DEFAULT_ROWS = 20;

class LiveView implements CardSubject {
  isLive = true;
  readonly result: ResultReader;
  /** Undefined where the back end does not tell. */
  #tables: readonly string[] | undefined;

  constructor(frame: DataFrame, options: DisplayOptions) {
    const read = async (maxRows: number): ReturnType<typeof steadyRows> => {
      // A view may have been replaced by one that reads other tables.
      this.#tables = await tablesRead(frame);
      return steadyRows(frame, maxRows, isSorted(frame));
    };
    this.result = new ResultReader(read, options, { defaultRows: DEFAULT_ROWS });
  }

  /** Only a memory table is known by name: files, tables and the user's functions can be behind any other. */
  isFedBy(query: StreamingQuery): boolean {
    const { sink } = describeQuery(query);
    if (sink === "memory") return this.#tables?.includes(query.name?.toLowerCase() ?? "") ?? true;
    return sink !== "console" && sink !== "noop";
  }

  view(): CardView {
    return {
      title: this.#tables?.join(", ") || "Result",
      state: this.isLive ? "live" : "stopped",
      facts: [this.isLive ? "refreshes when its tables change" : "no longer refreshed"],
      timelines: [],
      result: this.result.latest,
      notes: this.result.notes,
    };
  }

  async refresh(): Promise<void> {
    if (this.isLive) await this.result.refresh();
    const { failure } = this.result;
    if (failure instanceof SparkError && failure.errorClass === "NO_ACTIVE_SESSION") this.stop();
  }

  stop(): void {
    this.isLive = false;
  }
}

class LiveViews {
  readonly #cards = new Map<LiveView, { readonly card: LiveCard; readonly cell: Cell }>();

  /** Rejects, showing nothing, if the first reading fails. */
  async show(frame: DataFrame, cell: Cell, options: DisplayOptions): Promise<void> {
    const view = new LiveView(frame, options);
    await view.result.read();
    cell.throwIfInterrupted();
    const card = new LiveCard(cell, view, { onEnd: () => this.#cards.delete(view) });
    this.#cards.set(view, { card, cell });
    // A batch may have ended while the rows were read.
    if (frame.sparkSession.streams.active.some((query) => view.isFedBy(query))) card.changed();
  }

  /** Refreshes the views that a query's batches can change. */
  follow(query: StreamingQuery): void {
    watchQuery(query, ({ kind }) => {
      if (kind !== "progress" && kind !== "terminated") return;
      for (const [view, { card }] of this.#cards) if (view.isFedBy(query)) card.changed();
    });
  }

  /** Any view or table can be behind a context's functions. */
  followContext(context: StreamingContext): void {
    contextStatus(context).batchListeners.add(() => {
      for (const { card } of this.#cards.values()) card.changed();
    });
  }

  /** A cell that has called the engine may have written a table or replaced a view. */
  cellEnded(ended: Cell): void {
    if (ended.hasActed) for (const { card, cell } of this.#cards.values()) if (cell !== ended) card.changed();
  }
}

export const liveViews: LiveViews = new LiveViews();
