/** Fetches ranges of offsets as record batches, through elections, restarts and retention. */
import type { Consumer } from "./consumer.js";
import { CODES, refusal, Transient } from "./errors.js";
import { EARLIEST, LATEST, type OffsetRange, partitionName } from "./offsets.js";
import { loadCodecs } from "./records/codecs.js";
import { RecordCursor } from "./records/decode.js";
import { surveyBatches } from "./records/layout.js";
import { type Fetched, fetch } from "./requests.js";
import { Slab } from "./slab.js";

/** A short range asks for little, since the broker would fill the answer with records beyond it. */
const BYTES_PER_OFFSET = 1024;
const LEAST_BYTES = 64 << 10;

export class Fetcher {
  readonly #consumer: Consumer;
  /** What is left, by partition. */
  readonly #ranges: Map<string, OffsetRange>;
  readonly #slabs = [new Slab(), new Slab()];

  /** No partition may come twice. */
  constructor(consumer: Consumer, ranges: readonly OffsetRange[]) {
    this.#consumer = consumer;
    this.#ranges = new Map(ranges.map((range) => [partitionName(range), range]));
  }

  get isDone(): boolean {
    return this.#ranges.size === 0;
  }

  /** One fetch from each leader. Await each call before the next, and finish with its cursors before the one after that. */
  next(): Promise<RecordCursor[]> {
    const cursors: RecordCursor[] = [];
    const [slab] = this.#slabs.reverse();
    return this.#consumer.cluster.persist(async () => {
      if (cursors.length === 0) await this.#round(cursors, slab.reset());
      return cursors;
    });
  }

  /** `cursors` keeps what arrived, even if a later step fails. */
  async #round(cursors: RecordCursor[], slab: Slab): Promise<void> {
    const { cluster, options } = this.#consumer;
    const ranges = [...this.#ranges.values()];
    const wanted = ranges.map(({ topic, partition, from, until }) => {
      const maxBytes = Math.min(options.partitionFetchBytes, LEAST_BYTES + (until - from) * BYTES_PER_OFFSET);
      return { topic, partition, offset: from, maxBytes };
    });
    const fetched = await cluster.askLeaders(wanted, (led) => fetch(led, options.fetchBytes, options.committedOnly, slab));
    const answers = new Map(fetched.map((answer) => [partitionName(answer), answer]));
    for (const range of ranges) {
      const answer = answers.get(partitionName(range));
      if (answer?.code === 0) await this.#take(range, answer, cursors);
      else if (!answer || answer.code === CODES.offsetOutOfRange) await this.#skipLost(range);
      else throw refusal(answer.code, `read ${partitionName(range)}`);
    }
    const isStuck = (range: OffsetRange): boolean => this.#ranges.get(partitionName(range)) === range;
    if (!ranges.every(isStuck)) return;
    for (const range of ranges) await this.#skipLost(range);
    if (ranges.every(isStuck))
      throw new Transient(
        `it gives no record of ${partitionName(ranges[0])} at ${ranges[0].from}, where a transaction may be open`,
      );
  }

  async #take(range: OffsetRange, { bytes, aborted }: Fetched, cursors: RecordCursor[]): Promise<void> {
    const { length, nextOffset, codecIds } = surveyBatches(bytes, range);
    if (nextOffset <= range.from) return;
    const codecs = await loadCodecs(codecIds);
    cursors.push(
      new RecordCursor(bytes.subarray(0, length), range, { aborted, codecs, checksCrcs: this.#consumer.options.checksCrcs }),
    );
    this.#advance(range, nextOffset);
  }

  /** Reports and passes over the offsets at the head of a range that its partition does not have. */
  async #skipLost(range: OffsetRange): Promise<void> {
    const name = partitionName(range);
    const offsetAt = async (time: number): Promise<number | undefined> =>
      (await this.#consumer.offsetsAt(new Map([[name, time]]), false)).get(name);
    const [first = 0, end = 0] = [await offsetAt(EARLIEST), await offsetAt(LATEST)];
    const resumed = Math.min(range.until, end <= range.from ? range.until : first);
    if (resumed <= range.from) return;
    const reason = `Could not read the offsets from ${range.from} up to ${resumed} of ${name}, which has those from ${first} up to ${end}.`;
    this.#consumer.reportLoss("COULD_NOT_READ_OFFSET_RANGE", reason);
    this.#advance(range, resumed);
  }

  #advance(range: OffsetRange, from: number): void {
    if (from < range.until) this.#ranges.set(partitionName(range), { ...range, from });
    else this.#ranges.delete(partitionName(range));
  }
}
