/** Scalars as JSON and CSV write them. */
import { datumText, decimalText } from "../../plan/text.js";
import { formatDate, isUtc } from "../../plan/time/index.js";
import { datePattern } from "../../plan/time/pattern.js";
import { STRING } from "../../plan/types.js";
import { raw, script, sql } from "../ir/build.js";
import type { Typed } from "../ir/typed.js";
import type { Settings } from "../settings.js";
import { cast } from "../types/cast.js";
import type { TextOptions } from "./options.js";
import { MICROS_PER_DAY, patternFor } from "./times.js";

/** `BigDecimal.toString` turns to an exponent below this. */
const SMALLEST_PLAIN_EXPONENT = -6;

function scientificText(unscaled: bigint, scale: number): string {
  const digits = String(unscaled < 0n ? -unscaled : unscaled);
  const exponent = digits.length - 1 - scale;
  if (exponent >= SMALLEST_PLAIN_EXPONENT) return decimalText(unscaled, scale);
  return `${unscaled < 0n ? "-" : ""}${digits[0]}${digits.length > 1 ? "." : ""}${digits.slice(1)}E${exponent}`;
}

function timeText(value: Typed, options: TextOptions): Typed {
  const { kind } = value.type;
  const zone = kind === "timestamp" ? options.zone : "UTC";
  const custom = patternFor(value.type, options);
  const pattern = datePattern(custom ?? `yyyy-MM-dd'T'HH:mm:ss.SSS${kind === "timestamp" ? "XXX" : ""}`);
  const format = (time: bigint | number): string => {
    if (typeof time === "bigint") return pattern.format(time, zone);
    return custom === undefined ? formatDate(time) : pattern.format(BigInt(time) * MICROS_PER_DAY, zone);
  };
  const exact = script(STRING, [value], format);
  if (custom !== undefined || !isUtc(zone)) return exact;
  const native = kind === "date" ? "%Y-%m-%d" : `%Y-%m-%dT%H:%M:%S.%g${kind === "timestamp" ? "Z" : ""}`;
  const bound = raw(kind === "date" ? "DATE" : "TIMESTAMP");
  return sql(STRING)`CASE WHEN ${value} IS NULL OR ${value} BETWEEN ${bound} '1000-01-01' AND ${bound} '9999-12-31'
    THEN strftime(${value}, ${native}) ELSE ${exact} END`;
}

/** Without quotes or escapes; null for null. */
export function scalarText(value: Typed, options: TextOptions, settings: Settings): Typed {
  const { type } = value;
  switch (type.kind) {
    case "date":
    case "timestamp":
    case "timestampNtz":
      return timeText(value, options);
    case "decimal":
      if (-type.scale >= SMALLEST_PLAIN_EXPONENT) return cast(value, STRING, settings);
      return sql(STRING)`CASE WHEN ${value} IS NULL OR abs(CAST(${value} AS DOUBLE)) > 2e-6 THEN ${cast(value, STRING, settings)}
        ELSE ${script(STRING, [value], (unscaled: bigint) => scientificText(unscaled, type.scale))} END`;
    case "variant":
      return script(STRING, [value], (json: string) => datumText(json, type, options.zone));
    default:
      return cast(value, STRING, settings);
  }
}
