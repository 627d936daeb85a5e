import { chartOf } from "../chart/axes.js";
import { CHART_ROWS, renderChart } from "../chart/render.js";
import type { RowReader } from "../live-rows.js";
import type { DisplayOptions } from "../options.js";
import type { CardResult, Note } from "./view.js";

/** Every frame holds them all. */
const MAX_TABLE_ROWS = 200;
const RESERVED_ROWS = 8;

export interface ResultTraits {
  readonly defaultRows?: number;
  /** The rows are a log of updates, in which a later row replaces an earlier one. */
  readonly isLog?: boolean;
  /** The result comes once, so the card keeps no room for more. */
  readonly comesOnce?: boolean;
}

/** Reads a card's rows, draws its chart, and keeps the last good result. */
export class ResultReader {
  latest: CardResult;
  failure: Error | undefined;
  readonly #read: RowReader;
  readonly #options: DisplayOptions;
  readonly #maxRows: number;
  readonly #isLog: boolean;

  constructor(read: RowReader, options: DisplayOptions, { defaultRows = RESERVED_ROWS, isLog = false, comesOnce }: ResultTraits) {
    const { chart, maxRows } = options;
    this.#read = read;
    this.#options = options;
    this.#isLog = isLog;
    this.#maxRows = chart ? Math.min(maxRows ?? CHART_ROWS, 10 * CHART_ROWS) : Math.min(maxRows ?? defaultRows, MAX_TABLE_ROWS);
    this.latest = {
      reservedRows: comesOnce ? 1 : Math.min(this.#maxRows, RESERVED_ROWS),
      chart,
    };
  }

  get notes(): Note[] {
    return this.failure ? [{ level: "error", message: `The result could not be read. ${this.failure.message}` }] : [];
  }

  async read(): Promise<void> {
    const rows = await this.#read(this.#maxRows);
    if (JSON.stringify(rows) === JSON.stringify(this.latest.rows)) return;
    const chart = chartOf(rows.columns, this.#options);
    const picture = chart && rows.rows.length > 0 ? renderChart(rows, { ...chart, isLog: this.#isLog }) : undefined;
    this.latest = { ...this.latest, rows, picture };
  }

  /** Never rejects: a failure becomes a note. */
  async refresh(): Promise<void> {
    this.failure = await this.read().then(
      () => undefined,
      (error: Error) => error,
    );
  }
}
