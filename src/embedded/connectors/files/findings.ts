import type { Notice } from "../../../plan/streaming.js";
import { type Hint, misfitHint } from "../../formats/hints.js";
import { type Problem, sampleOf } from "../../formats/record.js";

const MOST_PROBLEMS_DIAGNOSED = 1000;

function plural(count: number, noun: string): string {
  return `${count.toLocaleString("en-US")} ${noun}${count === 1 ? "" : "s"}`;
}

/** What a read noticed in its files: malformed rows, and signs that the options do not suit them. */
export class Findings {
  readonly #hints = new Map<string, string>();
  readonly #files = new Set<string>();
  #count = 0;
  #first = "";
  #fate = "";

  /** The first hint with each code is kept. */
  hint(file: string, hint: Hint | undefined): void {
    if (hint && !this.#hints.has(hint.code)) this.#hints.set(hint.code, `${file} ${hint.message}`);
  }

  malformed(file: string, text: string, problem: Problem, dropped: boolean): void {
    if (this.#count++ === 0) this.#first = `${file}, where ${problem.reason}: ${sampleOf(text)}`;
    this.#fate = dropped ? "dropped" : "read with nulls";
    this.#files.add(file);
    if (this.#count <= MOST_PROBLEMS_DIAGNOSED) this.hint(file, misfitHint(problem));
  }

  notices(): Notice[] {
    const hints = [...this.#hints].map(([code, message]): Notice => ({ code, level: "warning", message }));
    if (this.#count === 0) return hints;
    const where = this.#files.size > 1 ? ` in ${plural(this.#files.size, "file")}` : "";
    const message = `${plural(this.#count, "malformed row")}${where} ${this.#count === 1 ? "was" : "were"} ${this.#fate}. The first is in ${this.#first}`;
    return [{ code: "MALFORMED_ROWS", level: "warning", message, rowCount: this.#count }, ...hints];
  }
}
