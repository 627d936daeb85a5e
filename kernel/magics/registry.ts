import type { Cell } from "../cells/cell.js";
import { UsageError } from "../usage-error.js";
import { parseArguments } from "./arguments.js";
import { bash } from "./bash.js";
import { configure } from "./configure.js";
import { helpFor } from "./help.js";
import { info } from "./info.js";
import { logs } from "./logs.js";
import type { Magic, Workspace } from "./magic.js";
import { sql } from "./sql.js";
import { streams } from "./streams.js";

export const MAGICS: readonly Magic[] = [configure, sql, streams, info, logs, bash, helpFor(() => MAGICS)];

export interface MagicCall {
  readonly name: string;
  readonly magic: Magic | undefined;
  /** The offset in the cell just after the name. */
  readonly end: number;
}

/** A magic starts its cell, with one percent sign or two. */
export function findMagicCall(code: string): MagicCall | undefined {
  const match = /^\s*%%?(\w*)/.exec(code);
  if (!match) return undefined;
  return { name: match[1], magic: MAGICS.find(({ name }) => name === match[1]), end: match[0].length };
}

export function runMagic({ name, magic, end }: MagicCall, cell: Cell, workspace: Workspace): unknown {
  if (!magic)
    throw new UsageError(`There is no magic %%${name}. The magics are ${MAGICS.map((known) => `%%${known.name}`).join(", ")}.`);
  return magic.run({ ...parseArguments(magic, cell.code, end), cell }, workspace);
}
