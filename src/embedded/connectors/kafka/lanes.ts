/** A read is cut into lanes. One DuckDB thread takes a whole lane, so that it sees a partition's records in order, as a Spark task does. */
import type { Consumer } from "../../../clients/kafka/consumer.js";
import { Fetcher } from "../../../clients/kafka/fetch.js";
import type { OffsetRange } from "../../../clients/kafka/offsets.js";
import type { RecordBlock } from "../../../clients/kafka/records/block.js";
import type { RecordCursor } from "../../../clients/kafka/records/decode.js";

/** Smaller ranges share a lane, and so a request. */
const LANE_OFFSETS = 100_000;

/** Spark's options that let several threads read one partition. */
export interface Splitting {
  readonly minPartitions: number | undefined;
  readonly maxRecordsPerPartition: number | undefined;
}

/** Pieces are never so small that two of a partition would share a lane. */
function split(range: OffsetRange, largest: number): OffsetRange[] {
  const size = range.until - range.from;
  const count = Math.max(1, Math.min(Math.ceil(size / largest), Math.floor(size / LANE_OFFSETS)));
  const cut = (piece: number): number => range.from + Math.floor((size * piece) / count);
  return Array.from({ length: count }, (_, piece) => ({ ...range, from: cut(piece), until: cut(piece + 1) }));
}

export function offsetCount(ranges: readonly OffsetRange[]): number {
  return ranges.reduce((sum, { from, until }) => sum + until - from, 0);
}

export function cutIntoLanes(
  ranges: readonly OffsetRange[],
  { minPartitions = 0, maxRecordsPerPartition }: Splitting,
): OffsetRange[][] {
  const total = offsetCount(ranges);
  const largest = Math.min(maxRecordsPerPartition ?? total, minPartitions > ranges.length ? total / minPartitions : total);
  const lanes: OffsetRange[][] = [];
  let room = 0;
  for (const piece of ranges.flatMap((range) => split(range, largest))) {
    if (room <= 0) {
      lanes.push([]);
      room = LANE_OFFSETS;
    }
    lanes.at(-1)?.push(piece);
    room -= piece.until - piece.from;
  }
  return lanes;
}

/** Fetches one answer ahead of its reader, and no further. It starts at once. */
export class Lane {
  readonly #fetcher: Fetcher;
  #current: RecordCursor[] = [];
  #ahead: RecordCursor[] | undefined;
  #fetching: Promise<void> | undefined;
  #failure: { readonly error: unknown } | undefined;

  constructor(consumer: Consumer, ranges: readonly OffsetRange[]) {
    this.#fetcher = new Fetcher(consumer, ranges);
    this.#fetchAhead();
  }

  /** Settles when the fetch that is under way has ended, however it did. */
  async arrival(): Promise<void> {
    await this.#fetching;
  }

  /** Fills the block and says which range it is from, unless there is nothing yet, or nothing more. */
  fill(block: RecordBlock): OffsetRange | "waiting" | "done" {
    for (;;) {
      const [cursor] = this.#current;
      if (cursor?.fill(block)) return cursor.range;
      if (cursor) this.#current.shift();
      else if (this.#failure) throw this.#failure.error;
      else if (!this.#ahead) return this.#fetching ? "waiting" : "done";
      else {
        [this.#current, this.#ahead] = [this.#ahead, undefined];
        this.#fetchAhead();
      }
    }
  }

  #fetchAhead(): void {
    if (this.#fetcher.isDone) return;
    this.#fetching = this.#fetcher.next().then(
      (cursors) => {
        [this.#ahead, this.#fetching] = [cursors, undefined];
      },
      (error) => {
        this.#failure = { error };
      },
    );
  }
}
