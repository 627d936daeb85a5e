/** Scalars as JSON and CSV write them. */
import { datumText, javaDecimal } from "../../plan/text.js";
import { formatDate, isUtc } from "../../plan/time/index.js";
import { datePattern } from "../../plan/time/pattern.js";
import { STRING } from "../../plan/types.js";
import { raw, script, sql } from "../ir/build.js";
import type { Typed } from "../ir/typed.js";
import type { Settings } from "../settings.js";
import { cast } from "../types/cast.js";
import type { TextOptions } from "./options.js";
import { MICROS_PER_DAY, patternFor } from "./times.js";

/** Java prints a decimal with an exponent only if it is smaller than 10 to the minus this. */
const PLAIN_SCALE = 6;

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
      if (type.scale <= PLAIN_SCALE) return cast(value, STRING, settings);
      return sql(STRING)`CASE WHEN ${value} IS NULL OR abs(CAST(${value} AS DOUBLE)) > 2e-6 THEN ${cast(value, STRING, settings)}
        ELSE ${script(STRING, [value], (unscaled: bigint) => javaDecimal(unscaled, type.scale))} END`;
    case "variant":
      return script(STRING, [value], (json: string) => datumText(json, type, options.zone));
    default:
      return cast(value, STRING, settings);
  }
}
