import type { DatumRow } from "../../../../plan/datum.js";
import type { Typed } from "../../../ir/typed.js";
import type { PlainFile } from "./decode.js";
import type { Framing } from "./walk.js";

/** The files as DuckDB gets them. */
export interface Prepared {
  /** A DuckDB list of paths. */
  readonly list: string;
  /** Whether any of them holds rows that were parsed here. */
  readonly hasParsedRows: boolean;
  /** No line is longer. */
  readonly longestLine: number;
}

/** How DuckDB reads lines that are known to be clean, and rows that were parsed here, from the same files. */
export interface NativeRead {
  /** For the lines that DuckDB may have as they are. */
  patterns(lineEnd: string): readonly RegExp[];
  /** Set if DuckDB skips each file's first line: which headers it may be left to skip, and what stands in for another. */
  readonly header?: { readonly pattern: RegExp; readonly standIn: string };
  /** A row that was parsed here, as a line without its ending. */
  line(row: DatumRow): string;
  source(prepared: Prepared): { readonly from: string; readonly columns: readonly Typed[] };
}

/** Parses the records of one file that DuckDB may not have. */
export interface RecordParser {
  /** While true, each record is offered to `rows`. */
  awaitsHeader(): boolean;
  /** None for a header, a blank line or a dropped record. */
  rows(text: string, isValidUtf8: boolean): readonly DatumRow[];
}

/** One read of a line-based format. */
export interface LinePlan {
  readonly native: NativeRead;
  framing(file: PlainFile): Framing;
  parser(file: PlainFile): RecordParser;
  /** Whether any line feed ends a record, so that a file can be checked in pieces. */
  readonly isSplittable: boolean;
}
