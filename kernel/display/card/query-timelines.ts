// A query's timelines, from the progress records that both back ends give.
import type { StreamingQueryProgress as Progress } from "../../../src/index.js";
import { clockTime, shortBytes, shortDuration, shortNumber } from "../figures.js";
import { COLORS } from "../palette.js";
import { figure, latest } from "./timeline.js";
import type { Timeline } from "./view.js";

const PHASES = [
  { name: "run", color: COLORS.blue, keys: ["addBatch"] },
  { name: "plan", color: COLORS.teal, keys: ["latestOffset", "getOffset", "getBatch", "queryPlanning"] },
  { name: "log", color: COLORS.violet, keys: ["walCommit", "commitOffsets"] },
];

function sum(values: readonly number[]): number {
  return values.reduce((total, value) => total + value, 0);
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
  const input = batches.slice(1).map(({ numInputRows, timestamp }, before) => {
    const elapsedMs = Date.parse(timestamp) - Date.parse(batches[before].timestamp);
    return (1000 * numInputRows) / Math.max(1, elapsedMs);
  });
  const processed = batches.map((batch) => batch.processedRowsPerSecond ?? 0);
  return {
    label: "Rows per second",
    value: `${latest(input, shortNumber)} / ${latest(processed, shortNumber)}`,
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

function inputRows(batches: readonly Progress[]): Timeline {
  const values = batches.map(({ numInputRows }) => numInputRows);
  return figure("Input rows", values, { shape: "bars", color: COLORS.blue, caption: "in each batch" });
}

function state(batches: readonly Progress[], last: Progress): Timeline {
  const values = batches.map(({ stateOperators }) => sum(stateOperators.map(({ numRowsTotal }) => numRowsTotal)));
  const bytes = sum(last.stateOperators.map(({ memoryUsedBytes }) => memoryUsedBytes));
  return figure("State rows", values, { color: COLORS.violet, caption: shortBytes(bytes) });
}

/** How far the watermark is behind the clock. Until the first event it stands at 1970, which says nothing. */
function watermarkLag(batches: readonly Progress[]): Timeline {
  const marked = batches
    .map(({ timestamp, eventTime }) => ({ now: Date.parse(timestamp), watermark: Date.parse(eventTime?.watermark ?? "") }))
    .filter(({ watermark }) => watermark > 0);
  const last = marked.at(-1);
  const values = marked.map(({ now, watermark }) => now - watermark);
  const caption = last ? `${clockTime(last.watermark)} UTC` : "not set yet";
  return figure("Watermark lag", values, { color: COLORS.teal, caption, format: shortDuration });
}

function lateRowsOf({ stateOperators }: Progress): number {
  return sum(stateOperators.map(({ numRowsDroppedByWatermark }) => numRowsDroppedByWatermark));
}

function late(batches: readonly Progress[], total: number): Timeline {
  const timeline = figure("Late rows", batches.map(lateRowsOf), {
    shape: "bars",
    color: COLORS.amber,
    caption: "dropped in this run",
  });
  return { ...timeline, value: shortNumber(total) };
}

/** NaN if no source is Kafka. */
function offsetsBehind({ sources }: Progress): number {
  const lags = sources.flatMap(({ metrics }) => metrics?.maxOffsetsBehindLatest ?? []).map(Number);
  return lags.length > 0 ? Math.max(...lags) : Number.NaN;
}

function kafkaLag(batches: readonly Progress[]): Timeline {
  return figure("Kafka lag", batches.map(offsetsBehind), { color: COLORS.red, caption: "offsets, worst partition" });
}
