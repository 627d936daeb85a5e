/** The proleptic Gregorian calendar, over a wider range than JavaScript's `Date`. */

export const MICROS_PER_SECOND = 1_000_000n;
export const MICROS_PER_MINUTE = 60n * MICROS_PER_SECOND;
export const MICROS_PER_HOUR = 60n * MICROS_PER_MINUTE;
export const MICROS_PER_DAY = 24n * MICROS_PER_HOUR;
export const SECONDS_PER_DAY = 86_400;
export const MILLIS_PER_DAY: number = 1000 * SECONDS_PER_DAY;
/** The calendar, weekdays included, repeats every 400 years. */
export const DAYS_PER_CYCLE = 146_097;

/** From 0000-03-01, where the cycles below begin so that a leap day ends its year, to 1970-01-01. */
const EPOCH_SHIFT = 719_468;

export interface CivilDate {
  readonly year: number;
  readonly month: number;
  readonly day: number;
}

export interface CivilTime extends CivilDate {
  readonly hour: number;
  readonly minute: number;
  readonly second: number;
  readonly micro: number;
}

export function floorDiv(value: bigint, divisor: bigint): bigint {
  const quotient = value / divisor;
  return value % divisor < 0n ? quotient - 1n : quotient;
}

export function floorMod(value: number, divisor: number): number {
  return ((value % divisor) + divisor) % divisor;
}

export function fitsLong(value: bigint): boolean {
  return BigInt.asIntN(64, value) === value;
}

export function fitsInt(value: number): boolean {
  return (value | 0) === value;
}

export function daysInMonth(year: number, month: number): number {
  if (month === 2) return year % 4 === 0 && (year % 100 !== 0 || year % 400 === 0) ? 29 : 28;
  return month === 4 || month === 6 || month === 9 || month === 11 ? 30 : 31;
}

export function isValidDate(year: number, month: number, day: number): boolean {
  return month >= 1 && month <= 12 && day >= 1 && day <= daysInMonth(year, month);
}

export function daysOf(year: number, month: number, day: number): number {
  const years = month <= 2 ? year - 1 : year;
  const leapDays = Math.floor(years / 4) - Math.floor(years / 100) + Math.floor(years / 400);
  return years * 365 + leapDays + Math.floor((153 * ((month + 9) % 12) + 2) / 5) + day - 1 - EPOCH_SHIFT;
}

export function civilDate(days: number): CivilDate {
  let year = Math.floor((days + EPOCH_SHIFT) / 365.2425) + 1;
  while (daysOf(year, 3, 1) > days) year--;
  const sinceMarch = days - daysOf(year, 3, 1);
  const months = Math.floor((5 * sinceMarch + 2) / 153);
  const day = sinceMarch - Math.floor((153 * months + 2) / 5) + 1;
  return months < 10 ? { year, month: months + 3, day } : { year: year + 1, month: months - 9, day };
}

/** Monday is 0. */
export function weekdayOf(days: number): number {
  return floorMod(days + 3, 7);
}

/** The day that a wall time falls on. */
export function dayOfMicros(micros: bigint): number {
  return Number(floorDiv(micros, MICROS_PER_DAY));
}

export function civilTime(micros: bigint): CivilTime {
  const days = dayOfMicros(micros);
  const ofDay = Number(micros - BigInt(days) * MICROS_PER_DAY);
  const seconds = Math.floor(ofDay / 1e6);
  const { year, month, day } = civilDate(days);
  const [hour, minute] = [Math.floor(seconds / 3600), Math.floor(seconds / 60) % 60];
  return { year, month, day, hour, minute, second: seconds % 60, micro: ofDay % 1e6 };
}

export function microsOf(days: number, hour = 0, minute = 0, second = 0, micro = 0): bigint {
  return BigInt(days) * MICROS_PER_DAY + BigInt(((hour * 60 + minute) * 60 + second) * 1e6 + micro);
}

/** The same day of another month, or that month's last. */
export function addMonths(days: number, months: number): number {
  const date = civilDate(days);
  const total = date.year * 12 + date.month - 1 + months;
  const [year, month] = [Math.floor(total / 12), floorMod(total, 12) + 1];
  return daysOf(year, month, Math.min(date.day, daysInMonth(year, month)));
}
