import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { inspect } from "node:util";
import type { Failure } from "../protocol/language.js";
import { OUR_FILES } from "./locations.js";
import { SourceError } from "./strip-types.js";

interface Position {
  readonly line: number;
  readonly column: number;
}

export interface CellSource {
  readonly label: string;
  readonly code: string;
  sourceMaps(): string[];
}

type RunningCell = Omit<CellSource, "sourceMaps">;

const FRAME = /^\s+at /;
const CELL_FRAME = /<cell-(\d+)>:(\d+):(\d+)/;
const MAX_CAUSES = 4;
const OUR_FOLDER = fileURLToPath(OUR_FILES);

export function isOurFrame(frame: string): boolean {
  return frame.includes(OUR_FILES) || frame.includes(OUR_FOLDER);
}

/** Describes errors in terms of the cells that the user wrote. */
export class Tracebacks {
  readonly #cells: CellSource[] = [];

  /** Returns the file name to run the cell under. */
  register(cell: CellSource): string {
    return `<cell-${this.#cells.push(cell) - 1}>`;
  }

  /** `running` is the cell that a syntax error belongs to. `callSite` is a stack to use if the error's own names no cell. */
  describe(error: unknown, running?: RunningCell, callSite?: string): Failure {
    try {
      if (error instanceof Error) return this.#describeError(error, running, callSite);
      return uncaught(typeof error === "string" ? error : inspect(error));
    } catch {
      // Reading it runs the user's getters, and a failure here would end the kernel.
      return uncaught("a value that cannot be shown");
    }
  }

  #describeError(error: Error, running: RunningCell | undefined, callSite = ""): Failure {
    const [ename, evalue] = [String(error.name), String(error.message)];
    const traceback = [`${red(ename)}: ${evalue}`];
    if (error instanceof SourceError && running) {
      traceback.push(...excerpt(running.code, error), `    at ${running.label}:${error.line}:${error.column}`);
    } else {
      const stack = String(error.stack);
      traceback.push(...this.#frames(CELL_FRAME.test(stack) ? stack : `${stack}\n${callSite}`));
    }
    let cause = causeOf(error);
    for (let depth = 0; cause instanceof Error && depth < MAX_CAUSES; depth++, cause = causeOf(cause)) {
      const frames = this.#frames(String(cause.stack));
      if (frames.length > 0 || !evalue.includes(cause.message))
        traceback.push(`Caused by ${cause.name}: ${cause.message}`, ...frames);
    }
    return { ename, evalue, traceback };
  }

  #frames(stack: string): string[] {
    const frames = stack
      .split("\n")
      .filter((line) => FRAME.test(line) && !isOurFrame(line) && !/[( ]node:|<anonymous>\)?$|\(index \d+\)$/.test(line));
    // Below the last of the user's frames there is only the machinery that called it.
    while (frames.at(-1)?.includes("node_modules")) frames.pop();
    let shown: string[] | undefined;
    const lines = frames.flatMap((frame) => {
      const match = CELL_FRAME.exec(frame);
      const cell = match && this.#cells[Number(match[1])];
      if (!cell) return [frame];
      const position = originalPosition(cell, { line: Number(match[2]), column: Number(match[3]) });
      if (!position) return [];
      shown ??= excerpt(cell.code, position);
      return [frame.replace(CELL_FRAME, `${cell.label}:${position.line}:${position.column}`)];
    });
    return [...(shown ?? []), ...lines];
  }
}

function uncaught(evalue: string): Failure {
  return { ename: "Uncaught", evalue, traceback: [`${red("Uncaught")} ${evalue}`] };
}

/** An AggregateError, such as Node's for a refused connection, often has no message but those of its errors. */
function causeOf(error: Error): unknown {
  return error.cause ?? (error instanceof AggregateError ? error.errors[0] : undefined);
}

function originalPosition(cell: CellSource, position: Position): Position | undefined {
  const maps: typeof import("@jridgewell/trace-mapping") = createRequire(import.meta.url)("@jridgewell/trace-mapping");
  let at = { line: position.line, column: position.column - 1 };
  if (at.line < 1) return undefined;
  for (const text of cell.sourceMaps()) {
    const map = new maps.TraceMap(text);
    let found = maps.originalPositionFor(map, at);
    if (found.line === null) found = maps.originalPositionFor(map, { ...at, bias: maps.LEAST_UPPER_BOUND });
    if (found.line === null) return undefined;
    at = found;
  }
  return { line: at.line, column: at.column + 1 };
}

function excerpt(code: string, { line, column }: Position): string[] {
  const text = code.split(/\r?\n/)[line - 1] ?? "";
  const gutter = String(line).padStart(4);
  return [`${gutter} | ${text}`, `${" ".repeat(gutter.length)} | ${text.slice(0, column - 1).replace(/[^\t]/g, " ")}${red("^")}`];
}

function red(text: string): string {
  return `\u001b[31m${text}\u001b[0m`;
}
