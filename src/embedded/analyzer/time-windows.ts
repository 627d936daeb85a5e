/** `window`, `session_window` and `window_time`. The first two add rows and a column to their operator's input. */

import type { CalendarInterval } from "../../plan/datum.js";
import { SparkError } from "../../plan/errors.js";
import { type Call, callOf } from "../../plan/expression.js";
import { MICROS_PER_DAY } from "../../plan/time/calendar.js";
import { parseCalendarInterval } from "../../plan/time/index.js";
import {
  arrayOf,
  BOOLEAN,
  CALENDAR_INTERVAL,
  type DataType,
  fieldOf,
  INT,
  isIntegral,
  isTimestamp,
  LONG,
  sqlString,
  structOf,
  TIMESTAMP,
} from "../../plan/types.js";
import { typeMismatch } from "../functions/definition.js";
import { columnOf, type Fragment, fragment, newField, sql, structField } from "../ir/build.js";
import { joinKey, keyOf } from "../ir/key.js";
import type { Relation } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import { computed, extend, filter } from "../ir/walk.js";
import { cast } from "../types/cast.js";
import { coerce } from "../types/coercion.js";
import { checkCount } from "./arguments.js";
import { resolveValues } from "./common.js";
import { fold } from "./constants.js";
import { inTurn, resolve, type Scope, type TimeWindow } from "./context.js";

function spanType(time: DataType): DataType {
  return structOf([fieldOf("start", time), fieldOf("end", time)]);
}

function isSpan(type: DataType): boolean {
  return type.kind === "struct" && type.fields.map((field) => isTimestamp(field.type) && field.name).join() === "start,end";
}

/** The last microsecond of a window. */
function lastInstant(span: Typed): Typed {
  const end = structField(span, 1);
  return { ...sql(end.type)`${end} - INTERVAL 1 MICROSECOND`, name: `window_time(${span.name})`, eventTime: span.eventTime };
}

function timeArgument(name: string, args: readonly Typed[], scope: Scope): Typed {
  const [value] = args;
  if (isSpan(value.type)) return lastInstant(value);
  const time = isTimestamp(value.type) ? value : coerce(value, TIMESTAMP, scope.context.settings);
  if (time) return time;
  throw typeMismatch(
    { name, args },
    "UNEXPECTED_INPUT_TYPE",
    `"${value.name}" is ${sqlString(value.type)}, not a timestamp. Cast it first.`,
  );
}

async function durationOf(value: Typed, scope: Scope): Promise<bigint> {
  const folded = await fold(value, scope.context);
  const datum = folded.kind === "constant" ? folded.value : null;
  if (datum !== null && (isIntegral(value.type) || value.type.kind === "dayTimeInterval"))
    return BigInt(datum as number | bigint);
  const interval = typeof datum === "string" ? parseCalendarInterval(datum) : undefined;
  if (!interval)
    throw new SparkError(
      "CANNOT_PARSE_INTERVAL",
      `A window needs a constant duration such as "10 minutes", not "${value.name}".`,
    );
  if (interval.months)
    throw new SparkError(
      "_LEGACY_ERROR_TEMP_3231",
      `A window cannot last months or years ("${datum}"). Use weeks, or group by date_trunc.`,
    );
  return fixedMicros(interval);
}

/** An interval's days and time, a day being 24 hours. */
export function fixedMicros({ days, micros }: CalendarInterval): bigint {
  return BigInt(days) * MICROS_PER_DAY + micros;
}

/** An operator has one window, however often the call is repeated. */
async function theWindow(
  kind: TimeWindow["kind"],
  callKey: string,
  { stage }: Scope,
  add: () => Promise<Pick<TimeWindow, "value" | "groupBy" | "shape">>,
): Promise<Typed> {
  if (stage.timeWindow && stage.timeWindow.callKey !== callKey) {
    throw new SparkError(
      "_LEGACY_ERROR_TEMP_1039",
      "One select or groupBy can use only one time window. Aggregate by the first, then by the second.",
    );
  }
  stage.timeWindow ??= { kind, callKey, ...(await add()) };
  return stage.timeWindow.value;
}

/** Repeats each row `count` times and returns the number of the copy. */
function copies(input: Relation, count: bigint): { relation: Relation; copy: Typed } {
  const element = newField("copy", LONG, false);
  const column = computed(columnOf(element));
  const array = sql(arrayOf(LONG))`range(${count})`;
  const position = newField("position", INT);
  const relation: Relation = {
    kind: "generate",
    input,
    array,
    element,
    position,
    columns: [column],
    outer: false,
    output: [...input.output, column.field],
  };
  return { relation, copy: columnOf(column.field) };
}

