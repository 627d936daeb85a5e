import { appendFileSync, closeSync, existsSync, fstatSync, openSync, readSync } from "node:fs";
import path from "node:path";
import type { Readable } from "node:stream";
import { stripVTControlCharacters } from "node:util";
import { maskKnownSecrets } from "../../kernel/spark/secrets.js";
import type { Conf } from "../job/job.js";
import { writeWhole } from "../write-whole.js";

const KEPT_LINES = 1000;
const LONGEST_LINE = 2000;
/** A line is masked before it is cut, so that no cut leaves half of a secret showing. */
const LONGEST_UNCUT_LINE = 16 * LONGEST_LINE;
const MOST_BYTES_IN_LINE = 3 * (LONGEST_LINE + 2);

/** The last lines of the log in a batch's folder. */
export function readLog(folder: string, count = KEPT_LINES): string[] {
  const file = path.join(folder, "log");
  if (!existsSync(file)) return [];
  const descriptor = openSync(file, "r");
  try {
    const { size } = fstatSync(descriptor);
    const tail = Buffer.alloc(Math.min(size, (count + 1) * MOST_BYTES_IN_LINE));
    readSync(descriptor, tail, 0, tail.length, size - tail.length);
    return tail
      .toString()
      .split("\n")
      .slice(-count - 1, -1);
  } finally {
    closeSync(descriptor);
  }
}

/** Writes a batch's log, without its secrets, and drops the oldest lines. */
export class BatchLog {
  readonly #folder: string;
  readonly #conf: Conf;
  #lines = 0;

  constructor(folder: string, conf: Conf = {}) {
    this.#folder = folder;
    this.#conf = conf;
  }

  write(text: string): void {
    this.#append(text.replace(/\n$/, "").split("\n"));
  }

  capture(output: Readable): void {
    let unfinished = "";
    output.setEncoding("utf8").on("data", (text: string) => {
      const lines = (unfinished + text).split("\n").map((line) => line.slice(0, LONGEST_UNCUT_LINE));
      unfinished = lines.pop() as string;
      this.#append(lines);
    });
    output.on("end", () => this.#append(unfinished ? [unfinished] : []));
  }

  #append(lines: readonly string[]): void {
    const shown = lines.slice(-KEPT_LINES).map((line) => {
      const masked = maskKnownSecrets(stripVTControlCharacters(line).replace(/\r$/, ""), this.#conf);
      return masked.length > LONGEST_LINE ? `${masked.slice(0, LONGEST_LINE)}…\n` : `${masked}\n`;
    });
    const file = path.join(this.#folder, "log");
    try {
      appendFileSync(file, shown.join(""));
      this.#lines += shown.length;
      if (this.#lines < 2 * KEPT_LINES) return;
      writeWhole(file, `${readLog(this.#folder).join("\n")}\n`);
      this.#lines = KEPT_LINES;
    } catch {
      // A full disk costs the job its log, but does not end it.
    }
  }
}
