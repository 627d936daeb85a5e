import * as plan from "../../plan/types.js";
import { type SimpleType, simpleType } from "./data-types.js";

/** The type of a bare `null`. */
export const NullType: SimpleType = simpleType(plan.NULL);
/** True or false. */
export const BooleanType: SimpleType = simpleType(plan.BOOLEAN);
/** An 8-bit integer: `tinyint`. */
export const ByteType: SimpleType = simpleType(plan.BYTE);
/** A 16-bit integer: `smallint`. */
export const ShortType: SimpleType = simpleType(plan.SHORT);
/** A 32-bit integer: `int`. */
export const IntegerType: SimpleType = simpleType(plan.INT);
/** A 64-bit integer: `bigint`. Its values are numbers while they are safe integers, and bigints beyond. */
export const LongType: SimpleType = simpleType(plan.LONG);
/** A 32-bit floating-point number. */
export const FloatType: SimpleType = simpleType(plan.FLOAT);
/** A 64-bit floating-point number. */
export const DoubleType: SimpleType = simpleType(plan.DOUBLE);
/** Text. */
export const StringType: SimpleType = simpleType(plan.STRING);
/** Bytes. Its values are `Uint8Array`s. */
export const BinaryType: SimpleType = simpleType(plan.BINARY);
/** A calendar day. Its values are strings such as `"2016-07-26"`. */
export const DateType: SimpleType = simpleType(plan.DATE);
/** An instant, to the microsecond. Its values are `Date`s. */
export const TimestampType: SimpleType = simpleType(plan.TIMESTAMP);
/** A date and a time of day in no time zone. Its values are strings. */
export const TimestampNTZType: SimpleType = simpleType(plan.TIMESTAMP_NTZ);
/** Months, days and microseconds. Its values are strings. */
export const CalendarIntervalType: SimpleType = simpleType(plan.CALENDAR_INTERVAL);
/** `INTERVAL YEAR TO MONTH`. For other fields use DDL text, such as `"interval year"`. */
export const YearMonthIntervalType: SimpleType = simpleType(plan.YEAR_MONTH);
/** `INTERVAL DAY TO SECOND`. For other fields use DDL text, such as `"interval hour"`. */
export const DayTimeIntervalType: SimpleType = simpleType(plan.DAY_TIME);
/** Semi-structured data. Its values are JSON text. */
export const VariantType: SimpleType = simpleType(plan.VARIANT);
