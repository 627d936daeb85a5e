/** Converts between the internal form of values and the JavaScript values of `collect()`, UDFs and `createDataFrame`. */
import { inspect, types } from "node:util";
import type { Datum, MapEntries } from "./datum.js";
import { SparkError } from "./errors.js";
import { datumText } from "./text.js";
import { floorDiv, MILLIS_PER_DAY } from "./time/calendar.js";
import {
  hasZone,
  parseCalendarInterval,
  parseDate,
  parseDayTime,
  parseTimestamp,
  parseTimestampNtz,
  parseYearMonth,
} from "./time/index.js";
import { type DataType, type DecimalType, type StructType, sqlString } from "./types.js";

type Decoder = (datum: Datum) => unknown;
type Encoder = (value: unknown) => Datum;
/** Gives `undefined` for a value that does not fit. */
type Attempt = (value: unknown) => Datum | undefined;

function objectMaker(type: StructType): Decoder {
  const names = type.fields.map((field) => field.name);
  const decoders = type.fields.map((field) => toUserValue(field.type));
  // Copying a template makes even `__proto__` an own property, and gives every row one shape.
  const template: Record<string, unknown> = Object.fromEntries(names.map((name) => [name, null]));
  return (datum) => {
    const row = { ...template };
    for (let i = 0; i < names.length; i++) row[names[i]] = decoders[i]((datum as Datum[])[i]);
    return row;
  };
}

function decoderOf(type: DataType): Decoder | undefined {
  switch (type.kind) {
    case "long":
      return (datum) => (Number.isSafeInteger(Number(datum)) ? Number(datum) : datum);
    case "timestamp":
      return (datum) => new Date(Number(floorDiv(datum as bigint, 1000n)));
    case "decimal":
    case "date":
    case "timestampNtz":
    case "yearMonthInterval":
    case "dayTimeInterval":
    case "calendarInterval":
      return (datum) => datumText(datum, type, "UTC");
    case "variant":
      // As in a cast, a JSON string loses its quotes and a JSON null is null.
      return (datum) => (datum === "null" || (datum as string).startsWith('"') ? JSON.parse(datum as string) : datum);
    case "array": {
      const element = toUserValue(type.element);
      return (datum) => (datum as Datum[]).map((item) => element(item));
    }
    case "map": {
      const [key, value] = [toUserValue(type.key), toUserValue(type.value)];
      return (datum) => new Map((datum as MapEntries).map((entry) => [key(entry[0]), value(entry[1])]));
    }
    case "struct":
      return objectMaker(type);
    default:
      return undefined;
  }
}

/** Makes the function that turns internal values of `type` into those of `collect()`. */
export function toUserValue(type: DataType): Decoder {
  const decode = decoderOf(type);
  return decode ? (datum) => (datum === null ? null : decode(datum)) : (datum) => datum;
}

/** A short rendering of any JavaScript value, for messages. */
export function describeValue(value: unknown): string {
  const line = inspect(value, { depth: 1, maxArrayLength: 5, maxStringLength: 60, breakLength: Number.POSITIVE_INFINITY });
  return line.slice(0, 200);
}

/** Whether a value is an object that is read by its keys. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return Object.prototype.toString.call(value) === "[object Object]";
}

/** The elements of an array or of a typed array. */
export function elementsOf(value: unknown): readonly unknown[] | undefined {
  if (Array.isArray(value)) return value;
  return types.isTypedArray(value) ? [...value] : undefined;
}

/** The entries of a `Map` or of an object. */
export function pairsOf(value: unknown): [unknown, unknown][] | undefined {
  if (types.isMap(value)) return [...value];
  return isRecord(value) ? Object.entries(value) : undefined;
}

function millisOf(value: unknown): number | undefined {
  return types.isDate(value) && !Number.isNaN(value.getTime()) ? value.getTime() : undefined;
}

function smallInteger(bits: number): Attempt {
  const limit = 2 ** (bits - 1);
  return (value) => {
    const number = typeof value === "bigint" ? Number(value) : value;
    return typeof number === "number" && Number.isInteger(number) && number >= -limit && number < limit ? number | 0 : undefined;
  };
}

function longOf(value: unknown): bigint | undefined {
  if (typeof value !== "bigint" && !Number.isInteger(value)) return undefined;
  const long = BigInt(value as number | bigint);
  return BigInt.asIntN(64, long) === long ? long : undefined;
}

function doubleOf(value: unknown): number | undefined {
  return typeof value === "number" || typeof value === "bigint" ? Number(value) : undefined;
}

/** Rounds half away from zero, as Spark does. */
function unscaledOf(value: unknown, { precision, scale }: DecimalType): bigint | undefined {
  if (typeof value !== "string" && doubleOf(value) === undefined) return undefined;
  const match = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:e([+-]?\d{1,4}))?$/i.exec(String(value).trim());
  if (!match) return undefined;
  const [, sign, whole, fraction = "", exponent = "0"] = match;
  const shift = scale + Number(exponent) - fraction.length;
  const [digits, factor] = [BigInt(whole + fraction), 10n ** BigInt(Math.abs(shift))];
  const size = shift >= 0 ? digits * factor : (digits + factor / 2n) / factor;
  if (size >= 10n ** BigInt(precision)) return undefined;
  return sign === "-" ? -size : size;
}

