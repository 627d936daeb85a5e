/** Tables as `show()` prints them. */
import type { Datum, MapEntries } from "../../plan/datum.js";
import type { Plan } from "../../plan/plan.js";
import { datumText } from "../../plan/text.js";
import { type DataType, simpleString } from "../../plan/types.js";
import type { Engine } from "../session/engine.js";
import { escapeControls } from "../types/type-text.js";
import { limit } from "./plans.js";

/** The first rows of a DataFrame, with cells as Spark prints them. */
export interface Preview {
  readonly columns: { readonly name: string; readonly type: string }[];
  readonly rows: (string | null)[][];
  /** Whether there are more rows. */
  readonly truncated: boolean;
}

export interface Layout {
  readonly rows: number;
  /** The most characters in a cell, or 0 for all. */
  readonly width: number;
  readonly vertical: boolean;
}

export const DEFAULT_LAYOUT: Layout = { rows: 20, width: 20, vertical: false };

/** Unlike a cast to string, this shows bytes in hexadecimal and nulls in capitals. */
function prettyText(value: Datum, type: DataType, zone: string): string {
  if (value === null) return "NULL";
  switch (type.kind) {
    case "binary":
      return `[${Array.from(value as Uint8Array, (byte) => byte.toString(16).toUpperCase().padStart(2, "0")).join(" ")}]`;
    case "array":
      return `[${(value as Datum[]).map((element) => prettyText(element, type.element, zone)).join(", ")}]`;
    case "map": {
      const entry = ([key, item]: MapEntries[number]): string =>
        `${prettyText(key, type.key, zone)} -> ${prettyText(item, type.value, zone)}`;
      return `{${(value as MapEntries).map(entry).join(", ")}}`;
    }
    case "struct":
      return `{${type.fields.map((field, i) => prettyText((value as Datum[])[i], field.type, zone)).join(", ")}}`;
    default:
      return datumText(value, type, zone);
  }
}

export async function previewOf(engine: Engine, plan: Plan, maxRows: number): Promise<Preview> {
  const result = await engine.run(Number.isFinite(maxRows) ? limit(plan, maxRows + 1) : plan);
  const [rows, zone] = [await result.rows(), await engine.timeZone()];
  const { fields } = result.schema;
  return {
    columns: fields.map(({ name, type }) => ({ name, type: simpleString(type) })),
    rows: rows
      .slice(0, maxRows)
      .map((row) => row.map((value, i) => (value === null ? null : prettyText(value, fields[i].type, zone)))),
    truncated: rows.length > maxRows,
  };
}

/** The characters that Spark counts as two columns wide. */
const FULL_WIDTH = /[\u1100-\u115F\u2E80-\uA4CF\uAC00-\uD7A3\uF900-\uFAFF\uFE10-\uFE19\uFE30-\uFE6F\uFF00-\uFF60\uFFE0-\uFFE6]/g;
const MIN_WIDTH = 3;

function widthOf(text: string): number {
  return text.length + (text.match(FULL_WIDTH)?.length ?? 0);
}

function widest(cells: readonly string[]): number {
  return cells.reduce((most, cell) => Math.max(most, widthOf(cell)), MIN_WIDTH);
}

function pad(text: string, width: number, alignRight = false): string {
  const spaces = " ".repeat(width - widthOf(text));
  return alignRight ? spaces + text : text + spaces;
}

function shorten(text: string, width: number): string {
  if (width <= 0 || text.length <= width) return text;
  return width < 4 ? text.slice(0, width) : `${text.slice(0, width - 3)}...`;
}

function grid(header: string[], rows: string[][], alignRight: boolean): string {
  const widths = header.map((name, i) => widest([name, ...rows.map((row) => row[i])]));
  const rule = `+${widths.map((width) => "-".repeat(width)).join("+")}+\n`;
  const line = (cells: string[]): string => `|${cells.map((cell, i) => pad(cell, widths[i], alignRight)).join("|")}|\n`;
  return rule + line(header) + rule + rows.map(line).join("") + rule;
}

function records(header: string[], rows: string[][]): string {
  const [nameWidth, cellWidth] = [widest(header), widest(rows.flat())];
  const record = (row: string[], n: number): string => {
    const lines = row.map((cell, i) => ` ${pad(header[i], nameWidth)} | ${pad(cell, cellWidth)} `);
    return `${`-RECORD ${n}`.padEnd(nameWidth + cellWidth + 5, "-")}\n${lines.join("\n")}\n`;
  };
  return rows.length > 0 ? rows.map(record).join("") : "(0 rows)";
}

/** What `show()` prints, with the final line end. */
export async function showText(engine: Engine, plan: Plan, layout: Layout): Promise<string> {
  const { columns, rows, truncated } = await previewOf(engine, plan, layout.rows);
  const header = columns.map((column) => escapeControls(column.name));
  const cells = rows.map((row) => row.map((cell) => shorten(escapeControls(cell ?? "NULL"), layout.width)));
  const table = layout.vertical ? records(header, cells) : grid(header, cells, layout.width > 0);
  return `${table}${truncated ? `only showing top ${layout.rows} ${layout.rows === 1 ? "row" : "rows"}` : ""}\n`;
}
