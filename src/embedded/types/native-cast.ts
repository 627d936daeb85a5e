/** Casts between simple types in DuckDB's SQL, wherever it agrees with `convert.ts`. */
import { isUtc } from "../../plan/time/index.js";
import {
  DATE,
  type DataType,
  type DecimalType,
  DOUBLE,
  decimalOf,
  isFloating,
  isIntegral,
  isNumeric,
  LONG,
  MAX_DECIMAL_PRECISION,
  STRING,
  TIMESTAMP,
  TIMESTAMP_NTZ,
} from "../../plan/types.js";
import { type Fragment, fragment, list, raw, sql, typeName } from "../ir/build.js";
import type { Typed } from "../ir/typed.js";
import { contains } from "../ir/walk.js";
import { alwaysFits, type CastMode, isDatetime } from "./cast-rules.js";
import { wrapped } from "./integers.js";
import { BOOLEAN_WORDS } from "./parse.js";
import { instantOf, localTime } from "./zones.js";

/** A double holds every whole number of this many digits. */
const DOUBLE_DIGITS = 15;
const DAY = String.raw`\d{4}-\d\d-\d\d`;
const TIME = String.raw`[ T]([01]\d|2[0-3]):[0-5]\d:[0-5]\d(\.\d{1,9})?`;
const OFFSET = String.raw`[+-](0\d|1[0-7]):[0-5]\d`;

export function plainCast(value: Typed, to: DataType): Typed {
  return sql(to)`CAST(${value} AS ${typeName(to)})`;
}

function attempt(value: Typed | Fragment, to: DataType): Typed {
  return sql(to)`TRY_CAST(${value} AS ${typeName(to)})`;
}

function when(condition: Fragment, value: Typed): Typed {
  return sql(value.type)`CASE WHEN ${condition} THEN ${value} END`;
}

function decimalToFloating(value: Typed, { precision, scale }: DecimalType, to: DataType): Typed {
  // DuckDB divides by a power of ten, which rounds twice unless both numbers are exact.
  const viaText = plainCast(plainCast(value, STRING), to);
  if (to.kind === "float" || scale > DOUBLE_DIGITS) return viaText;
  if (precision <= DOUBLE_DIGITS) return plainCast(value, to);
  const limit = 10 ** (DOUBLE_DIGITS - scale);
  return sql(
    to,
  )`CASE WHEN abs(CAST(${value} AS DOUBLE)) < ${limit} THEN CAST(${value} AS DOUBLE) ELSE CAST(CAST(${value} AS VARCHAR) AS DOUBLE) END`;
}

function numberToNumber(value: Typed, to: DataType, mode: CastMode): Typed | undefined {
  const from = value.type;
  if (from.kind === "decimal" && isFloating(to)) return decimalToFloating(value, from, to);
  if (alwaysFits(from, to)) return plainCast(from.kind === "decimal" && isIntegral(to) ? sql(from)`trunc(${value})` : value, to);
  return mode === "legacy" && isIntegral(from) && isIntegral(to) ? wrapped(plainCast(value, LONG), to) : undefined;
}

function betweenDatetimes(value: Typed, to: DataType, zone: string): Typed {
  const local = value.type.kind === "timestamp" ? localTime(value, zone) : value;
  if (to.kind === "date") return plainCast(local, DATE);
  const wallTime = local.type.kind === "date" ? plainCast(local, TIMESTAMP_NTZ) : local;
  return to.kind === "timestamp" ? instantOf(wallTime, zone) : wallTime;
}

function toText(value: Typed, mode: CastMode): Typed | undefined {
  const from = value.type;
  if (from.kind === "boolean" || isIntegral(from)) return plainCast(value, STRING);
  // With ANSI off, a value below a millionth gets an exponent.
  if (from.kind !== "decimal" || from.scale === MAX_DECIMAL_PRECISION || (mode === "legacy" && from.scale > 6)) return undefined;
  // DuckDB prints no leading zero for a type without whole digits.
  return plainCast(from.precision > from.scale ? value : plainCast(value, decimalOf(from.scale + 1, from.scale)), STRING);
}

/** A cast that is right for every value, if there is one. */
export function wholeCast(value: Typed, to: DataType, mode: CastMode, zone: string): Typed | undefined {
  const from = value.type;
  if (to.kind === "string") return toText(value, mode);
  if (isNumeric(from) && isNumeric(to)) return numberToNumber(value, to, mode);
  if (isDatetime(from) && isDatetime(to)) return betweenDatetimes(value, to, zone);
  if (isNumeric(from) && to.kind === "boolean") return sql(to)`${value} <> 0`;
  if (from.kind === "boolean" && (isIntegral(to) || isFloating(to))) return plainCast(value, to);
  if (from.kind === "string" && to.kind === "binary") return sql(to)`encode(${value})`;
  if (from.kind === "timestamp" && to.kind === "double") return sql(to)`CAST(epoch_us(${value}) AS DOUBLE) / 1000000`;
  if (from.kind === "timestamp" && to.kind === "long") return epochSeconds(value);
  if (from.kind === "dayTimeInterval" && to.kind === from.kind && to.end === "second") return sql(to)`${value}`;
  return from.kind === "yearMonthInterval" && to.kind === from.kind && to.end === "month" ? sql(to)`${value}` : undefined;
}

function epochSeconds(value: Typed): Typed {
  return sql(LONG)`epoch_us(${value}) // 1000000 - CAST(epoch_us(${value}) % 1000000 < 0 AS BIGINT)`;
}