function microsOf(value: unknown): bigint | undefined {
  const millis = millisOf(value);
  return millis === undefined ? undefined : BigInt(millis) * 1000n;
}

function variantOf(value: unknown): string | undefined {
  try {
    if (typeof value !== "string") return JSON.stringify(value);
    JSON.parse(value);
    return value;
  } catch {
    return undefined;
  }
}

function required(encode: Encoder, nullable: boolean, what: string): Encoder {
  if (nullable) return encode;
  return (value) => {
    if (value === null || value === undefined) throw new SparkError("FIELD_NOT_NULLABLE", `${what} cannot be null.`);
    return encode(value);
  };
}

function structAttempt({ fields }: StructType, zone?: () => string): Attempt {
  const encoders = fields.map(({ name, type, nullable }) => required(encoderOf(type, zone, name), nullable, `The field ${name}`));
  const inherited = fields.map(({ name }) => name in Object.prototype);
  return (value) => {
    if (Array.isArray(value)) {
      if (value.length === fields.length) return encoders.map((encode, i) => encode(value[i]));
      throw new SparkError(
        "FIELD_STRUCT_LENGTH_MISMATCH",
        `${describeValue(value)} has ${value.length} values, but the schema has ${fields.length} fields.`,
      );
    }
    if (!isRecord(value)) return undefined;
    return fields.map(({ name }, i) => encoders[i](inherited[i] && !Object.hasOwn(value, name) ? null : value[name]));
  };
}

function attemptOf(type: DataType, zone?: () => string, field?: string): Attempt {
  switch (type.kind) {
    case "null":
      return () => undefined;
    case "boolean":
      return (value) => (typeof value === "boolean" ? value : undefined);
    case "byte":
      return smallInteger(8);
    case "short":
      return smallInteger(16);
    case "integer":
      return smallInteger(32);
    case "long":
      return longOf;
    case "float":
      return (value) => (doubleOf(value) === undefined ? undefined : Math.fround(Number(value)));
    case "double":
      return doubleOf;
    case "decimal":
      return (value) => unscaledOf(value, type);
    case "string":
      return (value) => {
        if (typeof value === "string") return value;
        return ["number", "bigint", "boolean"].includes(typeof value) ? String(value) : undefined;
      };
    case "binary":
      return (value) => (types.isUint8Array(value) ? new Uint8Array(value) : undefined);
    case "date":
      return (value) => {
        if (typeof value === "string") return parseDate(value);
        const millis = millisOf(value);
        return millis === undefined ? undefined : Math.floor(millis / MILLIS_PER_DAY);
      };
    case "timestamp":
      return (value) => {
        if (typeof value !== "string") return microsOf(value);
        return hasZone(value) ? parseTimestamp(value, "UTC") : zone && parseTimestamp(value, zone());
      };
    case "timestampNtz":
      return (value) => (typeof value === "string" ? parseTimestampNtz(value) : microsOf(value));
    case "yearMonthInterval":
      return (value) => (typeof value === "string" ? parseYearMonth(value, type) : undefined);
    case "dayTimeInterval":
      return (value) => (typeof value === "string" ? parseDayTime(value, type) : undefined);
    case "calendarInterval":
      return (value) => (typeof value === "string" ? parseCalendarInterval(value) : undefined);
    case "variant":
      return variantOf;
    case "array": {
      const element = required(encoderOf(type.element, zone, field), type.containsNull, "An element of this array");
      return (value) => {
        const elements = elementsOf(value);
        if (!elements) return undefined;
        // `map` would skip holes, and `Array.from` is several times slower.
        const datums = new Array<Datum>(elements.length);
        for (let i = 0; i < datums.length; i++) datums[i] = element(elements[i]);
        return datums;
      };
    }
    case "map": {
      const key = required(encoderOf(type.key, zone, field), false, "A map's key");
      const item = required(encoderOf(type.value, zone, field), type.valueContainsNull, "A value of this map");
      return (value) => pairsOf(value)?.map((entry) => [key(entry[0]), item(entry[1])]);
    }
    case "struct":
      return structAttempt(type, zone);
  }
}

const HINTS: Partial<Record<DataType["kind"], string>> = {
  date: 'Give text such as "2016-07-26".',
  timestamp: 'Give a Date, or text with an offset such as "2016-07-26T02:45:07Z".',
};

function encoderOf(type: DataType, zone?: () => string, field?: string): Encoder {
  const attempt = attemptOf(type, zone, field);
  return (value) => {
    if (value === null || value === undefined) return null;
    const datum = attempt(value);
    if (datum !== undefined) return datum;
    const hint = types.isPromise(value) ? "The function must not be async." : HINTS[type.kind];
    const place = field === undefined ? "" : ` of the field ${field}`;
    throw new SparkError(
      "FIELD_DATA_TYPE_UNACCEPTABLE",
      `${describeValue(value)} does not fit the type ${sqlString(type)}${place}. ${hint ?? "Convert the value, or declare another type."}`,
    );
  };
}

/**
 * Makes the function that turns JavaScript values into internal values of `type`, and throws for one that does not fit.
 * `zone` is asked only for a timestamp given as text without an offset, which is refused without it.
 */
export function fromUserValue(type: DataType, zone?: () => string): Encoder {
  return encoderOf(type, zone);
}
