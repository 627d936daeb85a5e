import type { Header, Json } from "./wire.js";

export interface Execution {
  readonly code: string;
  readonly count: number;
  readonly silent: boolean;
  readonly header: Header;
  /** The front end's id for the cell, if it has one. */
  readonly cellId?: string;
  /** Ids of the cells that were deleted since the last request. */
  readonly deletedCells: readonly string[];
  /** Asks the user for a line. Absent when the front end cannot answer. */
  readonly readLine?: (prompt: string, password: boolean) => Promise<string>;
}

export type Failure = { readonly ename: string; readonly evalue: string; readonly traceback: readonly string[] };

/** Offsets count UTF-16 units, as JavaScript does. */
export interface Completions {
  readonly matches: readonly { readonly text: string; readonly type: string }[];
  readonly start: number;
  readonly end: number;
}

export type Completeness =
  { readonly status: "complete" | "invalid" } | { readonly status: "incomplete"; readonly indent: string };

/** What the protocol needs of whatever runs the cells. */
export interface Language {
  /** Publishes the cell's outputs, its error among them. */
  execute(execution: Execution): Promise<Failure | undefined>;
  /** The value of one of a request's `user_expressions`, as a MIME bundle or a failure with its status. */
  evaluate(expression: string): Promise<Json>;
  complete(code: string, cursor: number): Promise<Completions>;
  /** A MIME bundle of help. */
  inspect(code: string, cursor: number): Promise<Json | undefined>;
  isComplete(code: string): Promise<Completeness>;
  interrupt(): void;
  shutdown(): Promise<void>;
}
