/** The quick way to read lines, which holds only if none is odd. Each function gives undefined if the general way is needed. */
import type { ScannedField } from "../../../formats/scanner/scanner.js";
import type { Typed } from "../../../ir/typed.js";
import { type FileRead, type FileRows, selectColumns } from "../file-format.js";
import type { PlainFile } from "../lines/decode.js";
import type { NativeRead } from "../lines/line-plan.js";
import type { PieceJob } from "../lines/piece-jobs.js";
import { bytesIn, CORES, cutAtLines, runJobs } from "../lines/pieces.js";
import type { Span } from "../lines/walk.js";
import { fileList, scratchPath } from "../local-files.js";
import { readerAlias } from "../reader-columns.js";
import { LONGEST_LINE_BYTES } from "./scan-span.js";

const PIECE_BYTES = { least: 1 << 20, most: 1 << 23 };
const PIECES_FOR_EACH_CORE = 4;
/** Below this, on average, files are quicker to read the general way. */
const SMALLEST_FILE_BYTES = 1 << 18;
/** The columns take about as much room in the temporary folder as their text. */
const MOST_TRANSCODED_BYTES = 2 ** 31;
/** A Parquet file needs a column, even where only the number of rows is wanted. */
const FILLER: ScannedField = { name: "\0", form: "whole" };

interface Piece {
  readonly span: Span;
  readonly fileNumber: number;
}

function piecesOf(files: readonly PlainFile[]): Piece[] {
  const share = Math.ceil(bytesIn(files) / (PIECES_FOR_EACH_CORE * CORES));
  const size = Math.min(Math.max(share, PIECE_BYTES.least), PIECE_BYTES.most);
  return files.flatMap((file, fileNumber) => cutAtLines(file, size, size).map((span) => ({ span, fileNumber })));
}

function suits(files: readonly PlainFile[], { care }: FileRead): boolean {
  return care === "quick" && bytesIn(files) >= SMALLEST_FILE_BYTES * files.length;
}

async function rowCounts(jobs: readonly PieceJob[], { workspace }: FileRead): Promise<number[] | undefined> {
  const counts = await runJobs(jobs, { needsAll: true, signal: workspace.options.signal });
  return counts.every((count) => count !== undefined) ? counts : undefined;
}

function sum(numbers: readonly number[]): number {
  return numbers.reduce((total, number) => total + number, 0);
}

/** Has DuckDB read text files as they are. */
export async function selectPlainLines(
  files: readonly PlainFile[],
  native: NativeRead,
  read: FileRead,
): Promise<FileRows | undefined> {
  if (!suits(files, read) || files.some(({ start }) => start > 0)) return undefined;
  const counts = await rowCounts(
    piecesOf(files).map(({ span }) => ({ kind: "count", span })),
    read,
  );
  if (!counts) return undefined;
  const list = await fileList(
    files.map(({ path }) => path),
    read.workspace,
  );
  const { from, columns } = native.source({ list, hasParsedRows: false, longestLine: LONGEST_LINE_BYTES });
  return { select: selectColumns(columns, from, read), rowCount: sum(counts) };
}

export interface ScannedColumns {
  readonly fields: readonly ScannedField[];
  /** Made from the `readerColumn`s, which hold the fields. */
  readonly columns: readonly Typed[];
}

/** Reads JSON lines through the scanner. */
export async function selectScanned(
  files: readonly PlainFile[],
  { fields, columns }: ScannedColumns,
  read: FileRead,
): Promise<FileRows | undefined> {
  if (!suits(files, read) || bytesIn(files) > MOST_TRANSCODED_BYTES) return undefined;
  const { workspace } = read;
  const scanned = fields.length > 0 ? fields : [FILLER];
  const pieces = [];
  for (const piece of piecesOf(files)) pieces.push({ ...piece, target: await scratchPath(workspace) });
  const counts = await rowCounts(
    pieces.map(({ span, target }) => ({ kind: "transcode", span, fields: scanned, target })),
    read,
  );
  const written = pieces.filter((_, i) => counts?.[i]);
  if (!counts || written.length === 0) return undefined;
  const paths = await fileList(
    written.map(({ target }) => target),
    workspace,
  );
  const from = `read_parquet(${paths}, hive_partitioning = false) ${readerAlias(scanned.length)}`;
  const fileNumber = (index: string): string => `[${written.map((piece) => piece.fileNumber).join(", ")}][${index} + 1]`;
  return { select: selectColumns(columns, from, read, fileNumber), rowCount: sum(counts) };
}
