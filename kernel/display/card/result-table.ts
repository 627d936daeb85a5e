// The rows of a card: one line each, in columns whose widths do not follow the values.
import { isNumeric, isTime, isWindow, windowBounds } from "../column-kinds.js";
import { rowCount } from "../figures.js";
import { escapeHtml, htmlText } from "../html.js";
import type { LiveRows } from "../live-rows.js";
import { COLORS, RULE_COLOR, translucent } from "../palette.js";
import { valueHtml } from "../table.js";
import { ONE_LINE } from "./timeline.js";

const ROW_HEIGHT = 22;
const MAX_COLUMNS = 12;
const MAX_CHARACTERS = 160;
const CHANGED = `background:${translucent(COLORS.blue, 0.14)}`;

/** Long values and wide tables are cut, to keep frames small. */
export function abridged(table: LiveRows): LiveRows {
  const cut = (value: string | null): string | null =>
    value !== null && value.length > MAX_CHARACTERS
      ? `${value.slice(0, MAX_CHARACTERS).replace(/[\ud800-\udbff]$/, "")}…`
      : value;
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
  if (!truncated) return rowCount(rows.length);
  const part = areNewest ? "newest" : "first";
  return total === undefined ? `only the ${part} ${rowCount(rows.length)}` : `${part} ${rows.length} of ${rowCount(total)}`;
}

export function resultHtml(
  table: LiveRows | undefined,
  changed: readonly boolean[],
  reservedRows: number,
  ifEmpty: string,
): string {
  const { columns = [], rows = [] } = table ?? {};
  const weights = columns.map(({ type }) => (isWindow(type) ? 5 : isTime(type) ? 4 : isNumeric(type) ? 2 : 3));
  const whole = weights.reduce((sum, weight) => sum + weight, 0);
  const styles = columns.map(({ type }) => `padding:0 12px;text-align:${isNumeric(type) ? "right" : "left"};${ONE_LINE}`);
  const head = columns.map(({ name, type = "" }, at) => {
    const label = `${htmlText(name)} <span style="font-weight:400;opacity:0.55">${isWindow(type) ? "" : htmlText(type)}</span>`;
    return `<th title="${escapeHtml(`${name} ${type}`)}" style="width:${Math.round((100 * weights[at]) / whole)}%;${styles[at]}">${label}</th>`;
  });
  const body = rows.map((row, index) => {
    const cells = row.map((value, at) => `<td style="${styles[at]}">${valueHtml(shown(value, columns[at].type))}</td>`);
    return `<tr ${changed[index] ? `class="millrace-changed" style="${CHANGED}"` : 'style="background:none"'}>${cells.join("")}</tr>`;
  });
  const filler = Math.max(1, reservedRows) * ROW_HEIGHT;
  return (
    `<div style="min-height:${filler + ROW_HEIGHT + 8}px;border-top:1px solid ${RULE_COLOR}">` +
    `<table style="width:100%;margin:0;table-layout:fixed;border-collapse:collapse;color:inherit;font-size:12px;line-height:${ROW_HEIGHT}px">` +
    `<thead style="border:0"><tr style="height:${ROW_HEIGHT + 6}px;background:none">${head.join("")}</tr></thead><tbody>${body.join("")}</tbody></table>` +
    `${rows.length > 0 ? "" : `<div style="line-height:${filler}px;text-align:center;opacity:0.55">${ifEmpty}</div>`}</div>`
  );
}

/** A window reads better as `2016-07-26 02:00:00 – 03:00:00`. */
function shown(value: string | null, type: string | undefined): string | null {
  if (value === null || !isWindow(type)) return value;
  const [start, end] = windowBounds(value);
  return `${start} – ${end.startsWith(start.slice(0, 11)) ? end.slice(11) : end}`;
}
