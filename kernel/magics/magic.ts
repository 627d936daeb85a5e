import type { Cell } from "../cells/cell.js";
import type { Contexts } from "../spark/contexts.js";
import type { SessionLog } from "../spark/log.js";
import type { Queries } from "../spark/queries.js";
import type { Session } from "../spark/session.js";

/** What a magic can reach. */
export interface Workspace {
  readonly session: Session;
  readonly queries: Queries;
  readonly contexts: Contexts;
  readonly log: SessionLog;
  /** Gives cells a variable. `type` is TypeScript, for completion. */
  bind(name: string, value: unknown, type: string): void;
}

export interface Flag {
  readonly short?: string;
  /** What to call its value in help. A flag without one is a switch. */
  readonly value?: string;
  readonly help: string;
}

export interface MagicInput {
  /** By long name. */
  readonly flags: Readonly<Record<string, string | boolean | undefined>>;
  /** The other words of the first line, for a magic without a body. */
  readonly words: readonly string[];
  readonly body: string;
  /** The line of the cell on which the body starts, from 1. */
  readonly bodyLine: number;
  readonly cell: Cell;
}

export interface Magic {
  readonly name: string;
  readonly summary: string;
  readonly example: string;
  readonly flags?: Readonly<Record<string, Flag>>;
  /** Text after the flags is its body. Without one, it takes as many words as `maxWords`. */
  readonly hasBody?: boolean;
  readonly maxWords?: number;
  /** Throwing fails the cell. A returned value is shown as the cell's result. */
  run(input: MagicInput, workspace: Workspace): unknown;
}

/** A value that is shown as the given MIME bundle. */
export function shownAs(bundle: object): object {
  return { [Symbol.for("Jupyter.display")]: () => bundle };
}