function plus(micros: bigint): Fragment {
  return micros ? fragment` + ${micros}` : fragment``;
}

export async function resolveWindow(call: Call, scope: Scope): Promise<Typed> {
  const args = await resolveValues(call.args, scope);
  checkCount(call.name, args.length, 2, 4);
  const time = timeArgument(call.name, args, scope);
  const [length, slide = length, offset = 0n] = await inTurn(args.slice(1), (value) => durationOf(value, scope));
  const mismatch = (subClass: string, reason: string): SparkError => typeMismatch({ name: call.name, args }, subClass, reason);
  if (length <= 0n || slide <= 0n) throw mismatch("VALUE_OUT_OF_RANGE", "the length and the slide must be positive.");
  if (slide > length) throw mismatch("PARAMETER_CONSTRAINT_VIOLATION", "the slide must not exceed the length.");
  if (offset >= slide || -offset >= slide)
    throw mismatch("PARAMETER_CONSTRAINT_VIOLATION", "the start time must be less than the slide.");

  return theWindow("window", joinKey(keyOf(time), length, slide, offset), scope, async () => {
    const instant = computed({ ...time, eventTime: undefined });
    const at = columnOf(instant.field);
    const timed = filter(extend(scope.stage.relation, [instant]), sql(BOOLEAN)`${at} IS NOT NULL`);
    const { relation, copy } =
      slide === length ? { relation: timed, copy: undefined } : copies(timed, (length + slide - 1n) / slide);
    const micros = fragment`epoch_us(${at})${plus(-offset)}`;
    // The number of the first slide that starts after the row. DuckDB's division rounds towards zero.
    const next = fragment`CASE WHEN ${at} >= make_timestamp(${offset}) THEN (${micros}) // ${slide} + 1 ELSE (${micros} + 1) // ${slide} END`;
    const endValue = sql(time.type, {
      nullable: false,
    })`make_timestamp((${next}${copy ? fragment` - ${copy}` : fragment``}) * ${slide}${plus(length - slide + offset)})`;
    const endColumn = computed({ ...endValue, eventTime: time.eventTime }, "window");
    const end = columnOf(endColumn.field);
    const ended = extend(relation, [endColumn]);
    scope.stage.relation = length % slide === 0n ? ended : filter(ended, sql(BOOLEAN)`${at} < ${end}`);
    const span = sql(spanType(time.type))`struct_pack(f0 := make_timestamp(epoch_us(${end}) - ${length}), f1 := ${end})`;
    const shape = `windows of ${length} microseconds, every ${slide}, from ${offset}`;
    return { value: { ...span, name: "window", eventTime: time.eventTime }, groupBy: end, shape };
  });
}

export async function resolveSessionWindow(call: Call, scope: Scope): Promise<Typed> {
  const args = await resolveValues(call.args, scope);
  checkCount(call.name, args.length, 2, 2);
  const time = timeArgument(call.name, args, scope);
  const gap = args[1].type.kind === "dayTimeInterval" ? args[1] : cast(args[1], CALENDAR_INTERVAL, scope.context.settings);
  return theWindow("session_window", joinKey(args.map(keyOf)), scope, async () => {
    const operands = [time, gap].map((value, i) => ({ name: `operand${i}`, value }));
    const sum = callOf("+", ...operands.map(({ name }) => ({ kind: "attribute", parts: [name] }) as const));
    const end = await resolve(sum, { ...scope, levels: [operands] });
    const value = sql(spanType(time.type), { nullable: false })`struct_pack(f0 := ${time}, f1 := ${end})`;
    const column = computed({ ...value, eventTime: time.eventTime }, "session_window");
    const span = columnOf(column.field);
    scope.stage.relation = filter(
      extend(scope.stage.relation, [column]),
      sql(BOOLEAN)`${structField(span, 1)} > ${structField(span, 0)}`,
    );
    return { value: span, groupBy: span };
  });
}

export async function resolveWindowTime(call: Call, scope: Scope): Promise<Typed> {
  const args = await resolveValues(call.args, scope);
  checkCount(call.name, args.length, 1, 1);
  if (isSpan(args[0].type)) return lastInstant(args[0]);
  throw typeMismatch(
    { name: call.name, args },
    "UNEXPECTED_INPUT_TYPE",
    "it takes the column that window() or session_window() made.",
  );
}
