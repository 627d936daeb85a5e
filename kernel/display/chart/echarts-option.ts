// How a chart looks, in ECharts' terms.
import { cutText, shortNumber } from "../figures.js";
import { COLORS, RULE_COLOR, SERIES_COLORS } from "../palette.js";
import type { Chart } from "./axes.js";
import { type Point, type Series, scaleOf } from "./points.js";

export const WIDTH = 880;
export const HEIGHT = 250;
export const FONT = "Helvetica, Arial, sans-serif";
const MAX_CATEGORIES = 60;
const MAX_SLICES = 8;
const AXIS_CHARACTERS = 110;
const MAX_LABEL = 24;
/** A line with more points does not mark each. */
const MARKED_POINTS = 24;
/** They become one shape, which is far smaller, and are all drawn in the first pass, which is the only one. */
const MANY_MARKS = { large: true, largeThreshold: 200, progressive: 0 };
const TEXT = { color: COLORS.grey, fontFamily: FONT, fontSize: 12 };
const COMMON = { animation: false, useUTC: true, color: SERIES_COLORS, textStyle: TEXT };
/** Over a shorter time than this, ticks are seconds apart. */
const SECONDS_SPAN_MS = 5 * 60_000;

export interface ChartOption {
  readonly option: Record<string, unknown>;
  /** Says what did not fit. */
  readonly omission?: string;
}

export function chartOption(all: readonly Series[], chart: Chart): ChartOption {
  if (chart.kind === "pie") return pie(all[0].points);
  const scale = scaleOf(chart);
  const series = all.slice(0, SERIES_COLORS.length);
  const labels = scale === "category" ? [...new Set(series.flatMap(({ points }) => points.map(([x]) => x)))] : [];
  const categories = labels.slice(0, MAX_CATEGORIES);
  const placed = (points: Point[]): Point[] => (scale === "category" ? byCategory(points, categories) : points);
  // Upright labels that did not fit would be left out, and a bar without its label says nothing.
  const isCrowded = categories.some((label) => fitted(String(label)).length * categories.length > AXIS_CHARACTERS);
  const xLabel = { time: timeLabels(series), value: axisNumber, category: fitted }[scale];
  const option = {
    ...COMMON,
    grid: {
      left: 8,
      right: 24,
      top: 38,
      bottom: scale === "time" || isCrowded ? 6 : 24,
      outerBoundsMode: "same",
      outerBoundsContain: "axisLabel",
    },
    legend: { left: 4, top: 4, icon: "circle", itemWidth: 9, itemHeight: 9, itemGap: 16, textStyle: TEXT, formatter: fitted },
    xAxis: {
      type: scale,
      data: scale === "category" ? categories.map(String) : undefined,
      scale: true,
      name: scale === "time" || isCrowded ? undefined : fitted(chart.x?.name ?? "row"),
      nameLocation: "middle",
      nameGap: 26,
      axisLine: { onZero: false, lineStyle: { color: RULE_COLOR } },
      axisTick: { show: false },
      axisLabel: { ...TEXT, hideOverlap: true, formatter: xLabel, ...(isCrowded && { rotate: 40, hideOverlap: false }) },
      nameTextStyle: TEXT,
      splitLine: { show: false },
    },
    yAxis: {
      type: "value",
      // The length of a bar or the height of an area means something only from zero.
      scale: chart.kind === "line" || chart.kind === "scatter",
      splitNumber: 4,
      minInterval: chart.y.every(({ type }) => type?.endsWith("int")) ? 1 : 0,
      axisLine: { show: false },
      axisTick: { show: false },
      axisLabel: { ...TEXT, formatter: axisNumber },
      splitLine: { lineStyle: { color: RULE_COLOR } },
    },
    series: series.map(({ name, points }) => ({ name: name || '""', data: placed(points), ...marks(chart, points.length) })),
  };
  const omissions = [
    all.length > series.length ? `${series.length} of ${all.length} series` : "",
    labels.length > categories.length ? `${categories.length} of ${labels.length} categories` : "",
  ].filter(Boolean);
  return { option, omission: omissions.length > 0 ? `Only the first ${omissions.join(" and ")} are drawn.` : undefined };
}

function byCategory(points: readonly Point[], categories: readonly Point[0][]): Point[] {
  return points
    .map(([x, y]): Point => [categories.indexOf(x), y])
    .filter(([at]) => at !== -1)
    .sort(([a], [b]) => Number(a) - Number(b));
}

/** ECharts labels each tick by its largest whole unit, which would put `08:27` between `08:26:55` and `08:27:05`. */
function timeLabels(series: readonly Series[]): Record<string, string> {
  const ends = series.flatMap(({ points }) => (points.length > 0 ? [points[0], points[points.length - 1]] : []));
  const times = ends.map(([time]) => Number(time));
  const second = "{HH}:{mm}:{ss}";
  const labels = { day: "{MMM} {d}", second, millisecond: `${second}.{SSS}` };
  return Math.max(...times) - Math.min(...times) < SECONDS_SPAN_MS ? { ...labels, hour: second, minute: second } : labels;
}

function marks({ kind }: Chart, count: number): object {
  if (kind === "bar") return { type: "bar", ...MANY_MARKS, barMaxWidth: 44, itemStyle: { borderRadius: [2, 2, 0, 0] } };
  if (kind === "scatter") return { type: "scatter", ...MANY_MARKS, symbolSize: 6, itemStyle: { opacity: 0.65 } };
  const area = kind === "area" ? { areaStyle: { opacity: 0.18 } } : {};
  return { type: "line", symbol: "circle", symbolSize: 5, showSymbol: count <= MARKED_POINTS, sampling: "lttb", ...area };
}

/** The smallest slices become one. The others keep the order of the rows, and so their colours. */
function pie(points: readonly Point[]): ChartOption {
  const slices = points.flatMap(([x, y]) => (y !== null && y > 0 ? [{ name: fitted(String(x)), value: y }] : []));
  const small = slices.length > MAX_SLICES + 1 ? slices.toSorted((a, b) => b.value - a.value).slice(MAX_SLICES) : [];
  const others = { name: `${small.length} others`, value: small.reduce((sum, { value }) => sum + value, 0) };
  const data = [
    ...slices.filter((slice) => !small.includes(slice)),
    ...(small.length > 0 ? [{ ...others, itemStyle: { color: COLORS.grey } }] : []),
  ];
  const formatter = ({ name, value, percent }: { name: string; value: number; percent: number }): string =>
    `${name}  ${shortNumber(value)} (${Math.round(percent)}%)`;
  const series = { type: "pie", radius: ["46%", "76%"], padAngle: 1, data, label: { ...TEXT, formatter } };
  const hasNegative = points.some(([, y]) => y !== null && y < 0);
  return { option: { ...COMMON, series: [series] }, omission: hasNegative ? "Negative values are not drawn." : undefined };
}

/** Short, but with the digits that tell close ticks apart. */
function axisNumber(value: number): string {
  return value.toLocaleString("en-US", {
    notation: Math.abs(value) < 1e4 ? "standard" : "compact",
    maximumSignificantDigits: 10,
  });
}

/** XML cannot hold control characters. */
function fitted(label: string): string {
  return cutText(label.replace(/[\p{Cc}\p{Cs}\ufffe\uffff]/gu, " "), MAX_LABEL);
}
