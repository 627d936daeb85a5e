import { describeQuery, preview, watchQuery } from "../../src/hosting.js";
import type { StreamingQuery } from "../../src/index.js";
import type { Cell } from "../cells/cell.js";
import { runInBackground } from "../cells/context.js";
import { maskText } from "../spark/secrets.js";
import { type Bundle, paragraph, stack } from "./html.js";
import { LiveOutput, liveOutputs } from "./live-output.js";
import { queryState, queryTitle } from "./query-text.js";
import { renderTable } from "./table.js";

const MAX_ROWS = 20;
const REDRAW_MS = 500;

const cards = new WeakMap<Cell, Set<StreamingQuery>>();

/** Puts a query's live card in a cell, unless it has one already. */
export function showCard(query: StreamingQuery, cell: Cell): void {
  const shown = cards.get(cell) ?? new Set();
  if (shown.has(query)) return;
  cards.set(cell, shown.add(query));
  new Card(query, cell).start();
}

/** Keeps an output up to date with a query, drawing only after an event and at most twice a second. */
class Card {
  readonly #query: StreamingQuery;
  readonly #cell: Cell;
  readonly #output: LiveOutput;
  #rows: Bundle | undefined;
  #drawing = Promise.resolve();
  #drawnAt = 0;
  #isBehind = false;
  #timer: NodeJS.Timeout | undefined;

  constructor(query: StreamingQuery, cell: Cell) {
    this.#query = query;
    this.#cell = cell;
    this.#output = new LiveOutput(cell);
  }

  start(): void {
    this.#output.show(frame(this.#query, undefined));
    if (this.#query.lastProgress) this.#fallBehind();
    watchQuery(this.#query, (event) => {
      if (event.kind !== "idle") this.#fallBehind();
    });
  }

  #fallBehind(): void {
    this.#isBehind = true;
    liveOutputs.redraws.add(this.#redraw);
    this.#timer ??= setTimeout(this.#redraw, Math.max(0, this.#drawnAt + REDRAW_MS - performance.now()));
  }

  readonly #redraw = (): Promise<void> => {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    this.#drawing = this.#drawing.then(() => runInBackground(this.#cell, () => this.#draw()));
    return this.#drawing;
  };

  async #draw(): Promise<void> {
    if (!this.#isBehind) return;
    this.#isBehind = false;
    // Once the session has stopped there is no table to read, and the last rows stay.
    this.#rows = (await resultRows(this.#query).catch(() => undefined)) ?? this.#rows;
    this.#output.show(frame(this.#query, this.#rows));
    this.#drawnAt = performance.now();
    if (!this.#isBehind) liveOutputs.redraws.delete(this.#redraw);
  }
}

async function resultRows(query: StreamingQuery): Promise<Bundle | undefined> {
  const { name, sparkSession } = query;
  // Another query may have taken over the table.
  const isReplaced = sparkSession.streams.active.some((other) => other !== query && other.name === name);
  if (describeQuery(query).sink !== "memory" || name === null || isReplaced) return undefined;
  return renderTable(await preview(sparkSession.table(`\`${name.replaceAll("`", "``")}\``), MAX_ROWS));
}

function frame(query: StreamingQuery, rows: Bundle | undefined): Bundle {
  const { sink, mode, trigger } = describeQuery(query);
  const failure = query.exception();
  return stack([
    paragraph(`Query ${queryTitle(query)}: ${queryState(query)} (${sink} sink, ${mode} mode, ${trigger})`),
    paragraph(figures(query)),
    ...(failure ? [paragraph(maskText(failure.message))] : []),
    ...(rows ? [rows] : []),
  ]);
}

function figures(query: StreamingQuery): string {
  // An idle query reports the number of the batch that it has yet to run.
  const progress = query.recentProgress.findLast(({ durationMs }) => "addBatch" in durationMs);
  if (!progress) return "No batch yet.";
  const number = (value = 0): string => value.toLocaleString("en-US", { maximumFractionDigits: 1 });
  return [
    `batch ${progress.batchId} at ${progress.timestamp.slice(11, 19)} UTC`,
    `input ${number(progress.inputRowsPerSecond)} rows/s`,
    `processing ${number(progress.processedRowsPerSecond)} rows/s`,
    `batch time ${number(progress.batchDuration)} ms`,
    `state rows ${number(progress.stateOperators.reduce((sum, { numRowsTotal }) => sum + numRowsTotal, 0))}`,
  ].join(" · ");
}
