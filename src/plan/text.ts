/** Values as Spark prints them. */
import type { CalendarInterval, Datum, MapEntries } from "./datum.js";
import { formatCalendarInterval, formatDayTime, formatYearMonth } from "./time/interval.js";
import { formatDate, formatTimestamp } from "./time/iso.js";
import { type DataType, isNumeric, quoteString } from "./types.js";

/** Lays out the digits of `toExponential` as Java does: plainly from 0.001 to below ten million, with `E` elsewhere. */
function javaLayout(value: number, exponential: (size: number) => string): string {
  if (!Number.isFinite(value)) return String(value);
  if (value === 0) return Object.is(value, -0) ? "-0.0" : "0.0";
  const [mantissa, exponent] = exponential(Math.abs(value)).split("e");
  const sign = value < 0 ? "-" : "";
  if (Number(exponent) < -3 || Number(exponent) >= 7) return `${sign}${mantissa}E${Number(exponent)}`;
  const plain = String(Number(`${mantissa}e${exponent}`));
  return sign + (plain.includes(".") ? plain : `${plain}.0`);
}

/** Java's `Double.toString`. */
export function javaDouble(value: number): string {
  return javaLayout(value, (size) => {
    const shortest = size.toExponential();
    return shortest.includes(".") ? shortest : size.toExponential(1);
  });
}

/** Java's `Float.toString`. */
export function javaFloat(value: number): string {
  return javaLayout(Math.fround(value), (size) => {
    let digits = 1;
    while (Math.fround(Number(size.toExponential(digits))) !== size) digits++;
    return size.toExponential(digits);
  });
}

/** A decimal with all of its scale and no exponent. */
export function decimalText(unscaled: bigint, scale: number): string {
  if (scale <= 0) return String(unscaled * 10n ** BigInt(-scale));
  const digits = String(unscaled < 0n ? -unscaled : unscaled).padStart(scale + 1, "0");
  return `${unscaled < 0n ? "-" : ""}${digits.slice(0, -scale)}.${digits.slice(-scale)}`;
}

/** Java's `BigDecimal.toString`, which gives a value below a millionth an exponent. */
export function javaDecimal(unscaled: bigint, scale: number): string {
  const places = String(unscaled < 0n ? -unscaled : unscaled).length - 1;
  return places - scale < -6 ? `${decimalText(unscaled, places)}E${places - scale}` : decimalText(unscaled, scale);
}

function bufferOf(value: Datum): Buffer {
  const bytes = value as Uint8Array;
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength);
}

/** Spark's cast of a value to a string. A null, which only a nested value can be, is `null`. */
export function datumText(value: Datum, type: DataType, zone: string, decimals = decimalText): string {
  if (value === null) return "null";
  switch (type.kind) {
    case "float":
      return javaFloat(value as number);
    case "double":
      return javaDouble(value as number);
    case "decimal":
      return decimals(value as bigint, type.scale);
    case "binary":
      return bufferOf(value).toString("utf8");
    case "date":
      return formatDate(value as number);
    case "timestamp":
      return formatTimestamp(value as bigint, zone);
    case "timestampNtz":
      return formatTimestamp(value as bigint, "UTC");
    case "yearMonthInterval":
      return formatYearMonth(value as number, type);
    case "dayTimeInterval":
      return formatDayTime(value as bigint, type);
    case "calendarInterval":
      return formatCalendarInterval(value as CalendarInterval);
    case "array":
      return `[${(value as Datum[]).map((element) => datumText(element, type.element, zone, decimals)).join(", ")}]`;
    case "map": {
      const entry = ([key, item]: MapEntries[number]): string =>
        `${datumText(key, type.key, zone, decimals)} -> ${datumText(item, type.value, zone, decimals)}`;
      return `{${(value as MapEntries).map(entry).join(", ")}}`;
    }
    case "struct":
      return `{${type.fields.map((field, i) => datumText((value as Datum[])[i], field.type, zone, decimals)).join(", ")}}`;
    default:
      return String(value);
  }
}

const NUMBER_SUFFIXES: Partial<Record<DataType["kind"], string>> = {
  byte: "Y",
  short: "S",
  long: "L",
  double: "D",
  decimal: "BD",
};

/** A value as a SQL literal. */
function literalSql(value: Datum, type: DataType, zone: string): string {
  if (value === null) return "NULL";
  const text = datumText(value, type, zone);
  switch (type.kind) {
    case "string":
      return quoteString(text);
    case "binary":
      return `X'${bufferOf(value).toString("hex").toUpperCase()}'`;
    case "float":
      return `CAST('${text}' AS FLOAT)`;
    case "date":
      return `DATE '${text}'`;
    case "timestamp":
      return `TIMESTAMP '${text}'`;
    case "timestampNtz":
      return `TIMESTAMP_NTZ '${text}'`;
    case "calendarInterval":
      return `INTERVAL '${text}'`;
    case "array":
      return `ARRAY(${(value as Datum[]).map((element) => literalSql(element, type.element, zone)).join(", ")})`;
    case "map": {
      const entry = ([key, item]: MapEntries[number]): string =>
        `${literalSql(key, type.key, zone)}, ${literalSql(item, type.value, zone)}`;
      return `MAP(${(value as MapEntries).map(entry).join(", ")})`;
    }
    case "struct": {
      const members = type.fields.map((field, i) => `'${field.name}', ${literalSql((value as Datum[])[i], field.type, zone)}`);
      return `NAMED_STRUCT(${members.join(", ")})`;
    }
    default:
      return text + (NUMBER_SUFFIXES[type.kind] ?? "");
  }
}

/** A literal as it appears in a generated column name: strings and numbers bare, the rest as SQL. */
export function literalName(value: Datum, type: DataType, zone: string): string {
  if (value === null) return "NULL";
  if (type.kind === "decimal") return javaDecimal(value as bigint, type.scale);
  return type.kind === "string" || isNumeric(type) ? datumText(value, type, zone) : literalSql(value, type, zone);
}
