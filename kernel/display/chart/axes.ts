// Settles what a chart draws, from the options and the columns' types.
import { UsageError } from "../../usage-error.js";
import { isNumeric, isTime, isWindow } from "../column-kinds.js";
import type { ChartKind, DisplayOptions } from "../options.js";
import type { TableData } from "../table.js";

export interface Column {
  readonly name: string;
  readonly type?: string;
  /** Its position in a row. */
  readonly at: number;
  /** Of a window, its end is drawn instead of its start. */
  readonly isEnd?: boolean;
}

export interface Chart {
  readonly kind: ChartKind;
  /** Without one, rows are drawn by their number. */
  readonly x: Column | undefined;
  readonly y: readonly Column[];
  readonly series: Column | undefined;
  /** Of rows for the same point, the last counts. Otherwise bars and slices add them up. */
  readonly isLog?: boolean;
}

/** Undefined if the options ask for no chart. */
export function chartOf(given: TableData["columns"], options: DisplayOptions): Chart | undefined {
  const { chart: kind } = options;
  if (!kind) return undefined;
  const columns = given.map((column, at) => ({ ...column, at }));
  const named = (name: string | undefined): Column | undefined => (name === undefined ? undefined : find(columns, String(name)));
  const [givenX, givenSeries] = [named(options.x), named(options.series)];
  const givenY = [options.y ?? []].flat().map((name) => find(columns, String(name)));
  const unused = (...taken: (Column | undefined)[]): Column[] =>
    columns.filter(({ at }) => ![...taken, givenSeries, ...givenY].some((column) => column?.at === at));

  const x = givenX ?? inferX(kind, unused(), givenY.length > 0);
  const numbers = unused(x).filter(({ type }) => isNumeric(type));
  const labels = unused(x).filter(({ type }) => isLabel(type));
  const isSingle = kind === "pie" || kind === "number";
  const series = givenSeries ?? (labels.length === 1 && !isSingle ? labels[0] : undefined);
  const y = givenY.length > 0 ? givenY : numbers.slice(0, isSingle || series || kind === "scatter" ? 1 : undefined);
  if (y.length === 0) throw new UsageError(`A ${kind} chart needs a numeric column to draw. The columns are ${listed(columns)}.`);
  const wrong = y.find(({ type }) => !isNumeric(type));
  if (wrong)
    throw new UsageError(`A chart draws numbers, but "${wrong.name}" is ${wrong.type}. Cast it, as in CAST(… AS DOUBLE).`);
  if (isSingle && (series || y.length > 1)) throw new UsageError(`A ${kind} chart draws one y column, and no series.`);
  return { kind, x, y, series };
}

function isLabel(type = ""): boolean {
  return /^(string|boolean|(var)?char)\b/.test(type);
}

function inferX(kind: ChartKind, columns: readonly Column[], hasY: boolean): Column | undefined {
  const time = columns.find(({ type }) => isTime(type));
  const label = columns.find(({ type }) => isLabel(type));
  const numbers = columns.filter(({ type }) => isNumeric(type));
  const number = numbers.length > (hasY ? 0 : 1) ? numbers[0] : undefined;
  if (kind === "number") return time;
  if (kind === "pie") return label ?? time ?? number;
  return kind === "scatter" ? (number ?? time ?? label) : (time ?? label ?? number);
}

function find(columns: readonly Column[], name: string): Column {
  const lookUp = (wanted: string): Column | undefined =>
    columns.find((column) => column.name === wanted) ??
    columns.find((column) => column.name.toLowerCase() === wanted.toLowerCase());
  const [, windowName = "", bound] = /^(.*)\.(start|end)$/.exec(name) ?? [];
  const [whole, window] = [lookUp(name), lookUp(windowName)];
  if (whole) return whole;
  if (window && isWindow(window.type)) return { ...window, isEnd: bound === "end" };
  throw new UsageError(`There is no column "${name}" to draw. The columns are ${listed(columns)}.`);
}

function listed(columns: readonly Column[]): string {
  return columns.map(({ name, type }) => `${name} (${type})`).join(", ");
}
