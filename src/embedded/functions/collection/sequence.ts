import type { CalendarInterval } from "../../../plan/datum.js";
import { SparkError } from "../../../plan/errors.js";
import { addMonths, dayOfMicros, MICROS_PER_DAY } from "../../../plan/time/calendar.js";
import { fromLocal, offsetAt, toLocal } from "../../../plan/time/zone.js";
import { arrayOf, type DataType, isIntegral, isTimestamp, LONG } from "../../../plan/types.js";
import { fragment, raise, script, sql, typeName } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { unify } from "../checks.js";
import { calendarParts } from "../datetime/wall-clock.js";
import { type FunctionCall, type FunctionDefinition, typeMismatch } from "../definition.js";
import { checkArrayLength, MAX_ELEMENTS, TOO_MANY_ELEMENTS } from "./array-edits.js";

const WRONG_TYPES = "SEQUENCE_WRONG_INPUT_TYPES";
const WRONG_DIRECTION = ["_LEGACY_ERROR_TEMP_3243", "The step of `sequence` must lead from its start towards its stop."] as const;
/** Spark judges the direction of a step by this. */
const DAYS_PER_MONTH = 28;

function isInterval({ kind }: DataType): boolean {
  return kind === "calendarInterval" || kind === "yearMonthInterval" || kind === "dayTimeInterval";
}

function wholeNumbers(type: DataType, [start, stop, given]: readonly Typed[]): Typed {
  const step = given ?? sql(LONG)`CASE WHEN ${start} <= ${stop} THEN 1 ELSE -1 END`;
  const span = fragment`(CAST(${stop} AS DOUBLE) - ${start})`;
  const tooLong = raise(TOO_MANY_ELEMENTS, `\`sequence\` would make more than ${MAX_ELEMENTS} elements.`);
  return sql(arrayOf(type, false))`CASE
    WHEN ${start} = ${stop} AND ${step} IS NOT NULL THEN [${start}]
    WHEN ${step} = 0 AND ${span} IS NOT NULL OR (${start} < ${stop}) <> (${step} > 0) THEN ${raise(...WRONG_DIRECTION)}
    WHEN ${span} / ${step} >= ${MAX_ELEMENTS} THEN ${tooLong}
    ELSE CAST(generate_series(${start}, ${stop}, ${step}) AS ${typeName(type)}[]) END`;
}

/** Each instant is a multiple of the step from the start, so that a short month does not shift those after it. */
function instants(start: bigint, stop: bigint, { months, days, micros }: CalendarInterval, zone: string): bigint[] {
  const rough = BigInt(months * DAYS_PER_MONTH + days) * MICROS_PER_DAY + micros;
  if (start === stop) return [start];
  if (rough === 0n || start < stop !== rough > 0n) throw new SparkError(...WRONG_DIRECTION);
  checkArrayLength("sequence", Number((stop - start) / rough) + 1);
  const local = toLocal(start, zone);
  const day = dayOfMicros(local);
  const result: bigint[] = [];
  for (let i = 0; ; i++) {
    const shift = BigInt(addMonths(day, i * months) + i * days - day) * MICROS_PER_DAY;
    const instant = (shift ? fromLocal(local + shift, zone, offsetAt(start, zone)) : start) + BigInt(i) * micros;
    if (rough > 0n ? instant > stop : instant < stop) return result;
    result.push(instant);
  }
}

function times(type: DataType, args: readonly Typed[], sessionZone: string): Typed {
  const zone = type.kind === "timestamp" ? sessionZone : "UTC";
  return script(
    arrayOf(type, false),
    args,
    (start: number | bigint, stop: number | bigint, given?: number | bigint | CalendarInterval) => {
      const step = given === undefined ? { months: 0, days: start <= stop ? 1 : -1, micros: 0n } : calendarParts(given);
      if (type.kind !== "date") return instants(BigInt(start), BigInt(stop), step, zone);
      if (step.months === 0 && step.days === 0)
        throw new SparkError("_LEGACY_ERROR_TEMP_3242", "The step of a `sequence` of dates must be at least a day.");
      return instants(BigInt(start) * MICROS_PER_DAY, BigInt(stop) * MICROS_PER_DAY, step, zone).map(dayOfMicros);
    },
  );
}

function resolve(call: FunctionCall): Typed {
  const steps = call.args.slice(2).filter((step) => isInterval(step.type));
  const { type, values } = unify(call, steps.length ? call.args.slice(0, 2) : call.args, WRONG_TYPES);
  if (isIntegral(type) && steps.length === 0) return wholeNumbers(type, values);
  if ((type.kind === "date" || isTimestamp(type)) && values.length === 2)
    return times(type, [...values, ...steps], call.settings.timeZone);
  throw typeMismatch(call, WRONG_TYPES, "it takes whole numbers, or dates or timestamps with an interval as the step.");
}

export const sequence: FunctionDefinition = { name: "sequence", params: ["any", "any", "any"], required: 2, resolve };
