import { accessSync, constants } from "node:fs";
import path from "node:path";
import { parseArgs } from "node:util";
import { liveOutputs } from "../kernel/display/live-output.js";
import { KERNEL_SPEC, LANGUAGE_INFO } from "../kernel/info.js";
import { type Command, CommandError } from "./command.js";
import { OutputRecorder, readNotebook, writeNotebook } from "./notebook-file.js";
import { openNotebook, runCells } from "./notebook-run.js";
import { flushTerminal, ignoreClosedOutput, terminal } from "./terminal.js";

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
  ignoreClosedOutput();

  const recorder = output ? new OutputRecorder() : undefined;
  const notebook = openNotebook(recorder);
  process.once("beforeExit", () => {
    terminal.stderr("millrace run: the cell is waiting for something that can no longer happen.\n");
    notebook.interrupt();
  });
  const failed = await runCells(file, notebook, recorder);
  if (failed) terminal.stderr(`millrace run: the cell In [${failed}] failed.\n`);
  await liveOutputs.redraw();
  liveOutputs.flush();
  file.metadata = { kernelspec: KERNEL_SPEC, ...file.metadata, language_info: LANGUAGE_INFO };
  if (output) writeNotebook(output, file);
  await notebook.shutdown();
  await flushTerminal();
  return failed ? 1 : 0;
};
