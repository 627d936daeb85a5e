/** A source whose rows are sent to us and cannot be asked for again. An offset is a count of rows, and a crash loses those held. */
import type { DatumRow } from "../../plan/datum.js";
import type { Notice } from "../../plan/streaming.js";
import type { StructType } from "../../plan/types.js";
import type { Offset, Scan, SourceContext, StreamSource } from "./connector.js";
import { localScan } from "./local.js";

/** Once this much waits for a batch, reading stops. */
const MAX_WAITING_ROWS = 200_000;
const MAX_WAITING_SIZE = 16 * 1024 * 1024;

export interface Feed {
  readonly description: string;
  readonly schema: StructType;
  /** An error fails the query, after the rows before it. */
  readonly rows: AsyncIterable<readonly DatumRow[]>;
  /** What to say of the rows of an unfinished batch, after a restart. */
  lossNotice(count: number): Notice;
  close(): void;
}

/** The time on the query's clock, as a timestamp. */
export function arrivalTime(context: SourceContext): bigint {
  return BigInt(Math.floor(context.now())) * 1000n;
}

function sizeOf(row: DatumRow): number {
  let size = 0;
  for (const value of row) if (typeof value === "string" || value instanceof Uint8Array) size += value.length;
  return size;
}

export class HeldRows implements StreamSource {
  readonly description: string;
  readonly #feed: Feed;
  readonly #context: SourceContext;
  #waiting: DatumRow[] = [];
  #waitingSize = 0;
  /** Rows that have offsets and are not yet committed. The last one's offset is `#end`. */
  #planned: DatumRow[] = [];
  #end: number | undefined;
  #takesRows = true;
  #resume: (() => void) | undefined;
  #failure: unknown;

  constructor(feed: Feed, context: SourceContext) {
    this.description = feed.description;
    this.#feed = feed;
    this.#context = context;
    this.#receive().catch((error) => {
      this.#failure = error;
      context.wake();
    });
  }

  async freeze(): Promise<void> {
    this.#takesRows = false;
  }

  async latestOffset(start: Offset | undefined): Promise<Offset | undefined> {
    if (this.#waiting.length === 0) {
      if (this.#failure && (this.#end ?? start) === start) throw this.#failure;
      return this.#end ?? start;
    }
    this.#end = (this.#end ?? Number(start ?? 0)) + this.#waiting.length;
    this.#planned = this.#planned.concat(this.#waiting);
    this.#waiting = [];
    this.#waitingSize = 0;
    this.#resume?.();
    return this.#end;
  }

  async batch(start: Offset | undefined, end: Offset): Promise<Scan> {
    const rows = this.#planned.slice(this.#indexAfter(start), this.#indexAfter(end));
    const lost = Number(end) - Number(start ?? 0) - rows.length;
    if (lost > 0) this.#context.notify(this.#feed.lossNotice(lost));
    return localScan(this.#feed.schema, rows);
  }

  async commit(end: Offset): Promise<void> {
    this.#planned = this.#planned.slice(this.#indexAfter(end));
  }

  async close(): Promise<void> {
    this.#takesRows = false;
    this.#resume?.();
    this.#feed.close();
  }

  #indexAfter(offset: Offset | undefined): number {
    return Math.max(0, Number(offset ?? 0) - ((this.#end ?? 0) - this.#planned.length));
  }

  async #receive(): Promise<void> {
    for await (const rows of this.#feed.rows) {
      if (!this.#takesRows) return;
      for (const row of rows) {
        this.#waiting.push(row);
        this.#waitingSize += sizeOf(row);
      }
      if (rows.length > 0) this.#context.wake();
      if (this.#waiting.length < MAX_WAITING_ROWS && this.#waitingSize < MAX_WAITING_SIZE) continue;
      await new Promise<void>((resolve) => {
        this.#resume = resolve;
      });
    }
  }
}
