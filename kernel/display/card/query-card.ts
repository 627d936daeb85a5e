import { describeQuery, outOfTurn, type QueryEvent, watchQuery } from "../../../src/hosting.js";
import type { Notice, StreamingQuery } from "../../../src/index.js";
import type { Cell } from "../../cells/cell.js";
import { UsageError } from "../../usage-error.js";
import { rowCount } from "../figures.js";
import { lastRows, type RowReader, steadyRows } from "../live-rows.js";
import type { DisplayOptions } from "../options.js";
import { queryState, queryTitle, stopCommand } from "../query-text.js";
import { type CardSubject, LiveCard } from "./live-card.js";
import { queryTimelines } from "./query-timelines.js";
import { ResultReader } from "./result-reader.js";
import { TIMELINE_POINTS } from "./timeline.js";
import type { CardView, Note } from "./view.js";

/** A batch sends no event until it ends, so one that lasts this long is noticed by looking. */
const LONG_BATCH_MS = 2000;
const MAX_SOURCE_CHARACTERS = 36;

export interface QueryCardOptions extends DisplayOptions {
  /** The cell started the query. */
  readonly isOwner?: boolean;
  /** Where the rows come from, if not from a memory table. */
  readonly read?: RowReader;
  /** Frees the rows once the card has its last frame. */
  release?(): Promise<unknown>;
}

const cards = new WeakMap<StreamingQuery, Map<Cell, QueryCard>>();

/** For each query that is about to start, by name, how its card is to look from the first frame. */
const planned = new Map<string | null, QueryCardOptions>();

export async function startWithCard(name: string, options: QueryCardOptions, start: () => Promise<unknown>): Promise<void> {
  planned.set(name, options);
  await start().finally(() => planned.delete(name));
}

/** Puts a query's card in the cell that has just started it. */
export function showFirstCard(query: StreamingQuery, cell: Cell): void {
  showCard(query, cell, { ...planned.get(query.name), isOwner: true });
}

/** Puts a query's live card in a cell. If it has one there already, that takes the options. */
export function showCard(query: StreamingQuery, cell: Cell, options: QueryCardOptions = {}): void {
  const shown = cards.get(query) ?? new Map<Cell, QueryCard>();
  cards.set(query, shown);
  const [first] = shown.values();
  // Shown again, as by `%streams show`, it looks as it did.
  const inherited = Object.keys(options).length === 0 ? first?.options : { read: first?.options.read };
  const settled = { ...inherited, isOwner: undefined, release: undefined, ...options };
  if (settled.chart && !readerOf(query, settled))
    throw new UsageError("Only a query with the memory sink has a result to draw. Use display(df, { chart }) on its DataFrame.");
  const existing = shown.get(cell);
  if (existing) existing.configure(settled);
  else shown.set(cell, new QueryCard(query, cell, settled, () => shown.delete(cell)));
}

class QueryCard implements CardSubject {
  options: QueryCardOptions;
  readonly #query: StreamingQuery;
  readonly #card: LiveCard;
  #result: ResultReader | undefined;
  #isResultStale = true;
  #busyChecks = 0;

