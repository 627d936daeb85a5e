import { shortNumber } from "../figures.js";
import { htmlText, ONE_LINE, svgImage } from "../html.js";
import { RULE_COLOR } from "../palette.js";
import type { Timeline } from "./view.js";

export const TIMELINE_POINTS = 40;
const STEP = 5;
const WIDTH = TIMELINE_POINTS * STEP;
const HEIGHT = 30;

interface Trace {
  readonly color: string;
  readonly values: readonly number[];
}

interface FigureStyle {
  readonly color: string;
  readonly caption: string;
  readonly shape?: Timeline["shape"];
  readonly format?: (value: number) => string;
}

/** A timeline of one series, headed by its latest value. */
export function figure(label: string, values: readonly number[], style: FigureStyle): Timeline {
  const { color, caption, shape = "lines", format = shortNumber } = style;
  return { label, value: latest(values, format), caption, shape, series: [{ name: label, values, color }] };
}

export function latest(values: readonly number[], format: (value: number) => string): string {
  const value = values.at(-1);
  return value === undefined || Number.isNaN(value) ? "–" : format(value);
}

export function timelineHtml(timeline: Timeline): string {
  const { label, value, caption, shape, series } = timeline;
  const traces = series.map(({ values, color }) => ({
    color,
    values: values.slice(-TIMELINE_POINTS).map((point) => (Number.isFinite(point) ? Math.max(0, point) : 0)),
  }));
  const legend = series.map(({ name, color }) => `<span style="color:${color}">●</span> ${htmlText(name)}`).join("&ensp; ");
  const svg =
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" preserveAspectRatio="none">` +
    `<path d="M0 ${HEIGHT - 0.5}H${WIDTH}" stroke="${RULE_COLOR}"/>${shape === "bars" ? bars(traces) : lines(traces)}</svg>`;
  return (
    `<div style="flex:1 1 130px;min-width:0;padding:8px 12px">` +
    `<div style="font-size:11px;opacity:0.7;${ONE_LINE}">${htmlText(label)}</div>` +
    `<div style="font-size:16px;line-height:24px;font-weight:600;${ONE_LINE}">${htmlText(value)}</div>` +
    svgImage(svg, `${label} over time`, `width:100%;height:${HEIGHT}px`) +
    `<div style="font-size:10.5px;height:18px;opacity:0.8;${ONE_LINE}">${caption === undefined ? legend : htmlText(caption)}</div></div>`
  );
}

/** The newest point is at the right edge, and the scale starts at zero. */
function lines(traces: readonly Trace[]): string {
  const points = traces.flatMap(({ values }) => values);
  const highest = Math.max(...points, 0) || 1;
  // A steady value along the top edge would look like a gauge that is full.
  const top = points.every((point) => point > 0.95 * highest) ? 2 * highest : highest;
  const drawn = traces.map(({ color, values }) => {
    if (values.length === 0) return "";
    const left = WIDTH - values.length * STEP;
    const heights = values.map((point) => Math.round(HEIGHT - 1 - (point / top) * (HEIGHT - 4)));
    const path = `M${[heights[0], ...heights].map((y, at) => `${left + at * STEP} ${y}`).join(" ")}`;
    return (
      `<path d="${path}V${HEIGHT}H${left}" fill="${color}" opacity=".12"/>` +
      `<path d="${path}" fill="none" stroke="${color}" stroke-width="1.5" stroke-linejoin="round" vector-effect="non-scaling-stroke"/>`
    );
  });
  return drawn.reverse().join("");
}

function bars(traces: readonly Trace[]): string {
  const stacked = (count: number): number[] =>
    (traces[0]?.values ?? []).map((_, at) => traces.slice(0, count).reduce((sum, { values }) => sum + (values[at] ?? 0), 0));
  const top = Math.max(...stacked(traces.length), 0) || 1;
  // Each series is drawn from the floor, and the ones below it cover it.
  const drawn = traces.map(({ color }, index) => {
    const strokes = stacked(index + 1).map((sum, at, all) =>
      sum > 0 ? `M${WIDTH - (all.length - at) * STEP + 3} ${HEIGHT}v-${Math.ceil((sum / top) * (HEIGHT - 3))}` : "",
    );
    return `<path d="${strokes.join("")}" stroke="${color}" stroke-width="3.5"/>`;
  });
  return drawn.reverse().join("");
}
