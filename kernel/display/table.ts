import { isNumeric } from "./column-kinds.js";
import { rowCount } from "./figures.js";
import { type Bundle, htmlText, paragraph, stack } from "./html.js";

export interface TableData {
  readonly columns: readonly { readonly name: string; readonly type?: string }[];
  readonly rows: readonly (readonly (string | null)[])[];
  /** There are more rows than these. */
  readonly truncated?: boolean;
}

/** A longer value does not widen its column in the text form. */
const MAX_PADDING = 60;

/** A table as HTML and as text. `advice` says how to see more rows. */
export function renderTable(table: TableData, advice = ""): Bundle {
  const grid = { "text/html": tableHtml(table), "text/plain": tableText(table) };
  const count = table.rows.length;
  if (table.truncated) return stack([grid, paragraph(`Showing only the first ${rowCount(count)}. ${advice}`.trim())]);
  return count === 0 ? stack([grid, paragraph("No rows.")]) : grid;
}

export function valueHtml(value: string | null): string {
  return value === null ? '<i style="opacity:0.5">NULL</i>' : htmlText(value);
}

function tableHtml({ columns, rows }: TableData): string {
  const styles = columns.map(({ type }) => ` style="text-align:${isNumeric(type) ? "right" : "left"};white-space:pre-wrap"`);
  const head = columns.map(({ name, type }, at) => {
    const typeLine = type ? `<br><span style="font-weight:normal;opacity:0.6">${htmlText(type)}</span>` : "";
    return `<th${styles[at]}>${htmlText(name)}${typeLine}</th>`;
  });
  const cell = (value: string | null, at: number): string => `<td${styles[at]}>${valueHtml(value)}</td>`;
  const body = rows.map((row) => `<tr>${row.map(cell).join("")}</tr>`);
  const table = `<table><thead><tr>${head.join("")}</tr></thead><tbody>${body.join("")}</tbody></table>`;
  return `<div class="tex2jax_ignore mathjax_ignore" style="max-height:32em;overflow:auto">${table}</div>`;
}

export function tableText({ columns, rows }: TableData): string {
  const header = [
    columns.map(({ name }) => name),
    ...(columns.some(({ type }) => type) ? [columns.map(({ type }) => type ?? "")] : []),
  ];
  const lines = [...header, ...rows].map((row) =>
    row.map((value) => (value ?? "NULL").replace(/\p{Cc}/gu, (control) => JSON.stringify(control).slice(1, -1))),
  );
  const longest = (at: number): number => lines.reduce((width, line) => Math.max(width, line[at].length), 1);
  const widths = columns.map((_, at) => Math.min(MAX_PADDING, longest(at)));
  const pad = (value: string, at: number): string =>
    isNumeric(columns[at].type) ? value.padStart(widths[at]) : value.padEnd(widths[at]);
  const printed = lines.map((line) => `| ${line.map(pad).join(" | ")} |`);
  const rule = `+-${widths.map((width) => "-".repeat(width)).join("-+-")}-+`;
  return [rule, ...printed.slice(0, header.length), rule, ...printed.slice(header.length), rule].join("\n");
}
