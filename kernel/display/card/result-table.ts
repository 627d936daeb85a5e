// The rows of a card: one line each, in columns whose widths go by type, so that they hold still.
import { isNumeric, isTime, isWindow, windowBounds } from "../column-kinds.js";
import { cutText, rowCount } from "../figures.js";
import { escapeHtml, htmlText, ONE_LINE } from "../html.js";
import type { LiveRows } from "../live-rows.js";
import { COLORS, translucent } from "../palette.js";
import { valueHtml } from "../table.js";

const HEAD_HEIGHT = 28;
const ROW_HEIGHT = 23;
const NARROW_WEIGHT = 9;
const SHORT_TEXT = 24;
const MAX_COLUMNS = 12;
const MAX_CHARACTERS = 160;
const CHANGED = translucent(COLORS.blue, 0.12);
const ROW_RULE = `1px solid ${translucent(COLORS.grey, 0.13)}`;

/** Long values and wide tables are cut, to keep frames small. */
export function abridged(table: LiveRows): LiveRows {
  const cut = (value: string | null): string | null => value && cutText(value, MAX_CHARACTERS);
  const hidden = table.columns.length - MAX_COLUMNS;
  return {
    ...table,
    columns: [...table.columns.slice(0, MAX_COLUMNS), ...(hidden > 0 ? [{ name: `${hidden} more` }] : [])],
    rows: table.rows.map((row) => [...row.slice(0, MAX_COLUMNS).map(cut), ...(hidden > 0 ? ["…"] : [])]),
  };
}

/** Which rows are new or different. Of a first result, none is. */
export function changedRows(before: LiveRows | undefined, { rows, total = 0 }: LiveRows): boolean[] {
  if (!before?.rows.length) return [];
  const known = new Set(before.rows.map((row) => JSON.stringify(row)));
  const added = total - (before.total ?? 0);
  return rows.map((row, at) => at >= rows.length - added || !known.has(JSON.stringify(row)));
}

/** Says which part of the table the rows are. */
export function extentOf({ rows, truncated, areNewest, total }: LiveRows): string {
  const part = areNewest ? "newest" : "first";
  if (!truncated) return `Showing ${rowCount(rows.length)}`;
  if (total === undefined) return `Showing only the ${part} ${rowCount(rows.length)}`;
  return `Showing the ${part} ${rows.length} of ${rowCount(total)}`;
}

/** The height of a table of so many rows, with its head. */
export function tableHeight(rows: number): number {
  return HEAD_HEIGHT + Math.max(1, rows) * ROW_HEIGHT + 4;
}

export function resultHtml({ columns, rows }: LiveRows, changed: readonly boolean[]): string {
  const weights = columns.map(({ type }) => weightOf(type));
  const used = weights.reduce((sum, weight) => sum + weight, 0);
  // An empty last column keeps a few narrow ones within sight of each other.
  const hasLongText = rows.some((row) => row.some((value, at) => !isTime(columns[at].type) && (value?.length ?? 0) > SHORT_TEXT));
  const [whole, spare] = used < NARROW_WEIGHT && !hasLongText ? [NARROW_WEIGHT + 1, '<td style="padding:0"></td>'] : [used, ""];
  const styles = columns.map(
    ({ type }, at) => `padding:0 12px;text-align:${at > 0 && isNumeric(type) ? "right" : "left"};${ONE_LINE}`,
  );
  const head = columns.map(({ name, type = "" }, at) => {
    const label = `${htmlText(name)} <span style="font-weight:400;opacity:0.55">${isWindow(type) ? "" : htmlText(type)}</span>`;
    const width = Math.round((100 * weights[at]) / whole);
    return `<th title="${escapeHtml(`${name} ${type}`)}" style="width:${width}%;${styles[at]}">${label}</th>`;
  });
  const body = rows.map((row, index) => {
    const cells = row.map((value, at) => `<td style="${styles[at]}">${valueHtml(shown(value, columns[at].type))}</td>`);
    const [mark, background] = changed[index] ? [' class="millrace-changed"', CHANGED] : ["", "transparent"];
    return `<tr${mark} style="height:${ROW_HEIGHT}px;border-top:${ROW_RULE};background:${background}">${cells.join("")}${spare}</tr>`;
  });
  return (
    `<table style="width:100%;margin:0;table-layout:fixed;border-collapse:collapse;color:inherit;font-size:12px"><thead style="border:0">` +
    `<tr style="height:${HEAD_HEIGHT}px;background:transparent">${head.join("")}${spare}</tr></thead><tbody>${body.join("")}</tbody></table>`
  );
}

/** A column's share of the width. */
function weightOf(type: string | undefined): number {
  if (isWindow(type)) return 5;
  if (isTime(type)) return 4;
  return isNumeric(type) ? 2 : 3;
}

/** A window reads better as `2016-07-26 02:00:00 – 03:00:00`. */
function shown(value: string | null, type: string | undefined): string | null {
  if (value === null || !isWindow(type)) return value;
  const [start, end] = windowBounds(value);
  return `${start} – ${end.startsWith(start.slice(0, 11)) ? end.slice(11) : end}`;
}
