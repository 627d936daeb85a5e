/** Reads text by a pattern as Java's strict, case-insensitive formatter does: left to right, without going back. */
import { civilDate, daysOf, isValidDate, microsOf } from "./calendar.js";
import { offsetAs } from "./pattern-format.js";
import { type Letters, MONTH_NAMES, type Part } from "./pattern-parts.js";
import { findZone } from "./zone.js";
import { zoneNamedAt } from "./zone-names.js";

/** What has been read, by pattern letter. */
interface Found {
  values: Record<string, number | undefined>;
  zone?: string;
  offset?: string;
}

/** Returns where the next part begins, or `FAILED`. */
type Reader = (text: string, at: number, found: Found) => number;

export interface WallTime {
  readonly local: bigint;
  /** The zone or offset that the text names. */
  readonly zone?: string;
}

const FAILED = -1;
const MAX_DIGITS = 19;
const MAX_YEAR = 999_999_999;

function store(found: Found, letter: string, value: number, end: number): number {
  const key = letter === "L" ? "M" : letter;
  if ((found.values[key] ?? value) !== value) return FAILED;
  found.values[key] = value;
  return end;
}

function digitsAt(text: string, at: number, most: number): number {
  let count = 0;
  while (count < most && text[at + count] >= "0" && text[at + count] <= "9") count++;
  return count;
}

/** The fewest and the most digits of a part that is a number. */
function widthsOf(part: Part | undefined): readonly [number, number] | undefined {
  if (part?.kind !== "letters") return undefined;
  const { letter, count } = part;
  if (letter === "S") return [1, count];
  if (letter === "y") return [count, count === 2 ? 2 : MAX_DIGITS];
  if (letter === "D" && count > 1) return [count, 3];
  return "MLDdHkKhms".includes(letter) && count < 3 ? [count, count === 1 ? MAX_DIGITS : 2] : undefined;
}

/** `reserved` digits are left for the fixed-width numbers that follow with nothing between, as in `yyyyMMdd`. */
function numberReader({ letter, count }: Letters, [least, most]: readonly [number, number], reserved: number): Reader {
  const marksOverflow = letter === "y" && count > 3;
  return (text, at, found) => {
    const sign = most === MAX_DIGITS && (text[at] === "-" || (marksOverflow && text[at] === "+")) ? text[at] : "";
    const start = at + sign.length;
    const available = digitsAt(text, start, most + reserved);
    if (available < least) return FAILED;
    const length = Math.max(least, available - reserved);
    const digits = text.slice(start, start + length);
    if (sign === "-" ? Number(digits) === 0 : marksOverflow && length > least !== (sign === "+")) return FAILED;
    const value = letter === "S" ? Number(digits.padEnd(9, "0")) : Number(sign + digits);
    return store(found, letter, letter === "y" && count === 2 ? 2000 + value : value, start + length);
  };
}

function wordReader(letter: string, words: readonly string[], first: number): Reader {
  const lower = words.map((word) => word.toLowerCase());
  return (text, at, found) => {
    const index = lower.findIndex((word) => text.slice(at, at + word.length).toLowerCase() === word);
    return index < 0 ? FAILED : store(found, letter, first + index, at + lower[index].length);
  };
}

const SIXTY = "[0-5]\\d";
const OFFSET_FORMS = [`\\d\\d(?:${SIXTY})?`, "\\d{4}", "\\d\\d:\\d\\d", `\\d{4}(?:${SIXTY})?`, `\\d\\d:\\d\\d(?::${SIXTY})?`];
const OFFSET_ID = new RegExp(`^(?:UTC|GMT|UT)?[+-]${OFFSET_FORMS[4]}`);

function offsetReader(part: Letters): Reader {
  const { letter, count } = part;
  const localized = letter === "O" || (letter === "Z" && count === 4);
  const form = OFFSET_FORMS[letter === "Z" && count < 4 ? 1 : count - 1];
  const zero = offsetAs(part, 0).replace("+", "\\+");
  const source = localized
    ? `GMT([+-]${count === 4 ? OFFSET_FORMS[4] : "\\d\\d?(?::\\d\\d){0,2}"}|(?![+-]))`
    : `${zero}|([+-]${form})`;
  const expression = new RegExp(source, "iy");
  return (text, at, found) => {
    expression.lastIndex = at;
    const match = expression.exec(text);
    const offset = match && findZone(match[1] || "Z")?.id;
    if (!offset || (found.offset ?? offset) !== offset) return FAILED;
    found.offset = offset;
    return expression.lastIndex;
  };
}

