/** The JSON scalars that DuckDB reads as Spark does. */
import { childTypes, type DataType, type DecimalType, type StructField } from "../../../plan/types.js";
import { physicalType } from "../../engine/physical.js";
import { sql, typeName } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { Carrier } from "../carrier.js";
import { FLOAT_PATTERN, integralPattern, NOTHING, type Spelling, timeSpelling, wholePattern } from "../spellings.js";
import type { JsonOptions } from "./options.js";

const PLAIN = String.raw`[^"\\\x00-\x1f]`;
/** V8 goes through them a quarter faster four at a time. */
const PLAIN_CHARACTERS = `(?:${PLAIN.repeat(4)})*${PLAIN}{0,3}`;
const HEX = "[0-9a-fA-F]";
/** Surrogates only in pairs. */
const UNICODE_ESCAPE = String.raw`u(?:[0-9a-cA-CefEF]${HEX}{3}|[dD][0-7]${HEX}{2}|[dD][89abAB]${HEX}{2}\\u[dD][c-fC-F]${HEX}{2})`;
export const JSON_STRING = String.raw`"${PLAIN_CHARACTERS}(?:"|(?:\\(?:["\\/bfnrt]|${UNICODE_ESCAPE})${PLAIN}*)+")`;
export const JSON_NUMBER = String.raw`-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d\d?)?`;

/** Numbers that Java and DuckDB both print as they were written. */
const CANONICAL_NUMBER = String.raw`0|-?[1-9]\d*|-?${wholePattern(7)}\.(?:\d{0,2}[1-9]|0)`;
/** Ten digits come first and are spelt out, because V8 is slow at counting. */
const EPOCH_SECONDS = String.raw`[1-9]${"\\d".repeat(9)}|${wholePattern(9)}|[1-9]\d{10,11}|-${wholePattern(12)}`;
export const LARGEST_EPOCH_SECONDS = 10n ** 12n - 1n;
/** A double, which is how DuckDB holds a JSON fraction, keeps this many digits. */
const DOUBLE_DIGITS = 15;
/** Patterns grow with nesting, and some double with each level. */
const MAX_NATIVE_DEPTH = 8;
const MAX_NATIVE_FIELDS = 1000;

function fromSeconds(seconds: Typed, type: DataType): Typed {
  return sql(type)`make_timestamp(CAST(${seconds} AS BIGINT) * 1000000)`;
}

/** A timestamp that is always a number: quicker to read than one that may be text too. */
export function epochSpelling(type: DataType): Spelling {
  return { pattern: EPOCH_SECONDS, sqlType: "BIGINT", convert: (seconds) => fromSeconds(seconds, type) };
}

function decimalSpelling(type: DecimalType, options: JsonOptions): Spelling {
  const whole = type.precision - type.scale;
  const fraction = (most: number): string => (type.scale > 0 ? `\\.\\d{1,${Math.min(type.scale, most)}}` : NOTHING);
  const longer = [
    [4, 9],
    [10, 13],
  ].filter(([least]) => least <= whole);
  const bare = [
    wholePattern(whole),
    wholePattern(Math.min(whole, 3)) + fraction(DOUBLE_DIGITS - 3),
    ...longer.map(([least, most]) => `[1-9]\\d{${least - 1},${Math.min(whole, most) - 1}}${fraction(DOUBLE_DIGITS - most)}`),
  ];
  const quoted = options.locale ? NOTHING : `"-?${wholePattern(whole)}(?:${fraction(type.scale)})?"`;
  const pattern = `-?(?:${bare.join("|")})|${quoted}`;
  return { pattern, sqlType: "VARCHAR", convert: (text) => sql(type)`CAST(${text} AS ${typeName(type)})` };
}

function quotedTimeSpelling(type: DataType, options: JsonOptions): Spelling | undefined {
  const time = timeSpelling(type, options);
  if (!time) return undefined;
  const { convert } = time;
  const pattern = `"${time.pattern}"`;
  if (type.kind !== "timestamp" || options.timestampFormat !== undefined || !convert) return { ...time, pattern };
  return {
    pattern: `${pattern}|${EPOCH_SECONDS}`,
    sqlType: "VARCHAR",
    convert: (text) =>
      sql(
        type,
      )`CASE WHEN contains(${text}, '-') AND NOT prefix(${text}, '-') THEN ${convert(text)} ELSE ${fromSeconds(text, type)} END`,
  };
}

/** Of a type that DuckDB cannot read as Spark does, it is left only the nulls. */
export function jsonSpelling(type: DataType, options: JsonOptions): Spelling {
  const direct = (pattern: string): Spelling => ({ pattern, sqlType: physicalType(type) });
  switch (type.kind) {
    case "boolean":
      return direct("true|false");
    case "byte":
    case "short":
    case "integer":
    case "long":
      return direct(integralPattern(type.kind));
    case "float":
      return direct(FLOAT_PATTERN);
    case "double":
      return direct(JSON_NUMBER);
    case "decimal":
      return decimalSpelling(type, options);
    case "string":
      return direct(`${JSON_STRING}|${CANONICAL_NUMBER}|true|false`);
    default:
      return quotedTimeSpelling(type, options) ?? direct(NOTHING);
  }
}

export function jsonCarrier(options: JsonOptions): Carrier {
  return { scalar: (type) => jsonSpelling(type, options), key: (field) => field.name };
}

/** DuckDB ignores the letter case of a struct's names, and a name with an escape in it has several spellings. */
function hasPlainNames(fields: readonly StructField[]): boolean {
  const names = new Set(fields.map((field) => field.name.toLowerCase()));
  return names.size === fields.length && [...names].every((name) => /^[^"\\\p{Cc}]+$/u.test(name));
}

/** Whether DuckDB can read JSON of this shape at all. */
export function isNativeShape(type: DataType, depth = 0): boolean {
  if (type.kind === "variant" || depth > MAX_NATIVE_DEPTH) return false;
  if (type.kind === "struct") {
    const count = type.fields.length;
    if ((count === 0 && depth > 0) || count > MAX_NATIVE_FIELDS || !hasPlainNames(type.fields)) return false;
  }
  return childTypes(type).every((child) => isNativeShape(child, depth + 1));
}
