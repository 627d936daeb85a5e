/** Dates and timestamps to and from text, epoch numbers and other zones. */
import { SparkError } from "../../../plan/errors.js";
import { MICROS_PER_SECOND } from "../../../plan/time/calendar.js";
import { findZone, fromLocal, toLocal } from "../../../plan/time/zone.js";
import { DATE, type DataType, INT, isIntegral, LONG, NULL, STRING, TIMESTAMP, TIMESTAMP_NTZ } from "../../../plan/types.js";
import { CURRENT_TIME, constant, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { cast } from "../../types/cast.js";
import { instantOf, localTime } from "../../types/zones.js";
import { type FunctionCall, type ScalarDefinition, typeMismatch } from "../definition.js";
import { checkedTimestamp, onErrorOf } from "./failure.js";
import { printTimestamp, readTimestamp } from "./patterns.js";
import { wallDate } from "./wall-clock.js";

const DEFAULT_PATTERN = "yyyy-MM-dd HH:mm:ss";
const TEXT_OR_TIME = [STRING, DATE, TIMESTAMP, TIMESTAMP_NTZ];

function retyped(value: Typed, type: DataType): Typed {
  return sql(type)`${value}`;
}

/** Spark ignores the pattern, and the difference between the two timestamp types, unless the value is text. */
function byPattern(call: FunctionCall, value: Typed, pattern: Typed, type: DataType): Typed {
  const { settings } = call;
  if (value.type.kind === "date") return retyped(cast(value, TIMESTAMP, settings), type);
  if (value.type.kind !== "string") return retyped(value, type);
  const lenientName = call.name === "to_date" ? "try_to_date" : "try_to_timestamp";
  return readTimestamp(value, pattern, { type, zone: settings.timeZone, onError: onErrorOf(call), lenientName });
}

function converter(name: string, type: DataType, aliases: readonly string[]): ScalarDefinition {
  return {
    name,
    aliases,
    params: [type.kind === "timestamp" ? [...TEXT_OR_TIME, "numeric"] : TEXT_OR_TIME, STRING],
    required: 1,
    fold: [1],
    resolve(call) {
      const [value, pattern] = call.args;
      const { settings } = call;
      if (!pattern) return retyped(cast(value, type, settings, onErrorOf(call) === "raise" ? "ansi" : "legacy"), type);
      const text = TEXT_OR_TIME.some(({ kind }) => kind === value.type.kind) ? value : cast(value, STRING, settings);
      return type.kind === "date"
        ? wallDate(byPattern(call, text, pattern, TIMESTAMP), settings)
        : byPattern(call, text, pattern, type);
    },
  };
}

function fromEpoch(count: Typed, unit: bigint): Typed {
  return sql(TIMESTAMP)`make_timestamp(CAST(${count} AS BIGINT) * ${unit})`;
}

function fromSeconds({ args: [seconds] }: FunctionCall): Typed {
  const { type } = seconds;
  if (isIntegral(type)) return fromEpoch(seconds, MICROS_PER_SECOND);
  if (type.kind !== "decimal") {
    return sql(TIMESTAMP, { nullable: true })`CASE WHEN isfinite(${seconds})
      THEN make_timestamp(CAST(trunc(CAST(${seconds} AS DOUBLE) * 1e6) AS BIGINT)) END`;
  }
  const unit = 10n ** BigInt(type.scale);
  return script(TIMESTAMP, [seconds], (unscaled: bigint) => {
    if ((unscaled * MICROS_PER_SECOND) % unit === 0n) return checkedTimestamp((unscaled * MICROS_PER_SECOND) / unit);
    throw new SparkError("ARITHMETIC_OVERFLOW", "timestamp_seconds takes at most six decimal places. Round the value first.");
  });
}

/** These take no implicit cast. */
function strict(name: string, from: DataType, resolve: (value: Typed) => Typed): ScalarDefinition {
  return {
    name,
    params: ["any"],
    resolve(call) {
      const { type } = call.args[0];
      if (type.kind === "null" || type.kind === from.kind || (isIntegral(type) && isIntegral(from)))
        return resolve(cast(call.args[0], from, call.settings));
      throw typeMismatch(call, "UNEXPECTED_INPUT_TYPE", `the argument must be of type ${from.kind}. Cast it first.`);
    },
  };
}

function toEpoch(name: string, unit: bigint): ScalarDefinition {
  return strict(name, TIMESTAMP, (time) =>
    unit === 1n
      ? sql(LONG)`epoch_us(${time})`
      : sql(LONG)`epoch_us(${time}) // ${unit} - CAST(epoch_us(${time}) % ${unit} < 0 AS BIGINT)`,
  );
}

function inZone(value: Typed, zone: Typed, direction: "toLocal" | "fromLocal", type: DataType): Typed {
  if (zone.kind === "constant" && zone.value !== null && findZone(zone.value as string))
    return retyped((direction === "toLocal" ? localTime : instantOf)(value, zone.value as string), type);
  const convert = direction === "toLocal" ? toLocal : fromLocal;
  return script(type, [value, zone], (micros: bigint, id: string) => checkedTimestamp(convert(micros, id)));
}

function zoneShifter(name: string, direction: "toLocal" | "fromLocal"): ScalarDefinition {
  return { name, params: [TIMESTAMP, STRING], fold: [1], resolve: ({ args }) => inZone(args[0], args[1], direction, TIMESTAMP) };
}

function unixTimestamp(name: string, required: number): ScalarDefinition {
  return {
    name,
    params: ["any", STRING],
    required,
    fold: [1],
    display: ([value = CURRENT_TIME.name, pattern = DEFAULT_PATTERN]) => `${name}(${value}, ${pattern})`,
    resolve(call) {
      const [value = CURRENT_TIME, pattern = constant(DEFAULT_PATTERN, STRING)] = call.args;
      if (![NULL, ...TEXT_OR_TIME].some(({ kind }) => kind === value.type.kind))
        throw typeMismatch(call, "UNEXPECTED_INPUT_TYPE", "the value must be a string, a date or a timestamp. Cast it first.");
      if (value.type.kind === "null") return constant(null, LONG);
      return sql(LONG)`epoch_us(${byPattern(call, value, pattern, TIMESTAMP)}) // ${MICROS_PER_SECOND}`;
    },
  };
}

export const CONVERSIONS: ScalarDefinition[] = [
  converter("to_date", DATE, ["try_to_date"]),
  converter("to_timestamp", TIMESTAMP, ["try_to_timestamp", "to_timestamp_ltz"]),
  converter("to_timestamp_ntz", TIMESTAMP_NTZ, []),
  unixTimestamp("unix_timestamp", 0),
  unixTimestamp("to_unix_timestamp", 1),
  {
    name: "date_format",
    params: [TIMESTAMP, STRING],
    fold: [1],
    resolve: ({ args, settings }) => printTimestamp(args[0], args[1], settings.timeZone),
  },
  {
    name: "from_unixtime",
    params: [LONG, STRING],
    required: 1,
    fold: [1],
    display: ([seconds, pattern = DEFAULT_PATTERN]) => `from_unixtime(${seconds}, ${pattern})`,
    resolve: ({ args: [seconds, pattern = constant(DEFAULT_PATTERN, STRING)], settings }) =>
      printTimestamp(fromEpoch(seconds, MICROS_PER_SECOND), pattern, settings.timeZone),
  },
  { name: "timestamp_seconds", params: ["numeric"], resolve: fromSeconds },
  strict("timestamp_millis", LONG, (count) => fromEpoch(count, 1000n)),
  strict("timestamp_micros", LONG, (count) => fromEpoch(count, 1n)),
  toEpoch("unix_seconds", MICROS_PER_SECOND),
  toEpoch("unix_millis", 1000n),
  toEpoch("unix_micros", 1n),
  strict("unix_date", DATE, (date) => sql(INT)`CAST(${date} - DATE '1970-01-01' AS INTEGER)`),
  { name: "date_from_unix_date", params: [INT], resolve: ({ args }) => sql(DATE)`DATE '1970-01-01' + ${args[0]}` },
  zoneShifter("from_utc_timestamp", "toLocal"),
  zoneShifter("to_utc_timestamp", "fromLocal"),
  {
    name: "convert_timezone",
    params: [STRING, "any", TIMESTAMP_NTZ],
    required: 2,
    fold: [0, 1],
    display: (args) => `convert_timezone(${[...(args.length === 2 ? ["current_timezone()"] : []), ...args].join(", ")})`,
    resolve({ args, settings }) {
      const [from, to, time] = args.length === 2 ? [constant(settings.timeZone, STRING), ...args] : args;
      const instant = inZone(cast(time, TIMESTAMP_NTZ, settings), from, "fromLocal", TIMESTAMP);
      return inZone(instant, cast(to, STRING, settings), "toLocal", TIMESTAMP_NTZ);
    },
  },
];
