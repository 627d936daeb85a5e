import { decimalText } from "../../../../plan/text.js";
import { type Exact, magnitude, type Rounding, rescale } from "../../../types/decimal.js";

/** The digits before and after the point of a number's magnitude, rounded to `scale` places. */
export function digitsOf(value: Exact, scale: number, rounding: Rounding): [whole: string, fraction: string] {
  const [whole, fraction = ""] = decimalText(magnitude(rescale(value, scale, rounding)), scale).split(".");
  return [whole, fraction];
}

export function grouped(digits: string, size: number): string {
  return size > 0 ? digits.replace(new RegExp(`\\B(?=(?:\\d{${size}})+$)`, "g"), ",") : digits;
}

export function isNegative(value: number): boolean {
  return value < 0 || Object.is(value, -0);
}
