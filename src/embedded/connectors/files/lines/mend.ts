/** Gives DuckDB a file that it reads exactly as Spark would: the file itself, or a copy with the odd records parsed. */
import { closeSync, mkdirSync, openSync, writeFileSync } from "node:fs";
import { dirname } from "node:path";
import { setImmediate } from "node:timers/promises";
import { SparkError } from "../../../../plan/errors.js";
import { diskError } from "../../../storage/local-errors.js";
import type { PlainFile } from "./decode.js";
import type { LinePlan } from "./line-plan.js";
import type { Piece } from "./vet.js";
import { readBytes, type Span, type Visitor, walkRecords } from "./walk.js";

export interface Mended {
  readonly path: string;
  readonly hasParsedRows: boolean;
  readonly longestLine: number;
}

const BUFFER_BYTES = 1 << 20;

/** The copy. Until something has to differ it is only a count of the bytes that are as in the original. */
class Copy {
  #descriptor: number | undefined;
  #buffer = Buffer.alloc(0);
  #buffered = 0;
  #unchanged = 0;

  constructor(
    readonly file: PlainFile,
    readonly path: string,
    readonly preamble: string,
  ) {}

  get exists(): boolean {
    return this.#descriptor !== undefined;
  }

  begin(): void {
    if (this.exists) return;
    mkdirSync(dirname(this.path), { recursive: true, mode: 0o700 });
    this.#descriptor = openSync(this.path, "wx", 0o600);
    this.#buffer = Buffer.allocUnsafe(BUFFER_BYTES);
    if (this.#unchanged === 0) this.add(this.preamble);
    this.keepSpan({ path: this.file.path, start: 0, end: this.#unchanged });
  }

  keepSpan({ path, start, end }: Span): void {
    if (!this.exists) this.#unchanged += end - start;
    else for (let at = start; at < end; at += BUFFER_BYTES) this.keep(readBytes(path, at, Math.min(BUFFER_BYTES, end - at)));
  }

  keep(bytes: Buffer): void {
    if (!this.exists) this.#unchanged += bytes.length;
    else if (this.#hasRoom(bytes.length)) this.#buffered += bytes.copy(this.#buffer, this.#buffered);
    else writeFileSync(this.#descriptor as number, bytes);
  }

  add(text: string): void {
    if (this.#hasRoom(text.length * 3)) this.#buffered += this.#buffer.write(text, this.#buffered);
    else writeFileSync(this.#descriptor as number, text);
  }

  flush(): void {
    if (this.#buffered) writeFileSync(this.#descriptor as number, this.#buffer.subarray(0, this.#buffered));
    this.#buffered = 0;
  }

  close(): void {
    if (this.#descriptor !== undefined) closeSync(this.#descriptor);
  }

  #hasRoom(bytes: number): boolean {
    if (this.#buffered + bytes > BUFFER_BYTES) this.flush();
    return bytes < BUFFER_BYTES;
  }
}

export interface MendRequest {
  readonly file: PlainFile;
  readonly pieces: readonly Piece[];
  readonly plan: LinePlan;
  /** Where to put a copy. Its folder is made if need be. */
  readonly copyPath: string;
  /** Copies even a clean file, in case it is still being written. */
  readonly alwaysCopies: boolean;
  readonly signal?: AbortSignal;
}

export async function mend({ file, pieces, plan, copyPath, alwaysCopies, signal }: MendRequest): Promise<Mended> {
  const { header, line } = plan.native;
  const { lineEnd } = file;
  const copy = new Copy(file, copyPath, header ? header.standIn + lineEnd : "");
  const parser = plan.parser(file);
  const patterns = plan.native.patterns(lineEnd);
  let hasParsedRows = false;
  let longestLine = 0;
  const isSkippable = (bytes: Buffer): boolean =>
    header?.pattern.exec(bytes.toString("latin1"))?.[0].length === bytes.length - lineEnd.length &&
    bytes.toString("latin1").endsWith(lineEnd);
  const visitor: Visitor = {
    patterns: () => (parser.awaitsHeader() ? [] : patterns),
    matched: (bytes) => copy.keep(bytes),
    record(text, isValidUtf8, length) {
      const isFirstLine = parser.awaitsHeader() && !copy.exists;
      const rows = parser.rows(text, isValidUtf8);
      if (isFirstLine && !parser.awaitsHeader() && isValidUtf8 && isSkippable(readBytes(file.path, 0, length))) {
        copy.keepSpan({ path: file.path, start: 0, end: length });
        return true;
      }
      copy.begin();
      for (const row of rows) {
        const written = line(row) + lineEnd;
        copy.add(written);
        longestLine = Math.max(longestLine, written.length * 3);
        hasParsedRows = true;
      }
      return true;
    },
  };
  try {
    if (alwaysCopies || file.start > 0) copy.begin();
    for (const piece of pieces) {
      const isClean = piece.longestLine !== undefined && !parser.awaitsHeader();
      if (isClean) copy.keepSpan(piece);
      const longest = isClean ? piece.longestLine : await walkRecords(piece, plan.framing(file), visitor, signal);
      longestLine = Math.max(longestLine, longest ?? 0);
      if (isClean && copy.exists) await setImmediate();
    }
    copy.flush();
  } catch (cause) {
    if (!(cause instanceof SparkError)) throw diskError("read", file.name, cause);
    if (!cause.errorClass.startsWith("MALFORMED")) throw cause;
    throw new SparkError("FAILED_READ_FILE.NO_HINT", `Cannot read ${file.name}. ${cause.message}`, { cause });
  } finally {
    copy.close();
  }
  return { path: copy.exists ? copyPath : file.path, hasParsedRows, longestLine };
}
