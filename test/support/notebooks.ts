import { execFile } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";

const ROOT = fileURLToPath(new URL("../..", import.meta.url));
/** A notebook that hangs must not outlive its test. */
const TIME_LIMIT_MS = 300_000;

export interface RanCell {
  readonly source: string;
  /** All that the cell printed and showed, as text. A live display gives its last frame. */
  readonly text: string;
  readonly html: string;
  /** The rows of the tables in `text`, headers included, each as its trimmed cells. */
  readonly rows: string[][];
}

export interface RanNotebook {
  readonly cells: RanCell[];
  /** The one code cell whose source holds this text. */
  cell(source: string): RanCell;
}

/**
 * Runs a tutorial such as `01-thermostat` through `millrace run`, alone in a temporary folder, and rejects if a cell fails.
 * `env` is added to the environment: `{ SPARK_REMOTE }` runs it on Spark. `edit` changes the file's text first.
 */
export async function runNotebook(
  name: string,
  env: Record<string, string> = {},
  edit = (text: string) => text,
): Promise<RanNotebook> {
  const folder = mkdtempSync(path.join(tmpdir(), "millrace-tutorial-"));
  const file = path.join(folder, `${name}.ipynb`);
  try {
    writeFileSync(file, edit(readFileSync(path.join(ROOT, "notebooks", `${name}.ipynb`), "utf8")));
    await promisify(execFile)(process.execPath, [path.join(ROOT, "dist/cli/main.js"), "run", file, "--output", file], {
      env: { ...process.env, TMPDIR: folder, TEMP: folder, ...env },
      timeout: TIME_LIMIT_MS,
      killSignal: "SIGKILL",
      maxBuffer: 2 ** 26,
    });
    const cells: RanCell[] = JSON.parse(readFileSync(file, "utf8"))
      .cells.filter((cell) => cell.cell_type === "code")
      .map(readCell);
    return { cells, cell: (source) => onlyCell(cells, source) };
  } finally {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }
}

function readCell({ source, outputs }): RanCell {
  const text = outputs.map((output) => output.text ?? output.data?.["text/plain"] ?? "").join("\n");
  const html = outputs.map((output) => output.data?.["text/html"] ?? "").join("\n");
  const lines: string[] = text.match(/^\|.*\|$/gm) ?? [];
  const rows = lines.map((line) => line.split("|").slice(1, -1));
  return { source: [source].flat().join(""), text, html, rows: rows.map((row) => row.map((value) => value.trim())) };
}

function onlyCell(cells: RanCell[], source: string): RanCell {
  const found = cells.filter((cell) => cell.source.includes(source));
  if (found.length !== 1) throw new Error(`${found.length} cells hold the text ${source}`);
  return found[0];
}
