import type { SourceContext } from "../../connector.js";

const NAMED_FILES = 3;

/** A count of files, with the last few by name. */
class Tally {
  count = 0;
  readonly #latest: string[] = [];

  add(description: string): void {
    if (this.#latest.includes(description)) return;
    this.count++;
    if (this.#latest.push(description) > NAMED_FILES) this.#latest.shift();
  }

  toString(): string {
    const others = this.count - this.#latest.length;
    return this.#latest.join("; ") + (others > 0 ? `; and ${others.toLocaleString("en-US")} more` : "");
  }
}

const SKIP_REASONS = {
  hidden: "names that start with . or _ are hidden",
  pattern: "it does not match the path",
  filter: 'it does not match the option "pathGlobFilter"',
  subfolder: 'it is in a subfolder, which needs the option "recursiveFileLookup"',
  sameName: 'a file of that name has been read, and the option "fileNameOnly" is set',
  tooOld: 'it is older than the newest file by more than the option "maxFileAge"',
};

export type SkipReason = keyof typeof SKIP_REASONS;

const WRITE_ELSEWHERE =
  'Write each file under a name that starts with "." and rename it when it is complete, or set the option "settleTime".';

const WARNINGS = {
  FILE_CHANGED: (files: Tally) =>
    `A file is read only once, so what changed after that is missing from the results: ${files}. Give new data a new name. ${WRITE_ELSEWHERE}`,
  TEMPORARY_FILE: (files: Tally) =>
    `These files were read although they look unfinished, and will be read again if they are renamed: ${files}. ${WRITE_ELSEWHERE}`,
  SKIPPED_FILES: (files: Tally) => `Not read: ${files}.`,
  CLEAN_SOURCE_FAILED: (files: Tally) => `Read, but left in place: ${files}.`,
};

/** What a file source tells the user. Reports gather until `flush`, so that a flood of files makes one notice. */
export class SourceReports {
  readonly #context: SourceContext;
  readonly #path: string;
  readonly #tallies = new Map<keyof typeof WARNINGS, Tally>();
  readonly #due = new Set<keyof typeof WARNINGS>();
  readonly #ignored = new Tally();
  #waitingMessage: string | undefined;

  constructor(path: string, context: SourceContext) {
    this.#path = path;
    this.#context = context;
  }

  warn(code: keyof typeof WARNINGS, path: string, detail?: string): void {
    const tally = this.#tallies.get(code) ?? new Tally();
    this.#tallies.set(code, tally);
    const before = tally.count;
    tally.add(detail ? `${path} (${detail})` : path);
    if (tally.count > before) this.#due.add(code);
  }

  skip(path: string, reason: SkipReason): void {
    this.#ignored.add(`${path} (${SKIP_REASONS[reason]})`);
    // The other reasons are what the user asked for, and only worth telling while nothing is read at all.
    if (reason === "subfolder" || reason === "tooOld") this.warn("SKIPPED_FILES", path, SKIP_REASONS[reason]);
  }

  flush(hasReadFiles: boolean, settlingFiles: number): void {
    for (const code of this.#due) {
      this.#context.notify({ code, level: "warning", message: WARNINGS[code](this.#tallies.get(code) ?? new Tally()) });
    }
    this.#due.clear();
    const message = hasReadFiles ? undefined : this.#describeWait(settlingFiles);
    if (message === this.#waitingMessage) return;
    this.#waitingMessage = message;
    if (message) this.#context.notify({ code: "NO_FILES", level: "info", message });
    else this.#context.withdraw("NO_FILES");
  }

  #describeWait(settlingFiles: number): string {
    const settling =
      settlingFiles > 0 ? ` Waiting for the settle time of ${settlingFiles} file${settlingFiles > 1 ? "s" : ""}.` : "";
    const skipped = this.#ignored.count > 0 ? ` Skipped: ${this.#ignored}.` : "";
    return `No files have been read from ${this.#path} yet.${settling}${skipped}`;
  }
}
