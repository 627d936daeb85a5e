import { readFileSync } from "node:fs";
import type { Json } from "../../kernel/protocol/wire.js";
import { CommandError } from "../command.js";
import { writeWhole } from "../write-whole.js";

export interface NotebookCell {
  readonly cell_type: string;
  readonly source: string | readonly string[];
  readonly metadata?: { readonly tags?: readonly string[] };
  execution_count?: number | null;
  outputs?: Json[];
}

/** An nbformat 4 document. Fields that are not named here are kept as they are. */
export interface NotebookFile {
  readonly nbformat: number;
  readonly cells: readonly NotebookCell[];
  metadata?: Json;
}

export function readNotebook(file: string): NotebookFile {
  let notebook: NotebookFile | null;
  try {
    notebook = JSON.parse(readFileSync(file, "utf8").replace(/^\uFEFF/, ""));
  } catch (error) {
    throw new CommandError(`Cannot read ${file} as a notebook: ${(error as Error).message}`);
  }
  if (notebook?.nbformat !== 4 || !Array.isArray(notebook.cells))
    throw new CommandError(`${file} is not a notebook in nbformat 4.`);
  return notebook;
}

/** The file may be the notebook that was run, so it is never left half written. */
export function writeNotebook(file: string, notebook: NotebookFile): void {
  writeWhole(file, `${JSON.stringify(notebook, null, 1)}\n`);
}
