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
    const next = (mark: string | undefined): number => {
      const at = mark === undefined ? -1 : this.text.indexOf(mark, from);
      return at < 0 ? this.text.length : at;
    };
    this.at = Math.min(next(this.syntax.separator), next(this.lineEnd));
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
    // A quote that ends the text is itself.
    if (++this.at === text.length) return quote;
    if (text.startsWith(quote + this.syntax.separator, this.at)) {
      this.at++;
      return "";
    }
    let value = "";
    // The quote or escape whose meaning the next character decides. With no escape, Spark acts as if one came first.
    let pending: string | undefined = escapeMark ? undefined : "";
    for (; this.at < text.length; this.at++) {
      const char = text[this.at];
      const isMark = char === quote || char === escapeMark;
      if (pending === escapeMark && isMark) {
        value += char;
        pending = escapeMark ? undefined : "";
      } else if (pending === quote && char === quote) {
        value += quote;
        this.oddity = "doubled";
      } else if (pending === quote) return char === escapeMark ? this.#rest(value + quote) : this.#strayQuote(value);
      else {
        value += (pending ?? "") + (isMark ? "" : char);
        pending = isMark ? char : undefined;
      }
    }
    if (pending !== quote) this.oddity = "unclosed";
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