function textToTimestamp(text: Typed, to: DataType, zone: string): Typed {
  const matches = (pattern: string): Fragment => fragment`regexp_full_match(${text}, ${pattern})`;
  const local = attempt(text, TIMESTAMP_NTZ);
  if (to.kind === "timestampNtz") return when(matches(`${DAY}(${TIME}Z?)?`), local);
  const offset = fragment`CAST(${text}[-6:-4] AS INTEGER) * 60 + CAST(${text}[-6] || ${text}[-2:] AS INTEGER)`;
  return sql(to)`CASE WHEN ${matches(isUtc(zone) ? `${DAY}(${TIME}Z?)?` : `${DAY}${TIME}Z`)} THEN ${local}
    WHEN ${matches(DAY + TIME + OFFSET)} THEN TRY_CAST(${text}[:-7] AS TIMESTAMP) - to_minutes(${offset})
    WHEN ${matches(`${DAY}(${TIME})?`)} THEN ${instantOf(local, zone)} END`;
}

/** DuckDB reads more than Spark does (`1_000`, `0x1F`, `2024/01/05`), so each form has a guard. */
function fromText(text: Typed, to: DataType, zone: string): Typed | undefined {
  const parsed = attempt(text, to);
  const matches = (pattern: string): Fragment => fragment`regexp_full_match(${text}, ${pattern})`;
  if (isIntegral(to)) return when(fragment`CAST(${parsed} AS VARCHAR) = ${text} OR ${matches(String.raw` *[+-]?\d+ *`)}`, parsed);
  switch (to.kind) {
    case "float":
    case "double":
      // Testing the first characters is far quicker than a pattern, and an OR would make DuckDB sort the rows that pass.
      return sql(
        to,
      )`CASE WHEN contains(${text}, '_') THEN NULL WHEN ascii(${text}) BETWEEN ascii('.') AND ascii('9') THEN ${parsed}
        WHEN ${text} >= '-.' AND ${text} < '-:' THEN ${parsed} END`;
    case "decimal":
      return when(matches(String.raw`-?\d+(\.\d+)?`), parsed);
    case "boolean": {
      const words = [...BOOLEAN_WORDS].map(([word, truth]) => fragment`WHEN ${word} THEN ${raw(String(truth))}`);
      return sql(to)`CASE lower(${text}) ${list(words, " ")} END`;
    }
    case "date":
      return when(matches(`${DAY}([ T].*)?`), attempt(fragment`${text}[:10]`, to));
    case "timestamp":
    case "timestampNtz":
      return textToTimestamp(text, to, zone);
    default:
      return undefined;
  }
}

/** Outside this range Java writes an exponent. */
function floatingText(value: Typed): Typed {
  const text = plainCast(value, STRING);
  const isPlain = fragment`(abs(${value}) >= 0.001 AND abs(${value}) < 10000000 OR ${value} = 0)`;
  // A float halfway between two shortest forms gets one digit too many from DuckDB.
  const isTie = fragment`length(${text}) > 9 AND suffix(${text}, '5')`;
  return when(value.type.kind === "float" ? fragment`${isPlain} AND NOT (${isTie})` : isPlain, text);
}

function commonText(value: Typed, zone: string): Typed | undefined {
  const from = value.type;
  // Only bytes that are not UTF-8 are left over. DuckDB allows no subquery inside TRY.
  if (from.kind === "binary")
    return contains(value, ({ kind }) => kind === "subquery") ? undefined : sql(STRING)`TRY(decode(${value}))`;
  if (isFloating(from)) return floatingText(value);
  if (!isDatetime(from)) return undefined;
  const local = from.kind === "timestamp" ? localTime(value, zone) : value;
  // Outside these years DuckDB writes an era, and Spark a sign.
  return when(fragment`${value} BETWEEN DATE '0001-01-02' AND DATE '9999-12-30'`, plainCast(local, STRING));
}

function commonNumber(value: Typed, to: DataType): Typed | undefined {
  const from = value.type;
  if (from.kind === "timestamp") return isIntegral(to) ? attempt(epochSeconds(value), to) : undefined;
  if (!isNumeric(from)) return undefined;
  if (isIntegral(from) || to.kind === "float") return attempt(value, to);
  if (isIntegral(to)) return attempt(fragment`trunc(${value})`, to);
  if (from.kind === "decimal") return attempt(value, to);
  // Spark rounds a double's shortest digits, not its binary value.
  const digits = plainCast(plainCast(value, DOUBLE), STRING);
  return when(fragment`abs(${value}) BETWEEN 0.001 AND 1e15 OR ${value} = 0`, attempt(digits, to));
}

/** A cast of the common values, which gives null for the others. */
export function partialCast(value: Typed, to: DataType, zone: string): Typed | undefined {
  const from = value.type;
  if (from.kind === "string") return fromText(value, to, zone);
  if (to.kind === "string") return commonText(value, zone);
  if (isNumeric(to)) return commonNumber(value, to);
  if (to.kind !== "timestamp" || !isNumeric(from) || from.kind === "decimal") return undefined;
  const micros = isIntegral(from)
    ? fragment`CAST(${value} AS BIGINT) * 1000000`
    : fragment`CAST(trunc(CAST(${value} AS DOUBLE) * 1000000) AS BIGINT)`;
  return when(fragment`CAST(${value} AS DOUBLE) BETWEEN -9e12 AND 9e12`, sql(TIMESTAMP)`make_timestamp(${micros})`);
}
