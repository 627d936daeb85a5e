/**
 * Reads the scalar fields of JSON objects into columns, and checks the rest of each object, in one pass. This is AssemblyScript,
 * for WebAssembly's vector instructions. `src/embedded/formats/scanner/` is its only user.
 */
import { Bytes, SLACK } from "./bytes";
import { Column, Form } from "./column";
import { Dictionary } from "./dictionary";
import { canRemember, expectedLead, forgetLeads, isAt, lengthOf, positionOf, remember } from "./leads";
import {
  allowLineBreaks,
  byteAt,
  CLOSE_OBJECT,
  COMMA,
  finishString,
  LINE_FEED,
  ODD,
  OPEN_OBJECT,
  QUOTE,
  RETURN,
  SPACE,
  skipColon,
  skipPlain,
  skipSpaces,
  skipValue,
} from "./tokens";
import { readValue, setSpareRoom } from "./values";

let columns = new StaticArray<Column>(0);
let names = new Dictionary();
let input: usize = 0;
let inputCapacity: usize = 0;
let rowCount = 0;

/** Frees all memory, and starts a table. Call `define` for each column. */
export function start(columnCount: i32): void {
  heap.reset();
  forgetLeads();
  columns = new StaticArray<Column>(columnCount);
  names = new Dictionary();
  input = 0;
  inputCapacity = 0;
  rowCount = 0;
}

/** Where to put so many bytes for the next call. */
export function reserve(length: usize): usize {
  if (length + SLACK > inputCapacity) {
    inputCapacity = max(length + SLACK, 2 * inputCapacity);
    input = heap.alloc(2 * inputCapacity);
    setSpareRoom(inputCapacity);
  }
  return input;
}

/** The input is the column's name. */
export function define(nameLength: usize, form: Form, largest: u64, usesDictionary: bool): void {
  const position = names.add(names.find(input, nameLength), input, nameLength);
  columns[position] = new Column(position, form, largest, usesDictionary ? new Dictionary() : null);
}

/** As in Spark, the last of several values for one key counts. */
function readObject(from: usize): usize {
  if (byteAt(from) !== OPEN_OBJECT) return ODD;
  let at = from;
  let member = 0;
  do {
    const lead = expectedLead(member++);
    let position = positionOf(lead);
    if (isAt(lead, at)) at = skipSpaces(at + lengthOf(lead));
    else {
      const key = skipSpaces(at + 1) + 1;
      if (byteAt(key - 1) !== QUOTE) return at === from && byteAt(key - 1) === CLOSE_OBJECT ? key : ODD;
      const keyEnd = skipPlain(key);
      const value = byteAt(keyEnd) === QUOTE ? skipColon(keyEnd + 1) : ODD;
      if (value === ODD) return ODD;
      position = names.find(key, keyEnd - key);
      if (canRemember(value - at)) remember(lead, at, value - at, position);
      at = value;
    }
    if (position >= 0) at = readValue(at, unchecked(columns[position]));
    else at = byteAt(at) === QUOTE ? finishString(at + 1) : skipValue(at, 0);
    at = skipSpaces(at);
  } while (byteAt(at) === COMMA);
  return byteAt(at) === CLOSE_OBJECT ? at + 1 : ODD;
}

function keepRow(): void {
  for (let i = 0; i < columns.length; i++) unchecked(columns[i]).keep(rowCount);
  rowCount++;
}

function endInput(length: usize): usize {
  memory.fill(input + length, 0, SLACK);
  return input + length;
}

/** The input is lines that end in LF or CRLF. Adds a row for each that is not blank. False if one of them is odd. */
export function readLines(length: usize): bool {
  allowLineBreaks(false);
  const end = endInput(length);
  for (let at = input; at < end; at++) {
    at = skipSpaces(at);
    if (byteAt(at) === OPEN_OBJECT) {
      at = skipSpaces(readObject(at));
      keepRow();
    }
    if (byteAt(at) === RETURN) at++;
    if (byteAt(at) !== LINE_FEED) return false;
  }
  return true;
}

/**
 * The input is `length` bytes of text and, at least `SLACK` later, the start and length of `count` values in it. Adds a row for
 * each value, which is all nulls if the value is odd.
 */
export function readValues(length: usize, spansAt: usize, count: i32): void {
  allowLineBreaks(true);
  endInput(length);
  const spans = input + spansAt;
  for (let row = 0; row < count; row++) {
    const start = input + load<u32>(spans + 8 * row);
    const end = start + load<u32>(spans + 8 * row + 4);
    const objectEnd = end > start ? readObject(skipSpaces(start)) : ODD;
    if (objectEnd === ODD || objectEnd > end || skipSpaces(objectEnd) < end)
      for (let i = 0; i < columns.length; i++) columns[i].isSet = false;
    keepRow();
  }
}

/** The number of line feeds in the input, or -1 if it has a CR or a byte below 3. */
export function countPlainLines(length: usize): i32 {
  memory.fill(input + length, <u8>SPACE, SLACK);
  let count = 0;
  let marks = i8x16.splat(0);
  for (let at = input; at < input + length; at += 16) {
    const bytes = v128.load(at);
    count += popcnt(i8x16.bitmask(i8x16.eq(bytes, i8x16.splat(<i8>LINE_FEED))));
    marks = v128.or(marks, v128.or(i8x16.eq(bytes, i8x16.splat(<i8>RETURN)), i8x16.le_u(bytes, i8x16.splat(2))));
  }
  return v128.any_true(marks) ? -1 : count;
}

export function rows(): i32 {
  return rowCount;
}

export function validityOf(position: i32): Bytes {
  return columns[position].validity;
}

export function valuesOf(position: i32): Bytes {
  return columns[position].values;
}

/** 0 if the column has no dictionary. */
export function entryCountOf(position: i32): i32 {
  const dictionary = columns[position].dictionary;
  return dictionary ? dictionary.size : 0;
}

export function entriesOf(position: i32): Bytes {
  return (columns[position].dictionary as Dictionary).entries;
}
