/** Reads timestamps of the form `2024-02-29`, then perhaps `T10:00:00`, `.123456789` and `Z` or `+05:30`. */
import { Column, Form } from "./column";
import { byteAt, COLON, isDigitAt, MINUS, ODD, PLUS, POINT, QUOTE, SPACE, ZERO } from "./tokens";

const LETTER_T: u32 = 0x54;
const LETTER_Z: u32 = 0x5a;
/** Earlier years depend on the calendar, and are left to the careful way. */
const FIRST_YEAR = 1600;
const DAYS_FROM_YEAR_0_TO_1970 = 719468;
const MOST_FRACTION_DIGITS: usize = 9;
/** Larger than any two digits, so that every check of a range fails. */
const NO_DIGITS = 100_000;

export const MICROS_PER_SECOND: i64 = 1_000_000;

function twoDigits(at: usize): i32 {
  return isDigitAt(at) && isDigitAt(at + 1) ? <i32>(10 * (byteAt(at) - ZERO) + byteAt(at + 1) - ZERO) : NO_DIGITS;
}

function daysInMonth(year: i32, month: i32): i32 {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

/** Since 1970. Years are counted from March, which puts the leap day last. */
function daysOf(year: i32, month: i32, day: i32): i32 {
  const years = month > 2 ? year : year - 1;
  const months = month > 2 ? month - 3 : month + 9;
  return 365 * years + years / 4 - years / 100 + years / 400 + (153 * months + 2) / 5 + day - 1 - DAYS_FROM_YEAR_0_TO_1970;
}

/** The minutes of `hh:mm`, or -1. */
function minutesAt(at: usize, hoursInDay: i32): i32 {
  const hours = twoDigits(at);
  const minutes = twoDigits(at + 3);
  return hours < hoursInDay && byteAt(at + 2) === COLON && minutes < 60 ? 60 * hours + minutes : -1;
}

function finish(at: usize, micros: i64, hasOffset: bool, column: Column): usize {
  if (byteAt(at) !== QUOTE || column.form === (hasOffset ? Form.WallTime : Form.Instant)) return ODD;
  column.setNumber(micros);
  return at + 1;
}

function readOffset(at: usize, micros: i64, column: Column): usize {
  const sign = byteAt(at);
  if (sign === LETTER_Z) return finish(at + 1, micros, true, column);
  if (sign !== PLUS && sign !== MINUS) return finish(at, micros, false, column);
  const offset = <i64>minutesAt(at + 1, 18) * 60 * MICROS_PER_SECOND;
  return offset < 0 ? ODD : finish(at + 6, sign === PLUS ? micros - offset : micros + offset, true, column);
}

function readClock(from: usize, midnight: i64, column: Column): usize {
  const minutes = minutesAt(from, 24);
  const seconds = twoDigits(from + 6);
  if (minutes < 0 || byteAt(from + 5) !== COLON || seconds >= 60) return ODD;
  let micros = midnight + (60 * minutes + seconds) * MICROS_PER_SECOND;
  let at = from + 8;
  if (byteAt(at) === POINT) {
    const first = ++at;
    for (let unit = <u32>MICROS_PER_SECOND / 10; isDigitAt(at); unit /= 10) micros += unit * (byteAt(at++) - ZERO);
    if (at === first || at - first > MOST_FRACTION_DIGITS) return ODD;
  }
  return readOffset(at, micros, column);
}

/** Takes the address after the opening quote, and returns the one after the closing quote, or `ODD`. */
export function readTime(at: usize, column: Column): usize {
  const year = 100 * twoDigits(at) + twoDigits(at + 2);
  const month = twoDigits(at + 5);
  const day = twoDigits(at + 8);
  if (byteAt(at + 4) !== MINUS || byteAt(at + 7) !== MINUS || year < FIRST_YEAR || year > 9999) return ODD;
  if (month < 1 || month > 12 || day < 1 || day > daysInMonth(year, month)) return ODD;
  const midnight = <i64>daysOf(year, month, day) * 86_400 * MICROS_PER_SECOND;
  const mark = byteAt(at + 10);
  return mark === LETTER_T || mark === SPACE ? readClock(at + 11, midnight, column) : finish(at + 10, midnight, false, column);
}
