/**
 * The spellings of values that DuckDB reads exactly as Spark does, as regular expressions that both V8 and RE2 take. DuckDB's
 * readers accept far more than Spark's, so only text that matches is left to them. No two alternatives may match the
 * same value: on a line that fails, V8 would try every combination of them across the fields.
 */
import { isUtc } from "../../plan/time/index.js";
import { BOOLEAN, type DataType, type IntegralKind, TIMESTAMP_NTZ } from "../../plan/types.js";
import { sql } from "../ir/build.js";
import type { Typed } from "../ir/typed.js";
import { instantOf } from "../types/zones.js";
import type { Carried } from "./carrier.js";
import { INTEGRAL_MAX } from "./numbers.js";
import type { TextOptions } from "./options.js";
import { patternFor } from "./times.js";

export interface Spelling extends Carried {
  readonly pattern: string;
}

export const NOTHING = String.raw`[^\s\S]`;

export function escapePattern(text: string): string {
  return text.replace(/[\0-/:-@[-^`{-\x7f]/g, (char) => `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`);
}

/** UTF-8 with one character for each byte, which is the form in which files are matched. */
export function asBytes(text: string): string {
  return Buffer.from(text).toString("latin1");
}

/** Zero, or up to `digits` digits with no leading zero. */
export function wholePattern(digits: number): string {
  return digits > 0 ? `(?:[1-9]\\d{0,${digits - 1}}|0)` : "0";
}

export function integralPattern(kind: IntegralKind): string {
  const max = String(INTEGRAL_MAX[kind]);
  const fullLength = [...max].flatMap((digit, i) => {
    const [lowest, highest] = [i === 0 ? 1 : 0, Number(digit) - 1];
    return highest < lowest ? [] : [`${max.slice(0, i)}[${lowest}-${highest}]\\d{${max.length - i - 1}}`];
  });
  return `-?(?:${[wholePattern(max.length - 1), ...fullLength].join("|")})`;
}

/** Small enough never to overflow a float. */
export const FLOAT_PATTERN = `-?${wholePattern(18)}(?:\\.\\d+)?(?:[eE](?:-\\d\\d?|\\+?[01]?\\d))?`;

const YEAR = "(?:1[6-9]|2\\d)\\d\\d";
const LEAP_YEAR = "(?:(?:19|20)(?:0[48]|[2468][048]|[13579][26])|2000)";
const MONTH_AND_DAY = "(?:(?:0[1-9]|1[0-2])-(?:0[1-9]|1\\d|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31)";
const DATE = `(?:${YEAR}-${MONTH_AND_DAY}|${LEAP_YEAR}-02-29)`;
const TIME = "[T ](?:[01]\\d|2[0-3]):[0-5]\\d:[0-5]\\d(?:\\.\\d{1,9})?";
const OFFSET = "(?:Z|[+-](?:0\\d|1[0-7]):[0-5]\\d)";

function inZone(local: Typed, type: DataType, zone: string): Typed {
  return type.kind === "timestamp" && !isUtc(zone) ? instantOf(local, zone) : local;
}

/** DuckDB's cast to TIMESTAMP drops an offset. */
function isoInstant(text: Typed, type: DataType, zone: string): Typed {
  const local = (): Typed => sql(TIMESTAMP_NTZ)`CAST(${text} AS TIMESTAMP)`;
  const hasOffset = sql(BOOLEAN)`strlen(${text}) >= 25 AND (contains(${text}, '+') OR ${text} LIKE '%:%-%')`;
  return sql(type)`CASE WHEN suffix(${text}, 'Z') THEN ${local()}
    WHEN ${hasOffset} THEN ${local()} - to_minutes(CAST(${text}[-6:-4] AS INTEGER) * 60 + CAST(${text}[-6] || ${text}[-2:] AS INTEGER))
    ELSE ${inZone(local(), type, zone)} END`;
}

const PATTERN_LETTERS: Readonly<Record<string, readonly [pattern: string, strptime: string]>> = {
  yyyy: [YEAR, "%Y"],
  MM: ["(?:0[1-9]|1[0-2])", "%m"],
  M: ["(?:0?[1-9]|1[0-2])", "%m"],
  dd: ["(?:0[1-9]|[12]\\d|3[01])", "%d"],
  d: ["(?:0?[1-9]|[12]\\d|3[01])", "%d"],
  HH: ["(?:[01]\\d|2[0-3])", "%H"],
  H: ["(?:[01]?\\d|2[0-3])", "%H"],
  mm: ["[0-5]\\d", "%M"],
  ss: ["[0-5]\\d", "%S"],
  SSS: ["\\d{3}", "%g"],
  SSSSSS: ["\\d{6}", "%f"],
  "'T'": ["T", "T"],
  "'Z'": ["Z", "Z"],
  ...Object.fromEntries([..."-/:. "].map((mark) => [mark, [escapePattern(mark), mark]])),
};

/** For patterns of digits and punctuation. It matches a 30th of February too, on which DuckDB fails. */
function patternSpelling(pattern: string, type: DataType, zone: string): Spelling | undefined {
  const tokens = pattern.match(/([a-zA-Z])\1*|'[^']*'|./gs) ?? [];
  const letters = tokens.flatMap((token) => (/^[a-z]/i.test(token) ? [token[0]] : [])).join("");
  const isWhole = /^(yMd|dMy|Mdy)(Hm(sS?)?)?$/.test(letters);
  const runsTogether =
    /[a-zA-Z]{2}/.test(pattern.replace(/([a-zA-Z])\1+/g, "$1")) && tokens.some((token) => /^[MdH]$/.test(token));
  if (!isWhole || runsTogether || !tokens.every((token) => Object.hasOwn(PATTERN_LETTERS, token))) return undefined;
  const format = tokens.map((token) => PATTERN_LETTERS[token][1]).join("");
  const convert = (text: Typed): Typed => {
    const local = sql(TIMESTAMP_NTZ)`strptime(${text}, ${format})`;
    return type.kind === "date" ? sql(type)`CAST(${local} AS DATE)` : inZone(local, type, zone);
  };
  return { pattern: tokens.map((token) => PATTERN_LETTERS[token][0]).join(""), sqlType: "VARCHAR", convert };
}

/** Undefined if `type` is no date or timestamp, or its pattern is beyond DuckDB. */
export function timeSpelling(type: DataType, options: TextOptions): Spelling | undefined {
  if (type.kind !== "date" && type.kind !== "timestamp" && type.kind !== "timestampNtz") return undefined;
  const pattern = patternFor(type, options);
  if (pattern !== undefined) return patternSpelling(pattern, type, options.zone);
  if (type.kind === "date") return { pattern: DATE, sqlType: "DATE" };
  if (type.kind === "timestampNtz") return { pattern: `${DATE}(?:${TIME})?`, sqlType: "TIMESTAMP" };
  return {
    pattern: `${DATE}(?:${TIME}${OFFSET}?)?`,
    sqlType: "VARCHAR",
    convert: (text) => isoInstant(text, type, options.zone),
  };
}
