/** Runs a part of a file through this thread's scanner. Each function gives the number of rows, or undefined if a line is odd. */
import { isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync, writevSync } from "node:fs";
import { type ScannedField, Scanner } from "../../../formats/scanner/scanner.js";
import type { Span } from "../lines/walk.js";
import { parquetImage } from "./parquet-image.js";

/** Small enough to stay in the processor's cache. */
const BLOCK_BYTES = 1 << 17;
/** A longer line is odd. */
export const LONGEST_LINE_BYTES = 1 << 20;
const LINE_FEED = 0x0a;

/** Puts whole lines into the scanner's input, a block at a time. A last line gets the ending that it lacks. */
function everyBlock({ path, start, end }: Span, scanner: Scanner, take: (length: number) => boolean): boolean {
  const descriptor = openSync(path, "r");
  try {
    for (let position = start, size = BLOCK_BYTES; position < end; ) {
      const wanted = Math.min(size, end - position);
      const block = scanner.input(wanted + 1);
      if (size > LONGEST_LINE_BYTES || readSync(descriptor, block, 0, wanted, position) < wanted) return false;
      block[wanted] = LINE_FEED;
      const lacksEnding = position + wanted === end && block[wanted - 1] !== LINE_FEED;
      const length = lacksEnding ? wanted + 1 : block.lastIndexOf(LINE_FEED, wanted - 1) + 1;
      if (length === 0) size *= 2;
      else if (!isUtf8(block.subarray(0, length)) || !take(length)) return false;
      position += length;
    }
    return true;
  } finally {
    closeSync(descriptor);
  }
}

/** Counts lines of text that DuckDB reads as they are. */
export function countLines(span: Span): number | undefined {
  const scanner = Scanner.ofThisThread();
  if (!scanner) return undefined;
  scanner.start([], false);
  let total = 0;
  const isPlain = everyBlock(span, scanner, (length) => {
    const count = scanner.countPlainLines(length);
    total += count ?? 0;
    return count !== undefined;
  });
  return isPlain ? total : undefined;
}

function writeParts(path: string, parts: readonly Buffer[]): void {
  const descriptor = openSync(path, "wx", 0o600);
  try {
    const size = parts.reduce((sum, part) => sum + part.length, 0);
    if (writevSync(descriptor, parts) < size) throw new Error(`Could not write all of ${path}.`);
  } finally {
    closeSync(descriptor);
  }
}

/** Writes the fields of JSON lines to the Parquet file `target`, unless there are no rows. */
export function transcode(span: Span, fields: readonly ScannedField[], target: string): number | undefined {
  const scanner = Scanner.ofThisThread();
  if (!scanner) return undefined;
  scanner.start(fields, true);
  if (!everyBlock(span, scanner, (length) => scanner.readLines(length))) return undefined;
  const { rowCount } = scanner;
  if (rowCount > 0) writeParts(target, parquetImage(fields, scanner.columns(), rowCount));
  return rowCount;
}
