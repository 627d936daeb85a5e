/** Numbers in text, as Java reads them. Undefined stands for text that is no such number. */

import { invalidOption } from "../../plan/options.js";
import type { DecimalType, IntegralKind } from "../../plan/types.js";

export const INTEGRAL_MAX: Readonly<Record<IntegralKind, bigint>> = {
  byte: 127n,
  short: 32767n,
  integer: 2147483647n,
  long: 9223372036854775807n,
};

export function readIntegral(text: string, kind: IntegralKind): number | bigint | undefined {
  if (!/^[+-]?\d+$/.test(text)) return undefined;
  const value = BigInt(text);
  if (value > INTEGRAL_MAX[kind] || value < -INTEGRAL_MAX[kind] - 1n) return undefined;
  return kind === "long" ? value : Number(value);
}

export function readDouble(text: string): number | undefined {
  const match = /^[\0- ]*(?:([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)[dDfF]?|([+-]?(?:NaN|Infinity)))[\0- ]*$/.exec(text);
  return match ? Number(match[1] ?? match[2]) : undefined;
}

/** `unscaled × 10^-scale`, with `precision` digits. */
export interface ExactNumber {
  readonly unscaled: bigint;
  readonly precision: number;
  readonly scale: number;
}

export function readExact(text: string): ExactNumber | undefined {
  const match = /^([+-]?)(?=\.?\d)(\d*)(?:\.(\d*))?(?:[eE]([+-]?\d{1,9}))?$/.exec(text);
  if (!match) return undefined;
  const [, sign, whole, fraction = "", exponent = "0"] = match;
  const digits = (whole + fraction).replace(/^0+(?=\d)/, "");
  return { unscaled: BigInt(sign + digits), precision: digits.length, scale: fraction.length - Number(exponent) };
}

/** The unscaled value, rounded half up. */
export function readDecimal(text: string, type: DecimalType): bigint | undefined {
  const number = readExact(text);
  if (!number) return undefined;
  const shift = type.scale - number.scale;
  if (number.unscaled === 0n || -shift > number.precision) return 0n;
  if (number.precision + shift > type.precision) return undefined;
  if (shift >= 0) return number.unscaled * 10n ** BigInt(shift);
  const unit = 10n ** BigInt(-shift);
  const sign = number.unscaled < 0n ? -1n : 1n;
  const rounded = (sign * number.unscaled + unit / 2n) / unit;
  return rounded < 10n ** BigInt(type.precision) ? sign * rounded : undefined;
}

/** Rewrites a decimal as the locale spells it to its plain form: group marks go, and the decimal mark becomes a point. */
export function plainDecimal(locale: string | undefined): (text: string) => string {
  if (locale === undefined) return (text) => text.replaceAll(",", "");
  let parts: Intl.NumberFormatPart[];
  try {
    parts = new Intl.NumberFormat(locale).formatToParts(1234567.5);
  } catch {
    throw invalidOption("locale", locale, 'a language tag such as "de-DE"');
  }
  const [group, point] = ["group", "decimal"].map((kind) => parts.find((part) => part.type === kind)?.value ?? "");
  return (text) => text.replaceAll(group, "").replace(point, ".");
}
