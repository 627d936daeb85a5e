import type { Completions } from "../protocol/language.js";

export interface Help {
  readonly signature: string;
  readonly documentation: string;
}

/** All that the kernel asks of a TypeScript compiler. It never runs code. */
export interface Checker {
  /** Makes a cell's top-level names known to later questions. */
  remember(code: string): void;
  complete(code: string, cursor: number): Completions;
  help(code: string, cursor: number): Help | undefined;
  /** Type errors in the cell that was remembered last, each with its line. */
  problems(): string[];
}

export interface Question {
  readonly id: number;
  readonly method: keyof Checker;
  readonly args: readonly unknown[];
}

export interface Answer {
  readonly id: number;
  readonly result?: unknown;
}
