/** Spark's arithmetic on a stream's offsets. */

import { javaDouble } from "../../plan/text.js";
import type { OffsetMap } from "./offsets.js";

/** How far each partition of `end` lies beyond `start`. */
export function distances(start: OffsetMap, end: OffsetMap): number[] {
  return [...end].map(([name, offset]) => Math.max(0, offset - (start.get(name) ?? 0)));
}

export function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

/** Shares `limit` among the partitions in proportion to what they hold. One that holds anything gets at least one offset. */
export function limitOffsets(start: OffsetMap, end: OffsetMap, limit: number): OffsetMap {
  const sizes = distances(start, end);
  const total = sum(sizes);
  return new Map(
    [...end].map(([name, offset], i) => {
      const share = sizes[i] && Math.max(1, Math.floor(limit * (sizes[i] / total)));
      return [name, offset - Math.max(0, sizes[i] - share)];
    }),
  );
}

export function lagMetrics(consumed: OffsetMap, latest: OffsetMap): Record<string, string> | undefined {
  const lags = distances(consumed, latest).sort((a, b) => a - b);
  if (lags.length === 0) return undefined;
  return {
    avgOffsetsBehindLatest: javaDouble(sum(lags) / lags.length),
    maxOffsetsBehindLatest: String(lags.at(-1)),
    minOffsetsBehindLatest: String(lags[0]),
  };
}