  constructor(query: StreamingQuery, cell: Cell, options: QueryCardOptions, forget: () => void) {
    this.#query = query;
    this.options = options;
    this.#result = resultOf(query, options);
    const unwatch = watchQuery(query, (event) => this.#onEvent(event));
    const timer = setInterval(() => this.#checkBusy(), LONG_BATCH_MS / 2).unref();
    const onEnd = (): void => {
      unwatch();
      clearInterval(timer);
      forget();
      // It fails only if the session has stopped, which frees everything.
      outOfTurn(async () => this.options.release?.()).catch(() => undefined);
    };
    this.#card = new LiveCard(cell, this, { outlivesCell: options.isOwner, onEnd });
    this.#card.changed();
  }

  configure(options: QueryCardOptions): void {
    this.options = { ...options, release: options.release ?? this.options.release };
    this.#result = resultOf(this.#query, options);
    this.#isResultStale = true;
    this.#card.changedNow();
  }

  view(): CardView {
    const query = this.#query;
    const { sources, sink, mode, trigger } = describeQuery(query);
    // An idle query also reports, with the number of the batch that it has yet to run.
    const batches = query.recentProgress.filter(({ durationMs }) => "addBatch" in durationMs);
    const last = batches.at(-1);
    const from = (sources.length > 0 ? sources : (last?.sources.map(({ description }) => description) ?? [])).map(shortSource);
    const { notices, isActive } = query;
    const failure = query.exception();
    const done = last ? `Batch ${last.batchId} read ${rowCount(last.numInputRows)}` : "No batch yet";
    return {
      title: queryTitle(query),
      state: queryState(query),
      facts: [`${from.join(", ") || "stream"} → ${this.options.read ? "display" : sink}`, `${mode} mode`, trigger],
      timelines: queryTimelines(
        batches.slice(-2 * TIMELINE_POINTS),
        notices.find(({ code }) => code === "LATE_ROWS")?.rowCount ?? 0,
      ),
      result: this.#result?.latest,
      hasInput: batches.some(({ numInputRows }) => numInputRows > 0),
      notes: [
        ...(failure ? [{ level: "error", message: failure.message } as const] : []),
        // After the end the table may be gone with its session, and the last rows stay.
        ...(isActive ? (this.#result?.notes ?? []) : []),
        ...notices.map(withPlainTimes),
      ],
      summary: isActive && this.#busyChecks > 1 ? `${done} · ${query.status.message}…` : done,
      stopHint: isActive ? stopCommand(query) : undefined,
    };
  }

  async refresh(): Promise<void> {
    const { name, sparkSession } = this.#query;
    const isTableTaken = sparkSession.streams.active.some((other) => other !== this.#query && other.name === name);
    if (!this.#isResultStale || isTableTaken) return;
    this.#isResultStale = false;
    await this.#result?.refresh();
  }

  stop(): Promise<void> {
    return this.#query.stop();
  }

  #onEvent({ kind }: QueryEvent): void {
    if (kind === "idle") return;
    if (kind !== "notices") [this.#isResultStale, this.#busyChecks] = [true, 0];
    if (kind === "terminated") this.#card.changedNow();
    else this.#card.changed();
  }

  #checkBusy(): void {
    const { isTriggerActive, isDataAvailable } = this.#query.status;
    const wasBusy = this.#busyChecks > 1;
    this.#busyChecks = isTriggerActive && isDataAvailable ? this.#busyChecks + 1 : 0;
    if (wasBusy !== this.#busyChecks > 1) this.#card.changed();
  }
}

function readerOf(query: StreamingQuery, { read }: QueryCardOptions): RowReader | undefined {
  const { name, sparkSession } = query;
  const { sink, mode, isSorted } = describeQuery(query);
  if (read || sink !== "memory" || name === null) return read;
  const table = sparkSession.table(`\`${name.replaceAll("`", "``")}\``);
  return (maxRows) => (mode === "complete" ? steadyRows(table, maxRows, isSorted) : lastRows(table, maxRows));
}

function resultOf(query: StreamingQuery, options: QueryCardOptions): ResultReader | undefined {
  const { mode, trigger } = describeQuery(query);
  const read = readerOf(query, options);
  const comesOnce = !query.isActive || trigger === "once" || trigger === "available now";
  return read && new ResultReader(read, options, { isLog: mode === "update", comesOnce });
}

/** Spark's descriptions lose their class names. Of a long path, the last part says the most. */
function shortSource(description: string): string {
  const source = description
    .replace(/^FileStreamSource\[(?:file:)?(.*)\]$/, "files $1")
    .replace(/^Kafka\w*\[\w+\[(.*)\]\]$/, "kafka $1")
    .replace(/^TextSocket\w*\[host: (.*), port: (\d+)\]$/, "socket $1:$2")
    .replace(/^Rate.*/, "rate");
  return source.length <= MAX_SOURCE_CHARACTERS ? source : source.replace(/ .*[/\\](?=[^/\\]+[/\\]?$)/, " …/");
}

/** Only the notices about watermarks are changed, because others quote the user's data. */
function withPlainTimes({ code, level, message }: Notice): Note {
  const isOfWatermark = code === "WINDOWS_HELD" || code === "LATE_ROWS";
  return { level, message: isOfWatermark ? message.replace(/(\d)T([\d:]{8})(?:\.000|(\.\d+))Z/g, "$1 $2$3 UTC") : message };
}
