// Turns rows, as Spark prints them, into the points of a chart.
import { isNumeric, isTime, isWindow, windowBounds } from "../column-kinds.js";
import type { TableData } from "../table.js";
import type { Chart, Column } from "./axes.js";

export type Scale = "time" | "value" | "category";
/** A null, or a number that is not finite, is a gap. */
export type Point = [x: number | string, y: number | null];

export interface Series {
  readonly name: string;
  readonly points: Point[];
}

export function scaleOf({ kind, x }: Chart): Scale {
  if (kind === "pie") return "category";
  if (isTime(x?.type)) return "time";
  return kind !== "bar" && (!x || isNumeric(x.type)) ? "value" : "category";
}

/** Sorted by name, so that each keeps its colour while the rows change. */
export function seriesOf({ rows }: TableData, chart: Chart): Series[] {
  const { kind, x, y, series, isLog } = chart;
  const scale = scaleOf(chart);
  const groups = new Map<string, TableData["rows"][number][]>();
  for (const row of rows) {
    const name = series ? labelOf(row[series.at], series) : "";
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)?.push(row);
  }
  const nameOf = (group: string, column: Column): string => {
    if (!series) return column.name;
    return y.length > 1 ? `${group} ${column.name}` : group;
  };
  return [...groups]
    .sort(([a], [b]) => a.localeCompare(b, "en", { numeric: true }))
    .flatMap(([group, members]) =>
      y.map((column) => {
        const all = members.map((row, index): Point => [x ? position(row[x.at], x, scale) : index + 1, numberOf(row[column.at])]);
        const placed = all.filter(([at]) => typeof at === "string" || Number.isFinite(at));
        const points = isLog || kind === "bar" || kind === "pie" ? merged(placed, isLog === true) : placed;
        if (scale !== "category") points.sort(([a], [b]) => Number(a) - Number(b));
        return { name: nameOf(group, column), points };
      }),
    );
}

function merged(points: readonly Point[], lastWins: boolean): Point[] {
  const values = new Map<Point[0], Point[1]>();
  for (const [x, y] of points) {
    const before = lastWins ? null : (values.get(x) ?? null);
    values.set(x, before === null ? y : before + (y ?? 0));
  }
  return [...values];
}

function numberOf(text: string | null): number | null {
  return text !== null && Number.isFinite(Number(text)) ? Number(text) : null;
}

function labelOf(text: string | null, { type, isEnd }: Column): string {
  if (text === null) return "NULL";
  return isWindow(type) ? windowBounds(text)[isEnd ? 1 : 0] : text;
}

/** Times are read and drawn as if in UTC, so the axis shows the session's wall clock, as tables do. */
function position(text: string | null, column: Column, scale: Scale): number | string {
  const label = labelOf(text, column);
  if (scale === "category") return label;
  return scale === "value" ? Number(label) : Date.parse(column.type === "date" ? label : `${label.replace(" ", "T")}Z`);
}
