import { recordsOf } from "../rdd.js";
import { copyOf } from "../values.js";
import type { Input } from "./input.js";

/** The array does not outlive its process, so a position holds the last batch's records themselves. */
interface Position {
  readonly records: readonly unknown[];
}

export function queueInput(
  queue: readonly Iterable<unknown>[],
  oneAtATime: boolean,
  fallback: readonly unknown[],
): Input<Position> {
  let taken = 0;
  return {
    description: "queue",
    get state() {
      return `${Math.max(0, queue.length - taken)} waiting`;
    },
    open: async () => ({ records: [] }),
    async plan(_, from) {
      const next = queue.slice(taken, oneAtATime ? taken + 1 : undefined);
      taken += next.length;
      const records = next.length > 0 ? next.flatMap((batch) => recordsOf(batch, "Each element of the queue")) : fallback;
      return records.length > 0 ? { records } : from;
    },
    read: async (_, to) => copyOf(to.records as unknown[]),
  };
}
