/** Numbers and booleans as Spark's casts read them. Text that is no such value gives `undefined`. */
import { trimAll } from "../../plan/time/iso.js";

export const BOOLEAN_WORDS: ReadonlyMap<string, boolean> = new Map<string, boolean>([
  ...["t", "true", "y", "yes", "1"].map((word) => [word, true] as const),
  ...["f", "false", "n", "no", "0"].map((word) => [word, false] as const),
]);

export function parseBoolean(text: string): boolean | undefined {
  return BOOLEAN_WORDS.get(trimAll(text).toLowerCase());
}

/** With ANSI off, a fraction is allowed and dropped. */
export function parseInteger(text: string, allowFraction: boolean): bigint | undefined {
  const match = /^([+-]?)(?=[\d.])(\d*)(\.\d*)?$/.exec(trimAll(text));
  if (!match || (match[3] !== undefined && !allowFraction)) return undefined;
  return BigInt(`${match[1]}0${match[2]}`);
}

/** Java's `String.trim`. */
export function javaTrim(text: string): string {
  let [start, end] = [0, text.length];
  while (start < end && text.charCodeAt(start) <= 0x20) start++;
  while (start < end && text.charCodeAt(end - 1) <= 0x20) end--;
  return text.slice(start, end);
}

/** Java's `Double.parseDouble`, and Spark's further spellings of infinity and NaN. */
export function parseDouble(text: string): number | undefined {
  const trimmed = javaTrim(text);
  const plain = /^([+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?)[dDfF]?$/.exec(trimmed);
  if (plain) return Number(plain[1]);
  const sign = trimmed.startsWith("-") ? -1 : 1;
  if (/^[+-]?inf(inity)?$/i.test(trimmed)) return sign * Number.POSITIVE_INFINITY;
  if (/^nan$/i.test(trimmed) || /^[+-]NaN$/.test(trimmed)) return Number.NaN;
  const hex = /^[+-]?0x(?=\.?[\da-f])([\da-f]*)(?:\.([\da-f]*))?p([+-]?\d+)[df]?$/i.exec(trimmed);
  if (!hex) return undefined;
  const [, whole, fraction = "", exponent] = hex;
  const digits = Number(BigInt(`0x${whole}${fraction}`));
  return sign * (digits && digits * 2 ** (Number(exponent) - 4 * fraction.length));
}
