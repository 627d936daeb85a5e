// The process in which `millrace run` runs a notebook: `node runner.js NOTEBOOK [OUTPUT]`.
// It is one of its own so that it can start with a larger thread pool, and be killed if a cell spins.
import path from "node:path";
import { KERNEL_SPEC, LANGUAGE_INFO } from "../../kernel/info.js";
import { onStopRequest, statusOfSignal } from "../signals.js";
import { flushTerminal, ignoreClosedOutput, terminal } from "../terminal.js";
import { openNotebook, runCells } from "./cells.js";
import { readNotebook, writeNotebook } from "./file.js";
import { OutputRecorder } from "./recorder.js";

const [source, output] = process.argv.splice(2);
const file = readNotebook(source);
process.chdir(path.dirname(source));
ignoreClosedOutput();

const recorder = output ? new OutputRecorder() : undefined;
const notebook = openNotebook(recorder);
const stopping = new AbortController();
let status = 0;

onStopRequest((signal) => {
  status ||= statusOfSignal(signal);
  stopping.abort();
  notebook.interrupt();
});
process.once("beforeExit", () => {
  fail("the cell is waiting for something that can no longer happen.");
  stopping.abort();
  notebook.interrupt();
});

try {
  const failed = await runCells(file, notebook, { recorder, signal: stopping.signal });
  if (failed) fail(`the cell In [${failed}] failed.`);
  if (output) await save(output);
} catch (error) {
  fail((error as Error).message);
}
await notebook.shutdown().catch((error) => fail(error.message));
await flushTerminal();
process.exit(status);

async function save(target: string): Promise<void> {
  await notebook.sendLastFrames();
  file.metadata = { kernelspec: KERNEL_SPEC, ...file.metadata, language_info: LANGUAGE_INFO };
  writeNotebook(target, file);
}

function fail(reason: string): void {
  terminal.stderr(`millrace run: ${reason}\n`);
  status ||= 1;
}