/** The longest zone id that `text` begins with. Short ids such as `PST` are names here, and not ids. */
function zoneIdAt(text: string): string {
  const offset = OFFSET_ID.exec(text)?.[0];
  if (offset) return findZone(offset) ? offset : "";
  let id = /^[A-Z][\w/+-]*/.exec(text)?.[0] ?? "";
  while (id && findZone(id)?.id !== id) id = id.slice(0, -1);
  return id;
}

function zoneReader({ letter, count }: Letters): Reader {
  return (text, at, found) => {
    const rest = text.slice(at, at + 64);
    const named = letter === "z" ? zoneNamedAt(rest, count < 4 ? "short" : "long") : undefined;
    const id = zoneIdAt(rest);
    const match = id.length > (named?.length ?? 0) ? { zone: id, length: id.length } : named;
    if (!match) return FAILED;
    found.zone = match.zone;
    return at + match.length;
  };
}

function lettersReader(part: Letters, following: readonly Part[]): Reader {
  const { letter, count } = part;
  const widths = widthsOf(part);
  if (widths) {
    let reserved = 0;
    for (const next of letter === "S" || widths[0] === widths[1] ? [] : following.map(widthsOf)) {
      if (!next || next[0] !== next[1]) break;
      reserved += next[0];
    }
    return numberReader(part, widths, reserved);
  }
  if (letter === "G") return wordReader(letter, count < 4 ? ["BC", "AD"] : ["Before Christ", "Anno Domini"], 0);
  if (letter === "a") return wordReader(letter, ["AM", "PM"], 0);
  if ("ML".includes(letter)) return wordReader(letter, count < 4 ? MONTH_NAMES.map((name) => name.slice(0, 3)) : MONTH_NAMES, 1);
  return "Vz".includes(letter) ? zoneReader(part) : offsetReader(part);
}

function readerOf(part: Part, index: number, parts: readonly Part[]): Reader {
  if (part.kind === "letters") return lettersReader(part, parts.slice(index + 1));
  if (part.kind === "literal") {
    const lower = part.text.toLowerCase();
    const { length } = part.text;
    return (text, at) => (text.slice(at, at + length).toLowerCase() === lower ? at + length : FAILED);
  }
  const section = sequenceReader(part.parts);
  return (text, at, found) => {
    const attempt = { ...found, values: { ...found.values } };
    const end = section(text, at, attempt);
    if (end === FAILED) return at;
    Object.assign(found, attempt);
    return end;
  };
}

function sequenceReader(parts: readonly Part[]): Reader {
  const readers = parts.map(readerOf);
  return (text, start, found) => {
    let at = start;
    for (let i = 0; i < readers.length && at !== FAILED; i++) at = readers[i](text, at, found);
    return at;
  };
}

function resolveDays({ G: era, y = 1970, M: month, d: day, D: dayOfYear }: Found["values"]): number | undefined {
  if (Math.abs(y) > MAX_YEAR || (era !== undefined && y < 1)) return undefined;
  const year = era === 0 ? 1 - y : y;
  if (dayOfYear === undefined) return isValidDate(year, month ?? 1, day ?? 1) ? daysOf(year, month ?? 1, day ?? 1) : undefined;
  const days = daysOf(year, 1, dayOfYear);
  const date = civilDate(daysOf(year, 1, Math.max(0, Math.min(dayOfYear, 367))));
  return date.year === year && date.month === (month ?? date.month) && date.day === (day ?? date.day) ? days : undefined;
}

function inRange(value: number | undefined, least: number, most: number): boolean {
  return value === undefined || (value >= least && value <= most);
}

function resolveHour({ H, k, K, h, a }: Found["values"]): number | undefined {
  if (!(inRange(H, 0, 23) && inRange(k, 1, 24) && inRange(K, 0, 11) && inRange(h, 1, 12))) return undefined;
  const hour = H ?? (k === undefined ? ((K ?? h ?? 0) % 12) + (a ?? 0) * 12 : k % 24);
  const agrees = (value: number | undefined, cycle: number): boolean => value === undefined || value % cycle === hour % cycle;
  return agrees(k, 24) && agrees(K, 12) && agrees(h, 12) && (a === undefined || a === Number(hour >= 12)) ? hour : undefined;
}

/** What the pattern leaves out is taken from 1970-01-01 00:00:00. */
export function parserOf(parts: readonly Part[]): (text: string) => WallTime | undefined {
  const read = sequenceReader(parts);
  return (text) => {
    const found: Found = { values: {} };
    if (read(text, 0, found) !== text.length) return undefined;
    const { m: minute, s: second, S: nanos = 0 } = found.values;
    const [days, hour] = [resolveDays(found.values), resolveHour(found.values)];
    if (days === undefined || hour === undefined || !inRange(minute, 0, 59) || !inRange(second, 0, 59)) return undefined;
    return { local: microsOf(days, hour, minute, second, Math.floor(nanos / 1000)), zone: found.zone ?? found.offset };
  };
}
