/** Splits a CSV record into values as Spark's parser does, odd quoting included. */
import type { CsvOptions } from "./options.js";

export type CsvSyntax = Pick<CsvOptions, "separator" | "quote" | "escape" | "trimsStart" | "trimsEnd" | "emptyValue">;

export interface Split {
  /** Null for an empty value without quotes. */
  readonly values: (string | null)[];
  /** Where the record's line ending, or the text, begins or ends. */
  readonly end: number;
  /** What went wrong with quotes, though Spark reads on. */
  readonly oddity?: "unclosed" | "doubled";
}

function trimEnd(text: string): string {
  let end = text.length;
  while (end > 0 && text[end - 1] <= " ") end--;
  return text.slice(0, end);
}

class Splitter {
  oddity: Split["oddity"];

  constructor(
    readonly text: string,
    public at: number,
    readonly syntax: CsvSyntax,
    readonly lineEnd: string | undefined,
  ) {}

  value(): string | null {
    const { text, syntax } = this;
    if (syntax.trimsStart) this.#skipSpace();
    if (text[this.at] === syntax.quote) return this.#quoted() || syntax.emptyValue;
    return this.#rest("") || null;
  }

  atSeparator(): boolean {
    return this.text.startsWith(this.syntax.separator, this.at);
  }

  #atBoundary(): boolean {
    const { text, at, lineEnd } = this;
    return at >= text.length || this.atSeparator() || (lineEnd !== undefined && text.startsWith(lineEnd, at));
  }

  #skipSpace(): void {
    while (this.text[this.at] <= " " && !this.#atBoundary()) this.at++;
  }

  /** `start`, and all that follows up to the next separator. */
  #rest(start: string): string {
    const from = this.at;
    while (!this.#atBoundary()) this.at++;
    const value = start + this.text.slice(from, this.at);
    return this.syntax.trimsEnd ? trimEnd(value) : value;
  }

  /** After a quote that closes nothing, Spark gives the value its opening quote back and reads to the next separator. */
  #strayQuote(value: string): string {
    const { quote } = this.syntax;
    const from = this.at;
    this.#skipSpace();
    if (this.#atBoundary()) return value;
    return this.#rest(quote + value + quote + this.text.slice(from, this.at));
  }

  #quoted(): string {
    const { text } = this;
    const { quote, escape: escapeMark } = this.syntax;
    let value = "";
    let pending: "quote" | "escape" | undefined;
    let strayed = false;
    for (this.at++; this.at < text.length; this.at++) {
      const char = text[this.at];
      if (pending === "quote") {
        if (char === quote) {
          value += quote;
          if (escapeMark === quote) pending = undefined;
          else this.oddity = "doubled";
        } else if (char === escapeMark) {
          value += quote + char;
          pending = "escape";
          strayed = true;
        } else return this.#strayQuote(value);
      } else if (pending === "escape") {
        value += char === quote || char === escapeMark ? char : escapeMark + char;
        pending = undefined;
      } else if (char === quote) pending = "quote";
      else if (char === escapeMark) pending = "escape";
      else value += char;
      if (strayed && (char === quote || char === escapeMark) && text.startsWith(this.syntax.separator, this.at + 1)) {
        this.at++;
        return value;
      }
    }
    if (pending !== "quote") this.oddity = "unclosed";
    return value;
  }
}

/** Splits the record at `from`. With a `lineEnd`, it ends at the first one outside quotes; without, at the end of the text. */
export function splitCsv(text: string, syntax: CsvSyntax, from = 0, lineEnd?: string): Split {
  const splitter = new Splitter(text, from, syntax, lineEnd);
  const values = [splitter.value()];
  while (splitter.atSeparator()) {
    splitter.at += syntax.separator.length;
    values.push(splitter.value());
  }
  return { values, end: splitter.at, oddity: splitter.oddity };
}
