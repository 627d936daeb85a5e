import { stripVTControlCharacters } from "node:util";
import { Notebook } from "../../kernel/notebook.js";
import { Comms } from "../../kernel/protocol/comms.js";
import { createFlags } from "../../kernel/protocol/threads.js";
import type { Header, Json, Outgoing } from "../../kernel/protocol/wire.js";
import { terminal } from "../terminal.js";
import type { NotebookFile } from "./file.js";
import type { OutputRecorder } from "./recorder.js";

/** A notebook whose outputs are printed, and also recorded if there is a `recorder`. */
export function openNotebook(recorder?: OutputRecorder): Notebook {
  const publish = (message: Outgoing): void => {
    recorder?.record(message);
    print(message);
  };
  return new Notebook({ publish, comms: new Comms(publish), flags: createFlags() });
}

/** Runs the cells in order, until `signal` is aborted. Resolves to the number of the one that failed, if one did. */
export async function runCells(
  file: NotebookFile,
  notebook: Notebook,
  { recorder, signal }: { recorder?: OutputRecorder; signal?: AbortSignal } = {},
): Promise<number | undefined> {
  const cells = file.cells.filter((cell) => cell.cell_type === "code");
  for (const cell of cells) Object.assign(cell, { outputs: [], execution_count: null });
  let count = 0;
  for (const cell of cells) {
    if (signal?.aborted) break;
    const code = [cell.source ?? ""].flat().join("");
    const tags = cell.metadata?.tags ?? [];
    if (code.trim() === "" || tags.includes("skip-execution")) continue;
    const id = String(++count);
    Object.assign(cell, { outputs: recorder?.outputsOf(id), execution_count: count });
    const failure = await notebook.execute({
      code,
      count,
      silent: false,
      header: { msg_id: id } as Header,
      cellId: id,
      deletedCells: [],
    });
    if (failure && !tags.includes("raises-exception")) return count;
  }
  return undefined;
}

function print({ type, content }: Outgoing): void {
  const text = (content.data as Json | undefined)?.["text/plain"];
  if (type === "stream") terminal[content.name as keyof typeof terminal](String(content.text));
  else if (type === "error") terminal.stderr(`${stripVTControlCharacters((content.traceback as string[]).join("\n"))}\n`);
  else if ((type === "display_data" || type === "execute_result") && text) terminal.stdout(`${text}\n`);
}
