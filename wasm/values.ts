/** Reads a field's value into its column. Each function takes the value's address and returns the one after it, or `ODD`. */
import { Column, Form } from "./column";
import { isSpelling, parseNumber } from "./host";
import { MICROS_PER_SECOND, readTime } from "./times";
import {
  BACKSLASH,
  byteAt,
  escapedUnit,
  escapeLength,
  finishString,
  isDigitAt,
  MINUS,
  NULL,
  ODD,
  POINT,
  QUOTE,
  skipNumber,
  skipPlain,
  skipValue,
  ZERO,
} from "./tokens";

/** So many always fit in 64 bits. */
const MOST_WHOLE_DIGITS: usize = 19;
/** So many always fit in a double, as does their power of ten, so that one division rounds correctly. */
const MOST_EXACT_DIGITS: i32 = 15;

/** From a string to where its unescaped form goes, which is never longer. */
let distanceToSpare: usize = 0;

export function setSpareRoom(distance: usize): void {
  distanceToSpare = distance;
}

function everyByte(byte: u8): u64 {
  return (u64.MAX_VALUE / 255) * byte;
}

function readWhole(from: usize, unit: i64, column: Column): usize {
  const isNegative = byteAt(from) === MINUS;
  const first = from + <usize>isNegative;
  let at = first;
  let value: u64 = 0;
  // Eight digits at once: neighbours join into pairs, the pairs into fours, and those into one number.
  const digits = load<u64>(at) ^ everyByte(<u8>ZERO);
  if (((digits | (digits + everyByte(6))) & everyByte(0xf0)) === 0) {
    const pairs = (digits * 10 + (digits >> 8)) & (u64.MAX_VALUE / 257);
    const fours = (pairs * 100 + (pairs >> 16)) & (u64.MAX_VALUE / 65537);
    value = <u32>(fours * 10000 + (fours >> 32));
    at += 8;
  }
  for (; isDigitAt(at); at++) value = 10 * value + (byteAt(at) - ZERO);
  const hasLeadingZero = byteAt(first) === ZERO && at > first + 1;
  if (at === first || hasLeadingZero || at - first > MOST_WHOLE_DIGITS || value > column.largest) return ODD;
  column.setNumber(unit * (isNegative ? 0 - value : value));
  return at;
}

function doubleOf(from: usize, end: usize): f64 {
  const isNegative = byteAt(from) === MINUS;
  let digits: u64 = 0;
  let count = 0;
  let divisor: f64 = 0;
  for (let at = from + <usize>isNegative; at < end; at++) {
    if (byteAt(at) === POINT) divisor = 1;
    else if (!isDigitAt(at) || ++count > MOST_EXACT_DIGITS) return parseNumber(from, end);
    else {
      digits = 10 * digits + (byteAt(at) - ZERO);
      divisor *= 10;
    }
  }
  // Written without a point, it is an integer, which has no negative zero.
  if (divisor === 0) return <f64>(isNegative ? -(<i64>digits) : <i64>digits);
  return (isNegative ? -(<f64>digits) : <f64>digits) / divisor;
}

function readFraction(from: usize, column: Column): usize {
  const end = skipNumber(from);
  if (end !== ODD) column.setNumber(reinterpret<u64>(doubleOf(from, end)));
  return end;
}

/** Returns the address after the character. */
function writeUtf8(to: usize, code: i32): usize {
  const extra = <i32>(code >= 0x80) + <i32>(code >= 0x800) + <i32>(code >= 0x10000);
  store<u8>(to, extra === 0 ? code : (0xff80 >> extra) | (code >> (6 * extra)));
  for (let i = 1; i <= extra; i++) store<u8>(to + i, 0x80 | ((code >> (6 * (extra - i))) & 0x3f));
  return to + 1 + extra;
}

function readEscaped(from: usize, column: Column): usize {
  const end = finishString(from);
  if (end === ODD) return ODD;
  let to = from + distanceToSpare;
  for (let at = from; at < end - 1; ) {
    if (byteAt(at) !== BACKSLASH) {
      store<u8>(to++, byteAt(at++));
      continue;
    }
    let code = escapedUnit(at);
    at += escapeLength(at);
    if (code >= 0xd800 && code < 0xe000) {
      const low = byteAt(at) === BACKSLASH ? escapedUnit(at) : -1;
      if (code >= 0xdc00 || low < 0xdc00 || low >= 0xe000) return ODD;
      code = 0x10000 + ((code - 0xd800) << 10) + (low - 0xdc00);
      at += escapeLength(at);
    }
    to = writeUtf8(to, code);
  }
  column.setText(from + distanceToSpare, to);
  return end;
}

function readString(quote: usize, column: Column): usize {
  const end = skipPlain(quote + 1);
  if (byteAt(end) !== QUOTE) return readEscaped(quote + 1, column);
  column.setText(quote + 1, end);
  return end + 1;
}

function readSpelt(from: usize, column: Column): usize {
  const end = skipValue(from, 0);
  if (end === ODD || !isSpelling(column.position, from, end)) return ODD;
  const quotes = <usize>(byteAt(from) === QUOTE);
  column.setText(from + quotes, end - quotes);
  return end;
}

export function readValue(at: usize, column: Column): usize {
  if (load<u32>(at) === NULL) {
    column.isSet = false;
    return at + 4;
  }
  const isQuoted = byteAt(at) === QUOTE;
  if (column.form === Form.String && isQuoted) return readString(at, column);
  if (column.form <= Form.Spelt) return readSpelt(at, column);
  if (column.form === Form.Fraction) return readFraction(at, column);
  const isTime = column.form !== Form.Whole;
  if (isTime && isQuoted) return readTime(at + 1, column);
  return column.form === Form.WallTime ? ODD : readWhole(at, isTime ? MICROS_PER_SECOND : 1, column);
}
