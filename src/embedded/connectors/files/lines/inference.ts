import type { PlainFile } from "./decode.js";
import { type Framing, walkRecords } from "./walk.js";

/** A pattern is worth compiling once this many records in a row have taught nothing. */
const STEADY_RECORDS = 64;
/** A longer one is slow to compile, and waits until this much text for each of its characters has been parsed. */
const LONG_PATTERN = 10_000;
const TEXT_WORTH_A_CHARACTER = 50;

/** Infers a schema from every record, but parses only those that could change it. */
export abstract class Inference {
  #steady = 0;
  #next: RegExp | undefined;
  #textBeforeNext = 0;
  #patterns: readonly RegExp[] = [];

  /** Returns whether the record changed the schema. */
  protected abstract learn(text: string, file: string): boolean;

  /** Matches lines that would not. */
  protected abstract settledLines(): RegExp | undefined;

  add(text: string, file: string): void {
    if (this.learn(text, file)) this.#steady = 0;
    else if (++this.#steady === STEADY_RECORDS) {
      this.#next = this.settledLines();
      const length = this.#next?.source.length ?? 0;
      this.#textBeforeNext = length > LONG_PATTERN ? length * TEXT_WORTH_A_CHARACTER : 0;
    }
    this.#textBeforeNext -= text.length;
    // Types only widen, so an older pattern stays true.
    if (this.#next && this.#textBeforeNext < 0) this.#patterns = [this.#next];
  }

  async addFile(file: PlainFile, framing: Framing, maySkip: () => boolean, signal: AbortSignal | undefined): Promise<void> {
    const record = (text: string): boolean => {
      this.add(text, file.name);
      return true;
    };
    await walkRecords(file, framing, { patterns: () => (maySkip() ? this.#patterns : []), record }, signal);
  }
}
