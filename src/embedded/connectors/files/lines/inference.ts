import type { PlainFile } from "./decode.js";
import { type Framing, walkRecords } from "./walk.js";

/** A pattern is worth compiling once this many records in a row have taught nothing. */
const STEADY_RECORDS = 64;

/** Infers a schema from every record, but parses only those that could change it. */
export abstract class Inference {
  #steady = 0;
  #patterns: readonly RegExp[] = [];

  /** Returns whether the record changed the schema. */
  protected abstract learn(text: string, file: string): boolean;

  /** Matches lines that would not. */
  protected abstract settledLines(): RegExp | undefined;

  add(text: string, file: string): void {
    // Types only widen, so an older pattern stays true.
    if (this.learn(text, file)) this.#steady = 0;
    else if (++this.#steady === STEADY_RECORDS) this.#patterns = [this.settledLines()].filter((pattern) => pattern !== undefined);
  }

  async addFile(file: PlainFile, framing: Framing, maySkip: () => boolean, signal: AbortSignal | undefined): Promise<void> {
    const record = (text: string): boolean => {
      this.add(text, file.name);
      return true;
    };
    await walkRecords(file, framing, { patterns: () => (maySkip() ? this.#patterns : []), record }, signal);
  }
}
