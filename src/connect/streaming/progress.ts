import type { SourceProgress, StreamingQueryProgress } from "../../plan/streaming.js";

type Rates = Pick<SourceProgress, "inputRowsPerSecond" | "processedRowsPerSecond">;

/** Spark writes a rate that is not finite as a string, or leaves it out. */
function ratesOf(sources: readonly Rates[]): Rates {
  const rates = (["inputRowsPerSecond", "processedRowsPerSecond"] as const).map(
    (name) => [name, sources.reduce((sum, source) => sum + Number(source[name]), 0)] as const,
  );
  return Object.fromEntries(rates.filter(([, rate]) => Number.isFinite(rate)));
}

function offsetOf(offset: unknown): unknown {
  try {
    return typeof offset === "string" ? JSON.parse(offset) : (offset ?? null);
  } catch {
    return offset;
  }
}

function unlessEmpty<T extends object>(name: string, map: T | undefined): Record<string, T> {
  return map && Object.keys(map).length ? { [name]: map } : {};
}

/** One shape for both of Spark's: polled progress has no totals and holds its offsets as JSON text. */
export function normalizeProgress(raw: StreamingQueryProgress): StreamingQueryProgress {
  const sources = raw.sources.map((source) => ({
    description: source.description,
    startOffset: offsetOf(source.startOffset),
    endOffset: offsetOf(source.endOffset),
    latestOffset: offsetOf(source.latestOffset),
    numInputRows: source.numInputRows,
    ...ratesOf([source]),
    ...unlessEmpty("metrics", source.metrics),
  }));
  return {
    id: raw.id,
    runId: raw.runId,
    name: raw.name ?? null,
    timestamp: raw.timestamp,
    batchId: raw.batchId,
    batchDuration: raw.batchDuration,
    numInputRows: sources.reduce((sum, source) => sum + source.numInputRows, 0),
    ...ratesOf(sources),
    durationMs: raw.durationMs,
    ...unlessEmpty("eventTime", raw.eventTime),
    stateOperators: raw.stateOperators.map((operator) => ({ ...operator, customMetrics: operator.customMetrics ?? {} })),
    sources,
    sink: {
      description: raw.sink.description,
      numOutputRows: raw.sink.numOutputRows,
      ...unlessEmpty("metrics", raw.sink.metrics),
    },
  };
}
