/**
 * Finds the ends of strict JSON's tokens. Each function takes a token's address and returns the one after it, or `ODD`. None
 * checks for the end of the data, so zeros must follow it.
 */

/** Not strict JSON, or beyond what is handled here. Memory holds zeros at this address, so the next step fails too. */
export const ODD: usize = 0;

export const TAB: u32 = 0x09;
export const LINE_FEED: u32 = 0x0a;
export const RETURN: u32 = 0x0d;
export const SPACE: u32 = 0x20;
export const QUOTE: u32 = 0x22;
export const PLUS: u32 = 0x2b;
export const COMMA: u32 = 0x2c;
export const MINUS: u32 = 0x2d;
export const POINT: u32 = 0x2e;
export const ZERO: u32 = 0x30;
export const COLON: u32 = 0x3a;
export const OPEN_ARRAY: u32 = 0x5b;
export const BACKSLASH: u32 = 0x5c;
export const CLOSE_ARRAY: u32 = 0x5d;
export const LETTER_E: u32 = 0x65;
export const OPEN_OBJECT: u32 = 0x7b;
export const CLOSE_OBJECT: u32 = 0x7d;
/** The bit that tells a small letter from its capital. */
export const SMALL: u32 = 0x20;

/** Four letters as a little-endian word. */
export const NULL: u32 = 0x6c6c756e;
const TRUE: u32 = 0x65757274;
const FALS: u32 = 0x736c6166;

const DEEPEST: i32 = 64;
const MOST_DIGITS: usize = 100;

let spansLines = false;

/** Whether a line break is a space, as it is in a value but not in a file of lines. */
export function allowLineBreaks(allowed: bool): void {
  spansLines = allowed;
}

export function byteAt(at: usize): u32 {
  return load<u8>(at);
}

function isSpace(byte: u32): bool {
  return byte === SPACE || byte === TAB || (spansLines && (byte === LINE_FEED || byte === RETURN));
}

function skipSomeSpaces(from: usize): usize {
  let at = from;
  while (isSpace(byteAt(at))) at++;
  return at;
}

export function skipSpaces(at: usize): usize {
  return byteAt(at) > SPACE ? at : skipSomeSpaces(at);
}

/** The first quote, backslash or control character. */
export function skipPlain(from: usize): usize {
  let at = from;
  while (true) {
    const bytes = v128.load(at);
    const isMark = v128.or(i8x16.eq(bytes, i8x16.splat(<i8>QUOTE)), i8x16.eq(bytes, i8x16.splat(<i8>BACKSLASH)));
    const found = i8x16.bitmask(v128.or(isMark, i8x16.le_u(bytes, i8x16.splat(<i8>SPACE - 1))));
    if (found !== 0) return at + ctz(found);
    at += 16;
  }
}

/** The UTF-16 unit that the escape at `at` stands for, or -1. */
export function escapedUnit(at: usize): i32 {
  const letter = byteAt(at + 1);
  if (letter === QUOTE || letter === BACKSLASH || letter === 0x2f) return letter;
  if (letter === 0x62) return 0x08; // b
  if (letter === 0x66) return 0x0c; // f
  if (letter === 0x6e) return LINE_FEED; // n
  if (letter === 0x72) return RETURN; // r
  if (letter === 0x74) return TAB; // t
  if (escapeLength(at) === 2) return -1;
  let unit = 0;
  for (let digit = at + 2; digit < at + 6; digit++) {
    const fromA = (byteAt(digit) | SMALL) - 0x61;
    if (isDigitAt(digit)) unit = 16 * unit + byteAt(digit) - ZERO;
    else if (fromA < 6) unit = 16 * unit + fromA + 10;
    else return -1;
  }
  return unit;
}

/** Six for a `\u`. */
export function escapeLength(at: usize): usize {
  return byteAt(at + 1) === 0x75 ? 6 : 2;
}

/** `from` is within the string. */
export function finishString(from: usize): usize {
  let at = skipPlain(from);
  while (byteAt(at) === BACKSLASH && escapedUnit(at) >= 0) at = skipPlain(at + escapeLength(at));
  return byteAt(at) === QUOTE ? at + 1 : ODD;
}

export function isDigitAt(at: usize): bool {
  return byteAt(at) - ZERO < 10;
}

/** There must be at least one. */
function skipDigits(from: usize): usize {
  let at = from;
  while (isDigitAt(at)) at++;
  return at > from && at - from < MOST_DIGITS ? at : ODD;
}

export function skipNumber(from: usize): usize {
  let at = byteAt(from) === MINUS ? from + 1 : from;
  at = byteAt(at) === ZERO ? at + 1 : skipDigits(at);
  if (byteAt(at) === POINT) at = skipDigits(at + 1);
  if ((byteAt(at) | SMALL) !== LETTER_E) return at;
  return skipDigits(byteAt(at + 1) === MINUS || byteAt(at + 1) === PLUS ? at + 2 : at + 1);
}

/** From the end of a key to the start of its value. */
export function skipColon(from: usize): usize {
  const at = skipSpaces(from);
  return byteAt(at) === COLON ? skipSpaces(at + 1) : ODD;
}

function skipContainer(from: usize, close: u32, depth: i32): usize {
  if (depth > DEEPEST) return ODD;
  let at = skipSpaces(from + 1);
  if (byteAt(at) === close) return at + 1;
  while (true) {
    if (close === CLOSE_OBJECT) at = byteAt(at) === QUOTE ? skipColon(finishString(at + 1)) : ODD;
    at = skipSpaces(skipValue(at, depth));
    if (byteAt(at) !== COMMA) return byteAt(at) === close ? at + 1 : ODD;
    at = skipSpaces(at + 1);
  }
}

/** The caller checks what follows the value. */
export function skipValue(at: usize, depth: i32): usize {
  const first = byteAt(at);
  if (first === QUOTE) return finishString(at + 1);
  if (first === MINUS || isDigitAt(at)) return skipNumber(at);
  if (first === OPEN_OBJECT) return skipContainer(at, CLOSE_OBJECT, depth + 1);
  if (first === OPEN_ARRAY) return skipContainer(at, CLOSE_ARRAY, depth + 1);
  const word = load<u32>(at);
  if (word === NULL || word === TRUE) return at + 4;
  return word === FALS && byteAt(at + 4) === LETTER_E ? at + 5 : ODD;
}
