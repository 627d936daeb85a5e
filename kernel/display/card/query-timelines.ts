// A query's timelines, from the progress records that both back ends give.
import type { StreamingQueryProgress as Progress } from "../../../src/index.js";
import { clockTime, shortBytes, shortDuration, shortNumber } from "../figures.js";
import { COLORS } from "../palette.js";
import type { Timeline } from "./view.js";

const UNKNOWN = "–";
const PHASES = [
  { name: "run", color: COLORS.blue, keys: ["addBatch"] },
  { name: "plan", color: COLORS.teal, keys: ["latestOffset", "getOffset", "getBatch", "queryPlanning"] },
  { name: "log", color: COLORS.violet, keys: ["walCommit", "commitOffsets"] },
];

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
}

function latest(values: readonly number[], format: (value: number) => string): string {
  const value = values.at(-1);
  return value === undefined || Number.isNaN(value) ? UNKNOWN : format(value);
}

/** Only those that say something about this query. `lateRows` is the run's total. */
export function queryTimelines(batches: readonly Progress[], lateRows: number): Timeline[] {
  const last = batches.at(-1);
  const hasState = last !== undefined && last.stateOperators.length > 0;
  const hasWatermark = batches.some(({ eventTime }) => eventTime?.watermark !== undefined);
  return [
    rates(batches.filter(({ numInputRows }) => numInputRows > 0)),
    durations(batches),
    ...(hasState ? [state(batches, last)] : [inputRows(batches)]),
    ...(hasWatermark ? [watermarkLag(batches)] : []),
    ...(hasWatermark && hasState ? [late(batches, lateRows)] : []),
    ...(batches.some((batch) => !Number.isNaN(offsetsBehind(batch))) ? [kafkaLag(batches)] : []),
  ];
}

/**
 * A batch without data only moves the watermark, and its zeros would turn the lines into a saw. The input rate is taken over
 * the time since the batch before: Spark's is over the last poll, which makes a file a second look like a flood.
 */
function rates(batches: readonly Progress[]): Timeline {
  const input = batches.map(({ numInputRows, timestamp }, at) =>
    at === 0 ? 0 : (1000 * numInputRows) / Math.max(1, Date.parse(timestamp) - Date.parse(batches[at - 1].timestamp)),
  );
  const processed = batches.map((batch) => batch.processedRowsPerSecond ?? 0);
  return {
    label: "Rows per second",
    value: batches.length > 0 ? `${latest(input.slice(1), shortNumber)} / ${latest(processed, shortNumber)}` : UNKNOWN,
    shape: "lines",
    series: [
      { name: "input", values: input, color: COLORS.blue },
      { name: "processing", values: processed, color: COLORS.teal },
    ],
  };
}

function durations(batches: readonly Progress[]): Timeline {
  const series = PHASES.map(({ name, color, keys }) => ({
    name,
    color,
    values: batches.map(({ durationMs }) => sum(keys.map((key) => durationMs[key] ?? 0))),
  }));
  const totals = batches.map(({ batchDuration }) => batchDuration);
  return { label: "Batch time", value: latest(totals, shortDuration), shape: "bars", series };
}

function single(label: string, values: number[], color: string, caption: string, format = shortNumber): Timeline {
  return { label, value: latest(values, format), caption, shape: "lines", series: [{ name: label, values, color }] };
}

function inputRows(batches: readonly Progress[]): Timeline {
  const values = batches.map(({ numInputRows }) => numInputRows);
  return { ...single("Input rows", values, COLORS.blue, "in each batch"), shape: "bars" };
}

function state(batches: readonly Progress[], last: Progress): Timeline {
  const values = batches.map(({ stateOperators }) => sum(stateOperators.map(({ numRowsTotal }) => numRowsTotal)));
  const bytes = sum(last.stateOperators.map(({ memoryUsedBytes }) => memoryUsedBytes));
  return single("State rows", values, COLORS.violet, shortBytes(bytes));
}

/** How far the watermark is behind the clock. Until the first event it stands at 1970, which says nothing. */
function watermarkLag(batches: readonly Progress[]): Timeline {
  const marked = batches
    .map(({ timestamp, eventTime }) => ({ now: Date.parse(timestamp), watermark: Date.parse(eventTime?.watermark ?? "") }))
    .filter(({ watermark }) => watermark > 0);
  const last = marked.at(-1);
  const values = marked.map(({ now, watermark }) => now - watermark);
  return single("Watermark lag", values, COLORS.teal, last ? `${clockTime(last.watermark)} UTC` : "not set yet", shortDuration);
}

function lateRowsOf({ stateOperators }: Progress): number {
  return sum(stateOperators.map(({ numRowsDroppedByWatermark }) => numRowsDroppedByWatermark));
}

function late(batches: readonly Progress[], total: number): Timeline {
  const timeline = single("Late rows", batches.map(lateRowsOf), COLORS.amber, "dropped in this run");
  return { ...timeline, value: shortNumber(total), shape: "bars" };
}

/** NaN if no source is Kafka. */
function offsetsBehind({ sources }: Progress): number {
  const lags = sources.flatMap(({ metrics }) => metrics?.maxOffsetsBehindLatest ?? []).map(Number);
  return lags.length > 0 ? Math.max(...lags) : Number.NaN;
}

function kafkaLag(batches: readonly Progress[]): Timeline {
  return single("Kafka lag", batches.map(offsetsBehind), COLORS.red, "offsets, worst partition");
}
