/**
 * Goes through the records of a UTF-8 file. Runs of records that match a pattern are passed over by V8's compiled regular
 * expressions at over a gigabyte a second, and never become strings or rows; only the others are handed out.
 */
import { constants, isUtf8 } from "node:buffer";
import { closeSync, openSync, readSync } from "node:fs";
import { setImmediate } from "node:timers/promises";
import { cancelled, unsupported } from "../../../../plan/errors.js";

/** Text here has one character for each byte. */
export interface Framing {
  /** Where the record at `from` ends and the next begins. Undefined if that is not within `text`. */
  next(text: string, from: number): readonly [end: number, next: number] | undefined;
  /** The ending that patterns may assume for a last line that has none. */
  readonly lineEnd: string;
}

export interface Span {
  readonly path: string;
  readonly start: number;
  readonly end: number;
}

export interface Visitor {
  /** Each is sticky, and stands for any number of whole records. */
  patterns(): readonly RegExp[];
  /** `bytes` are only lent. */
  matched?(bytes: Buffer): void;
  /** `length` counts the line ending too. Returns false to stop. */
  record(text: string, isValidUtf8: boolean, length: number): boolean;
}

/** Small enough to stay in the processor's cache. */
const BLOCK_BYTES = 1 << 16;
const BLOCKS_PER_TURN = 64;

export function separatedBy(separator: string): Framing {
  return {
    lineEnd: separator === "\r\n" ? separator : "\n",
    next(text, from) {
      const end = text.indexOf(separator, from);
      return end < 0 ? undefined : [end, end + separator.length];
    },
  };
}

/** Any of LF, CRLF and CR ends a line. A CR at the end of the text could be half of a CRLF. */
export function anyLineEnd(usual: string): Framing {
  const ending = /\r?\n|\r(?=.)/gs;
  return {
    lineEnd: usual,
    next(text, from) {
      ending.lastIndex = from;
      const match = ending.exec(text);
      return match ? [match.index, ending.lastIndex] : undefined;
    },
  };
}

export const WHOLE_FILE: Framing = { lineEnd: "\n", next: () => undefined };

function skip(pattern: RegExp, text: string, from: number): number {
  pattern.lastIndex = from;
  try {
    return pattern.test(text) ? pattern.lastIndex : from;
  } catch {
    // The pattern or the record is too large for V8, so the record is parsed instead.
    return from;
  }
}

function skipMatches(patterns: readonly RegExp[], text: string, from: number, limit: number): number {
  let at = from;
  for (let i = 0; i < patterns.length && at < limit; i++) {
    at = skip(patterns[i], text, at);
  }
  return at;
}

/** Returns how many bytes it used, or undefined if the visitor stopped. */
function visitBlock(block: Buffer, isLast: boolean, framing: Framing, visitor: Visitor): number | undefined {
  const text = block.toString("latin1");
  // The added ending also settles a CR at the very end.
  const ended = isLast && !text.endsWith(framing.lineEnd) ? text + framing.lineEnd : text;
  const limit = isLast ? text.length : text.lastIndexOf("\n") + 1;
  const isValid = isUtf8(block.subarray(0, limit));
  let at = 0;
  while (at < text.length) {
    const matched = isValid ? Math.min(skipMatches(visitor.patterns(), ended, at, limit), text.length) : at;
    if (matched > at) visitor.matched?.(block.subarray(at, matched));
    at = matched;
    const bounds = at < text.length ? (framing.next(ended, at) ?? (isLast ? [text.length, text.length] : undefined)) : undefined;
    if (!bounds) break;
    const [end, next] = [Math.min(bounds[0], text.length), Math.min(bounds[1], text.length)];
    if (!visitor.record(block.toString("utf8", at, end), (isValid && end <= limit) || isUtf8(block.subarray(at, end)), next - at))
      return undefined;
    at = next;
  }
  return at;
}

/** Returns a bound on the length of the records, or undefined if the visitor stopped. */
export async function walkRecords(
  span: Span,
  framing: Framing,
  visitor: Visitor,
  signal?: AbortSignal,
): Promise<number | undefined> {
  const descriptor = openSync(span.path, "r");
  try {
    let buffer = Buffer.allocUnsafe(
      framing === WHOLE_FILE ? span.end - span.start : Math.min(BLOCK_BYTES, span.end - span.start),
    );
    for (let position = span.start, blocks = 1; position < span.end; blocks++) {
      if (buffer.length >= constants.MAX_STRING_LENGTH)
        throw unsupported("A record of 512 MB or more", "Split it into lines or files.");
      const length = readSync(descriptor, buffer, 0, Math.min(buffer.length, span.end - position), position);
      const isLast = length < buffer.length || position + length === span.end;
      const used = visitBlock(buffer.subarray(0, length), isLast, framing, visitor);
      if (used === undefined) return undefined;
      if (isLast) break;
      position += used;
      if (used === 0) buffer = Buffer.allocUnsafe(buffer.length * 2);
      if (blocks % BLOCKS_PER_TURN === 0) await setImmediate();
      if (signal?.aborted) throw cancelled();
    }
    return buffer.length;
  } finally {
    closeSync(descriptor);
  }
}

export function readBytes(path: string, start: number, length: number): Buffer {
  const descriptor = openSync(path, "r");
  try {
    const bytes = Buffer.allocUnsafe(length);
    return bytes.subarray(0, readSync(descriptor, bytes, 0, length, start));
  } finally {
    closeSync(descriptor);
  }
}
