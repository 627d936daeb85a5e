/** The parts of dates, timestamps and intervals. */
import { SparkError } from "../../../plan/errors.js";
import { MICROS_PER_DAY, MICROS_PER_HOUR, MICROS_PER_MINUTE } from "../../../plan/time/calendar.js";
import { FIELD_MICROS } from "../../../plan/time/interval.js";
import { BYTE, DATE, type DayTimeField, DOUBLE, decimalOf, INT, LONG, STRING, sqlString } from "../../../plan/types.js";
import { constant, type Fragment, fragment, raw, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { coerce } from "../../types/coercion.js";
import { constantArgument, type FunctionCall, type ScalarDefinition, typeMismatch } from "../definition.js";
import { wallTime } from "./wall-clock.js";

/** Each field's DuckDB function, what to add to that, and its spellings in `extract`. */
const FIELDS = {
  year: ["year", 0, "YEAR Y YEARS YR YRS"],
  yearofweek: ["isoyear", 0, "YEAROFWEEK"],
  quarter: ["quarter", 0, "QUARTER QTR"],
  month: ["month", 0, "MONTH MON MONS MONTHS"],
  weekofyear: ["week", 0, "WEEK W WEEKS"],
  day: ["day", 0, "DAY D DAYS"],
  dayofweek: ["dayofweek", 1, "DAYOFWEEK DOW"],
  isoWeekday: ["isodow", 0, "DAYOFWEEK_ISO DOW_ISO"],
  weekday: ["isodow", -1, ""],
  dayofyear: ["dayofyear", 0, "DOY"],
  hour: ["hour", 0, "HOUR H HOURS HR HRS"],
  minute: ["minute", 0, "MINUTE M MIN MINS MINUTES"],
  second: ["second", 0, "SECOND S SEC SECONDS SECS"],
} as const;

type Field = keyof typeof FIELDS;

const SPELLINGS = new Map(
  (Object.keys(FIELDS) as Field[]).flatMap((field) =>
    (FIELDS[field][2].match(/\w+/g) ?? []).map((word) => [word, field] as const),
  ),
);

function isTimeField(field: Field): boolean {
  return field === "hour" || field === "minute" || field === "second";
}

function fieldOf(field: Field, source: Typed, { settings }: FunctionCall): Typed {
  const [name, shift] = FIELDS[field];
  const value = fragment`${raw(name)}(${isTimeField(field) ? wallTime(source, settings) : source})`;
  return sql(INT)`CAST(${shift ? fragment`${value} + ${shift}` : value} AS INTEGER)`;
}

function exactSeconds(micros: Fragment): Typed {
  return sql(decimalOf(8, 6))`CAST(CAST(${micros} AS DECIMAL(8,0)) * 0.000001 AS DECIMAL(8,6))`;
}

function monthsField(field: Field, months: Typed): Typed | undefined {
  if (field === "year") return sql(INT)`CAST(${months} // 12 AS INTEGER)`;
  return field === "month" ? sql(BYTE)`CAST(${months} % 12 AS TINYINT)` : undefined;
}

function microsField(field: Field, micros: Typed): Typed | undefined {
  if (field === "day") return sql(INT)`CAST(${micros} // ${MICROS_PER_DAY} AS INTEGER)`;
  if (field === "hour") return sql(BYTE)`CAST(${micros} // ${MICROS_PER_HOUR} % 24 AS TINYINT)`;
  if (field === "minute") return sql(BYTE)`CAST(${micros} // ${MICROS_PER_MINUTE} % 60 AS TINYINT)`;
  return field === "second" ? exactSeconds(fragment`${micros} % ${MICROS_PER_MINUTE}`) : undefined;
}

function intervalField(field: Field, source: Typed): Typed | undefined {
  const { type } = source;
  if (type.kind === "yearMonthInterval")
    return field === type.start || field === type.end ? monthsField(field, source) : undefined;
  if (type.kind === "dayTimeInterval") {
    const size = FIELD_MICROS[field as DayTimeField];
    return size <= FIELD_MICROS[type.start] && size >= FIELD_MICROS[type.end] ? microsField(field, source) : undefined;
  }
  const micros = sql(
    LONG,
  )`hour(${source}) * ${MICROS_PER_HOUR} + minute(${source}) * ${MICROS_PER_MINUTE} + microsecond(${source})`;
  if (field === "day") return sql(INT)`CAST(day(${source}) + ${micros} // ${MICROS_PER_DAY} AS INTEGER)`;
  return monthsField(field, sql(LONG)`year(${source}) * 12 + month(${source})`) ?? microsField(field, micros);
}

function pointField(field: Field, source: Typed, call: FunctionCall): Typed {
  const point = coerce(source, isTimeField(field) ? "anyTimestamp" : DATE, call.settings);
  if (!point) throw typeMismatch(call, "UNEXPECTED_INPUT_TYPE", "the source must be a date, a timestamp or an interval.");
  return field === "second"
    ? exactSeconds(fragment`microsecond(${wallTime(point, call.settings)})`)
    : fieldOf(field, point, call);
}

function extract(call: FunctionCall): Typed {
  const [spelling, source] = [constantArgument<string>(call, 0), call.args[1]];
  if (spelling === null) return constant(null, DOUBLE);
  const field = SPELLINGS.get(spelling.toUpperCase());
  const result =
    field && (source.type.kind.endsWith("Interval") ? intervalField(field, source) : pointField(field, source, call));
  if (result) return result;
  throw new SparkError(
    "INVALID_EXTRACT_FIELD",
    `Cannot extract \`${spelling}\` from "${source.name}", of type ${sqlString(source.type)}.`,
  );
}

function fieldFunction(field: Field): ScalarDefinition {
  return {
    name: field,
    params: [isTimeField(field) ? "anyTimestamp" : DATE],
    resolve: (call) => fieldOf(field, call.args[0], call),
  };
}

export const FIELD_FUNCTIONS: ScalarDefinition[] = [
  ...(["year", "quarter", "month", "weekofyear", "dayofweek", "weekday", "dayofyear", "hour", "minute", "second"] as const).map(
    fieldFunction,
  ),
  { ...fieldFunction("day"), aliases: ["dayofmonth"] },
  { name: "dayname", params: [DATE], resolve: ({ args }) => sql(STRING)`strftime(${args[0]}, '%a')` },
  { name: "monthname", params: [DATE], resolve: ({ args }) => sql(STRING)`strftime(${args[0]}, '%b')` },
  {
    name: "extract",
    aliases: ["date_part", "datepart"],
    params: [STRING, "any"],
    fold: [0],
    display: (args, { name }) => `${name}(${args.join(name === "date_part" ? ", " : " FROM ")})`,
    resolve: extract,
  },
];
