/** Reading, for the formats whose files are lines of text. */
import { randomUUID } from "node:crypto";
import { rm } from "node:fs/promises";
import path from "node:path";
import { type StructType, structOf } from "../../../../plan/types.js";
import type { Workspace } from "../../../engine/workspace.js";
import type { TextOptions } from "../../../formats/options.js";
import { asBytes } from "../../../formats/spellings.js";
import { type FileRead, type FileRows, type LocalFile, selectColumns } from "../file-format.js";
import { fileList } from "../local-files.js";
import { type PlainFile, plainFile } from "./decode.js";
import { gather } from "./gather.js";
import type { LinePlan } from "./line-plan.js";
import { type Mended, mend } from "./mend.js";
import { vet } from "./vet.js";
import { anyLineEnd, type Framing, separatedBy, walkRecords } from "./walk.js";

/** A pattern for any number of lines that match `line`. */
export function linesPattern(line: string, lineEnd: string): RegExp {
  return new RegExp(`(?:(?:${line})${lineEnd})*`, "y");
}

const MOST_COLUMNS_ALWAYS_MATCHED = 100;
const BYTES_WORTH_A_COLUMN = 10_000;

/** The pattern for very many columns takes longer to compile than a small file does to parse. */
export function isWorthMatching(columns: number, files: readonly PlainFile[]): boolean {
  return (
    columns <= MOST_COLUMNS_ALWAYS_MATCHED || files.reduce((bytes, file) => bytes + file.end, 0) > columns * BYTES_WORTH_A_COLUMN
  );
}

export function lineFraming(file: PlainFile, lineSep: string | undefined): Framing {
  return lineSep === undefined ? anyLineEnd(file.lineEnd) : separatedBy(asBytes(lineSep));
}

/** Whether the option `lineSep` leaves lines as DuckDB knows them. */
export function isUsualLineSep(lineSep: string | undefined): boolean {
  return lineSep === undefined || lineSep === "\n" || lineSep === "\r\n";
}

export async function plainFiles(
  files: readonly LocalFile[],
  { encoding, lineSep }: Pick<TextOptions, "encoding" | "lineSep">,
  workspace: Workspace,
): Promise<PlainFile[]> {
  const plain: PlainFile[] = [];
  for (const file of files) {
    const decoded = await plainFile(file, encoding, workspace);
    plain.push(lineSep !== undefined && isUsualLineSep(lineSep) ? { ...decoded, lineEnd: lineSep } : decoded);
  }
  return plain;
}

/** The first `count` records that pass `test`. */
export async function firstRecords(
  file: PlainFile,
  framing: Framing,
  count: number,
  test: (text: string) => boolean,
): Promise<string[]> {
  const records: string[] = [];
  await walkRecords(file, framing, { patterns: () => [], record: (text) => !test(text) || records.push(text) < count });
  return records;
}

/**
 * The fields to parse, those at `positions` first. A record is judged only by these, so the column for corrupt records alone
 * brings in the others. Spark answers so for a cached DataFrame, and refuses any other.
 */
export function wantedFields({ fields }: StructType, positions: readonly number[], { corruptColumn }: TextOptions): StructType {
  const wanted = positions.map((position) => fields[position]);
  const isOnlyCorrupt = wanted.length === 1 && wanted[0].name === corruptColumn;
  return structOf(isOnlyCorrupt ? [...new Set([...wanted, ...fields])] : wanted);
}

export async function selectLines(files: readonly PlainFile[], plan: LinePlan, read: FileRead): Promise<FileRows> {
  const { numbersFiles, care, workspace } = read;
  const { signal } = workspace.options;
  const pieces = await vet(files, plan, signal);
  // Not the workspace's scratch folder, which costs a clean batch time to make and remove.
  const folder = path.join(workspace.engine.folder, `mended-${randomUUID()}`);
  const mended: Mended[] = [];
  let mayHaveCopies = true;
  workspace.onClose(() => mayHaveCopies && rm(folder, { recursive: true, force: true }));
  for (const [i, file] of files.entries())
    mended.push(
      await mend({
        file,
        pieces: pieces[i],
        plan,
        copyPath: path.join(folder, String(i)),
        alwaysCopies: care !== "quick",
        signal,
      }),
    );
  const apart = mended.map((file) => file.path);
  const paths = numbersFiles || plan.native.header ? apart : await gather(files, apart, folder);
  mayHaveCopies = paths.some((read, i) => read !== files[i].path);
  const { from, columns } = plan.native.source({
    list: await fileList(paths, workspace),
    hasParsedRows: mended.some((file) => file.hasParsedRows),
    longestLine: mended.reduce((longest, file) => Math.max(longest, file.longestLine), 0),
  });
  return { select: selectColumns(columns, from, read) };
}

const MOST_CACHED = 32;

/** Keeps what is costly to make for each batch of a stream. */
export function cached<T>(cache: Map<string, T>, key: string, make: () => T): T {
  if (!cache.has(key) && cache.size >= MOST_CACHED) cache.clear();
  if (!cache.has(key)) cache.set(key, make());
  return cache.get(key) as T;
}
