import type { DataType, StructType } from "../../../plan/types.js";
import type { Workspace } from "../../engine/workspace.js";
import type { Typed } from "../../ir/typed.js";
import type { FileInfo } from "../../storage/storage.js";
import type { Findings } from "./findings.js";

export interface LocalFile extends FileInfo {
  /** Where on this machine its bytes are. */
  readonly local: string;
}

/** How little is left to DuckDB. A scan moves on to the next after DuckDB has failed on its files. */
export type Care = "quick" | "suspicious" | "careful";

export interface FileRead {
  /** At least one. */
  readonly files: readonly LocalFile[];
  readonly positions: readonly number[];
  /** Whether to add the column `file_number`: the place of each row's file in `files`. */
  readonly numbersFiles: boolean;
  readonly care: Care;
  readonly findings: Findings;
  readonly workspace: Workspace;
}

export interface FileRows {
  /** A `SELECT` of the columns at `positions`, called `d0`, `d1` and so on, in the order of the files and their rows. */
  readonly select: string;
  /** Set if it is known without running the `SELECT`. */
  readonly rowCount?: number;
}

export type FileReader = (read: FileRead) => Promise<FileRows>;

/** The `SELECT` of `FileRows`. `from` is a call of one of DuckDB's readers, and `fileNumber` takes an index into its list. */
export function selectColumns(
  columns: readonly Typed[],
  from: string,
  { numbersFiles, workspace }: FileRead,
  fileNumber = (index: string): string => index,
): string {
  const selected = columns.map((column, i) => `${workspace.expression(column)} AS d${i}`);
  if (numbersFiles) selected.push(`${fileNumber("CAST(file_index AS BIGINT)")} AS file_number`);
  return `SELECT ${selected.join(", ") || "1"} FROM ${from}`;
}

export interface FileWriter {
  /** With its dots: `.snappy.parquet`. */
  readonly extension: string;
  readonly columns: readonly { readonly name: string; readonly value: Typed }[];
  /** Which rows are written; all by default. */
  readonly filter?: Typed;
  /** For DuckDB's `COPY`. */
  readonly copyOptions: string;
}

export interface FileFormat {
  /** Whether a column can have this type. */
  holds(type: DataType, use: "read" | "write"): boolean;
  /** Undefined if the files give no clue. */
  infer(files: readonly LocalFile[], findings: Findings, workspace: Workspace): Promise<StructType | undefined>;
  /** The reader serves every batch of a stream, so it may keep what it has prepared. */
  reader(schema: StructType): FileReader;
  writer(schema: StructType, values: readonly Typed[]): FileWriter;
}
