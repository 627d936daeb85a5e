import { accessSync, constants } from "node:fs";
import path from "node:path";
import { parseArgs, stripVTControlCharacters } from "node:util";
import { liveOutputs } from "../kernel/display/live-output.js";
import { KERNEL_SPEC, LANGUAGE_INFO } from "../kernel/info.js";
import { Notebook } from "../kernel/notebook.js";
import { Comms } from "../kernel/protocol/comms.js";
import { createFlags } from "../kernel/protocol/threads.js";
import type { Header, Json, Outgoing } from "../kernel/protocol/wire.js";
import { type Command, CommandError } from "./command.js";
import { type NotebookFile, OutputRecorder, readNotebook, writeNotebook } from "./notebook-file.js";

// Taken before the notebook redirects the process's streams.
const terminal = { stdout: process.stdout.write.bind(process.stdout), stderr: process.stderr.write.bind(process.stderr) };

export const main: Command = async (args) => {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: { output: { type: "string", short: "o" } },
  });
  if (positionals.length !== 1) throw new CommandError("Name one notebook.", { isUsage: true });
  const file = readNotebook(positionals[0]);
  const output = values.output && path.resolve(values.output);
  // Better to find out now than after an hour's work.
  if (output) accessSync(path.dirname(output), constants.W_OK);
  process.chdir(path.dirname(positionals[0]));
  // A reader that has gone, such as `head`, must not stop the run.
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);

  const recorder = new OutputRecorder();
  const publish = (message: Outgoing): void => {
    if (output) recorder.record(message);
    print(message);
  };
  const notebook = new Notebook({ publish, comms: new Comms(publish), flags: createFlags() });
  process.once("beforeExit", () => {
    terminal.stderr("millrace run: the cell is waiting for something that can no longer happen.\n");
    notebook.interrupt();
  });
  const succeeded = await runCells(file, notebook, recorder);
  await liveOutputs.redraw();
  liveOutputs.flush();
  file.metadata = { kernelspec: KERNEL_SPEC, ...file.metadata, language_info: LANGUAGE_INFO };
  if (output) writeNotebook(output, file);
  await notebook.shutdown();
  await Promise.all(Object.values(terminal).map((write) => new Promise((written) => write("", written))));
  return succeeded ? 0 : 1;
};

async function runCells(file: NotebookFile, notebook: Notebook, recorder: OutputRecorder): Promise<boolean> {
  const cells = file.cells.filter((cell) => cell.cell_type === "code");
  for (const cell of cells) Object.assign(cell, { outputs: [], execution_count: null });
  let count = 0;
  for (const cell of cells) {
    const code = [cell.source ?? ""].flat().join("");
    const tags = cell.metadata?.tags ?? [];
    if (code.trim() === "" || tags.includes("skip-execution")) continue;
    const id = String(++count);
    Object.assign(cell, { outputs: recorder.outputsOf(id), execution_count: count });
    const failure = await notebook.execute({
      code,
      count,
      silent: false,
      header: { msg_id: id } as Header,
      cellId: id,
      deletedCells: [],
    });
    if (failure && !tags.includes("raises-exception")) {
      terminal.stderr(`millrace run: the cell In [${count}] failed.\n`);
      return false;
    }
  }
  return true;
}

function print({ type, content }: Outgoing): void {
  const text = (content.data as Json | undefined)?.["text/plain"];
  if (type === "stream") terminal[content.name as keyof typeof terminal](String(content.text));
  else if (type === "error") terminal.stderr(`${stripVTControlCharacters((content.traceback as string[]).join("\n"))}\n`);
  else if ((type === "display_data" || type === "execute_result") && text) terminal.stdout(`${text}\n`);
}
