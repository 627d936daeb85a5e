// What the server keeps: `ids.json`, and for each batch a folder with `record.json` and `log`.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync } from "node:fs";
import path from "node:path";
import { CommandError } from "../command.js";
import { writeWhole } from "../write-whole.js";

const VERSION = 1;

export type EndState = "success" | "dead" | "killed";

/** It has neither the settings nor the arguments, so no secret is stored. */
export interface BatchRecord {
  readonly id: number;
  readonly name: string | null;
  readonly owner: string | null;
  readonly file: string;
  readonly submittedAt: string;
  /** Absent until the batch has ended. */
  readonly end?: { readonly state: EndState; readonly at: string };
}

function write(file: string, content: object): void {
  writeWhole(file, `${JSON.stringify({ version: VERSION, ...content }, null, 2)}\n`);
}

function read<T>(file: string): T {
  const damaged = new CommandError(`${file} is damaged. Restore it or delete it.`);
  const text = readFileSync(file, "utf8");
  let stored: T & { version: number };
  try {
    stored = JSON.parse(text);
  } catch {
    throw damaged;
  }
  if (stored?.version > VERSION) {
    throw new CommandError(
      `${file} has format ${stored.version}, and this version of Millrace reads up to ${VERSION}. Upgrade Millrace, or choose another --state.`,
    );
  }
  if (stored?.version !== VERSION) throw damaged;
  return stored;
}

export function readRecord(folder: string): BatchRecord {
  return read(path.join(folder, "record.json"));
}

export function writeRecord(folder: string, record: BatchRecord): void {
  write(path.join(folder, "record.json"), record);
}

export function ended(record: BatchRecord, state: EndState): BatchRecord {
  return { ...record, end: { state, at: new Date().toISOString() } };
}

/** The folder that `--state` names. */
export class RecordStore {
  readonly #root: string;
  readonly #idsFile: string;
  #nextId: number;

  constructor(root: string) {
    this.#root = root;
    this.#idsFile = path.join(root, "ids.json");
    const stored = existsSync(this.#idsFile) ? read<{ nextId: number }>(this.#idsFile).nextId : 0;
    this.#nextId = Math.max(stored, ...this.#ids().map((id) => id + 1));
  }

  /** The folders of the batches, oldest first. One without a record was being made, or removed, during a crash. */
  folders(): string[] {
    return this.#ids()
      .map((id) => path.join(this.#root, String(id)))
      .filter((folder) => existsSync(path.join(folder, "record.json")));
  }

  /** Returns the new batch's folder. An id is never used twice, even after its batch was deleted. */
  add(fields: Pick<BatchRecord, "name" | "owner" | "file">): string {
    const id = this.#nextId++;
    write(this.#idsFile, { nextId: this.#nextId });
    const folder = path.join(this.#root, String(id));
    mkdirSync(folder, { mode: 0o700 });
    writeRecord(folder, { id, ...fields, submittedAt: new Date().toISOString() });
    return folder;
  }

  remove(folder: string): void {
    rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
  }

  #ids(): number[] {
    return readdirSync(this.#root)
      .filter((name) => /^\d+$/.test(name))
      .map(Number)
      .sort((a, b) => a - b);
  }
}
