// Charts are drawn in the kernel and sent as images, so that they need nothing of the front end and stay in a saved notebook.
import { createRequire } from "node:module";
import { isNumeric } from "../column-kinds.js";
import { type Bundle, htmlText, paragraph, stack, svgImage } from "../html.js";
import type { ChartKind } from "../options.js";
import { COLORS } from "../palette.js";
import { type TableData, tableText } from "../table.js";
import type { Chart } from "./axes.js";
import { type ChartOption, chartOption, FONT, HEIGHT, WIDTH } from "./echarts-option.js";
import { seriesOf } from "./points.js";

export const CHART_ROWS = 1000;
const TEXT_ROWS = 10;
const IMAGE_STYLE = `width:100%;max-width:${WIDTH}px`;

export function renderChart(table: TableData, chart: Chart): Bundle {
  if (table.rows.length === 0) return emptyChart(chart.kind, "No rows");
  if (chart.kind === "number") return latestNumber(table, chart);
  const { option, omission } = chartOption(seriesOf(table, chart), chart);
  const { kind, x, y, series } = chart;
  const by = [x, series].flatMap((column) => column?.name ?? []).join(" and ");
  const title = `${kind} chart of ${y.map(({ name }) => name).join(", ")}${by && ` by ${by}`}`;
  const rest = table.rows.length > TEXT_ROWS ? `\n… and ${table.rows.length - TEXT_ROWS} more` : "";
  const picture = {
    "text/html": svgImage(drawSvg(option), title, IMAGE_STYLE),
    "text/plain": `${title}\n${tableText({ ...table, rows: table.rows.slice(0, TEXT_ROWS) })}${rest}`,
  };
  return omission ? stack([picture, paragraph(omission)]) : picture;
}

/** It has the size of the chart that will replace it. */
export function emptyChart(kind: ChartKind, message: string): Bundle {
  if (kind === "number") return bigNumber("–", message);
  const svg =
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${HEIGHT}" viewBox="0 0 ${WIDTH} ${HEIGHT}">` +
    `<text x="50%" y="50%" text-anchor="middle" font-family="${FONT}" font-size="13" fill="${COLORS.grey}">${message}</text></svg>`;
  return { "text/html": svgImage(svg, message, IMAGE_STYLE), "text/plain": `${message}.` };
}

function drawSvg(option: ChartOption["option"]): string {
  // The bundle with the common charts loads in a fraction of the time of the package's modules.
  const echarts: typeof import("echarts") = createRequire(import.meta.url)("echarts/dist/echarts.common.min");
  const instance = echarts.init(null, null, { renderer: "svg", ssr: true, width: WIDTH, height: HEIGHT });
  try {
    instance.setOption(option);
    // What is removed serves only a chart that reacts to the mouse.
    return instance
      .renderToSVGString()
      .replace(/ (?:ecmeta_\w+|class|pointer-events)="[^"]*"(?=[^<>]*>)|<style ?>.*?<\/style>/gs, "");
  } finally {
    instance.dispose();
  }
}

/** The value at the greatest `x`, such as the latest time, or else that of the last row. */
function latestNumber({ rows }: TableData, { x, y: [y] }: Chart): Bundle {
  const rank = (row: TableData["rows"][number]): number | string => {
    if (!x) return 0;
    return isNumeric(x.type) ? Number(row[x.at] ?? -Infinity) : (row[x.at] ?? "");
  };
  const row = rows.reduce((best, next) => (rank(next) < rank(best) ? best : next));
  const text = row[y.at] ?? "NULL";
  if (y.type !== "double" && y.type !== "float") return bigNumber(text.replace(/(?<=^-?\d+)(?=(\d{3})+(\.|$))/g, ","), y.name);
  const precision = Math.abs(Number(text)) < 1 ? { maximumSignificantDigits: 3 } : { maximumFractionDigits: 2 };
  return bigNumber(row[y.at] === null ? text : Number(text).toLocaleString("en-US", precision), y.name);
}

function bigNumber(value: string, label: string): Bundle {
  return {
    "text/html":
      `<div style="padding:4px 0"><div style="font-size:44px;line-height:54px;font-weight:600;color:${COLORS.blue}">${htmlText(value)}</div>` +
      `<div style="font-size:13px;opacity:0.7">${htmlText(label)}</div></div>`,
    "text/plain": `${label}: ${value}`,
  };
}
