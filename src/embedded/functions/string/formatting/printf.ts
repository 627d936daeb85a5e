/** `java.util.Formatter`, given values in Spark's internal form: a date is its number of days. */
import type { Datum } from "../../../../plan/datum.js";
import { SparkError, unsupported } from "../../../../plan/errors.js";
import { datumText, javaDecimal } from "../../../../plan/text.js";
import { type DataType, isFloating, sqlString } from "../../../../plan/types.js";
import { digitCount, type Exact, exactOfDouble, rescale } from "../../../types/decimal.js";
import { digitsOf, grouped, isNegative } from "./digits.js";

const SPECIFIER = /%(?:(\d+)\$)?([-#+ 0,(<]*)(\d+)?(?:\.(\d+))?([a-zA-Z%])?/g;

const INTEGER_BITS: Partial<Record<DataType["kind"], number>> = {
  byte: 8,
  short: 16,
  integer: 32,
  date: 32,
  yearMonthInterval: 32,
  long: 64,
  timestamp: 64,
  timestampNtz: 64,
  dayTimeInterval: 64,
};

/** The flags that each conversion takes. */
const FLAGS: Readonly<Record<string, string>> = {
  s: "-",
  b: "-",
  c: "-",
  d: "-+ 0,(",
  o: "-#0",
  x: "-#0",
  e: "-#+ 0(",
  f: "-#+ 0,(",
  g: "-+ 0,(",
  "%": "-",
  n: "",
};

interface Specifier {
  readonly written: string;
  readonly flags: string;
  readonly width: number;
  readonly precision: number | undefined;
  /** In lower case. */
  readonly conversion: string;
}

function illegal(written: string, reason: string): SparkError {
  return new SparkError("INVALID_PARAMETER_VALUE.PATTERN", `The format specifier '${written}' ${reason}.`);
}

function check({ written, flags, width, precision, conversion }: Specifier): void {
  if (/[aht]/.test(conversion)) throw unsupported(`The format specifier '${written}'`);
  const allowed: string | undefined = FLAGS[conversion];
  if (allowed === undefined || /[DOFN]$/.test(written)) throw illegal(written, "is unknown; write %% for a percent sign");
  const wrong =
    [...flags].some((flag, i) => !`${allowed}<`.includes(flag) || flags.indexOf(flag) < i) ||
    (/[-0]/.test(flags) && !width) ||
    /-.*0|0.*-|\+.* | .*\+/.test(flags) ||
    (precision !== undefined && !/[sbefg]/.test(conversion));
  if (wrong) throw illegal(written, "has flags, a width or a precision that do not go together");
}

function signed(digits: string, negative: boolean, { flags, width }: Specifier, prefix = ""): string {
  const bracketed = negative && flags.includes("(");
  const [minus, plus] = [bracketed ? "(" : "-", /[+ ]/.exec(flags)?.[0] ?? ""];
  const before = (negative ? minus : plus) + prefix;
  const after = bracketed ? ")" : "";
  return before + digits.padStart(flags.includes("0") ? width - before.length - after.length : 0, "0") + after;
}

function integerText(value: bigint, bits: number, specifier: Specifier): string {
  const { flags, conversion } = specifier;
  if (conversion === "c") {
    if (bits > 32 || value < 0n || value > 0x10ffffn) throw illegal(specifier.written, "needs a code point as an INT");
    return String.fromCodePoint(Number(value));
  }
  if (conversion === "d")
    return signed(grouped(String(value).replace("-", ""), flags.includes(",") ? 3 : 0), value < 0n, specifier);
  const [radix, prefix] = conversion === "x" ? [16, "0x"] : [8, "0"];
  return signed(BigInt.asUintN(bits, value).toString(radix), false, specifier, flags.includes("#") ? prefix : "");
}

function plain(value: Exact, places: number, flags: string): string {
  const [whole, fraction] = digitsOf(value, places, "halfUp");
  return `${grouped(whole, flags.includes(",") ? 3 : 0)}${fraction || flags.includes("#") ? "." : ""}${fraction}`;
}

/** The power of ten of the first digit, once the value is rounded to `digits` of them. */
function exponentOf(value: Exact, digits: number): number {
  if (value.unscaled === 0n) return 0;
  const scale = digits - digitCount(value.unscaled) + value.scale;
  return digitCount(rescale(value, scale)) - 1 - scale;
}

/** Java rounds a double's shortest digits half up, not its exact value. */
function floatText(number: number, specifier: Specifier): string {
  const { flags, conversion, precision = 6 } = specifier;
  if (Number.isNaN(number)) return "NaN";
  if (!Number.isFinite(number)) return signed("Infinity", number < 0, { ...specifier, width: 0 });
  const value = exactOfDouble(Math.abs(number));
  if (conversion === "f") return signed(plain(value, precision, flags), isNegative(number), specifier);
  const digits = conversion === "g" ? Math.max(precision, 1) : precision + 1;
  const exponent = exponentOf(value, digits);
  const suffix = `e${exponent < 0 ? "-" : "+"}${String(Math.abs(exponent)).padStart(2, "0")}`;
  const text =
    conversion === "g" && exponent >= -4 && exponent < digits
      ? plain(value, digits - 1 - exponent, flags)
      : plain({ ...value, scale: value.scale + exponent }, digits - 1, flags) + suffix;
  return signed(text, isNegative(number), specifier);
}

function objectText(value: Datum, type: DataType): string {
  if (type.kind === "decimal") return javaDecimal(value as bigint, type.scale);
  if (typeof value === "object") throw unsupported(`Formatting a value of ${sqlString(type)}`, "Cast it to STRING first.");
  return isFloating(type) ? datumText(value, type, "UTC") : String(value);
}

function valueText(value: Datum, type: DataType, specifier: Specifier): string {
  const { conversion, precision, written } = specifier;
  const bits = INTEGER_BITS[type.kind];
  if (conversion === "b") return String(value !== null && value !== false).slice(0, precision);
  if (value === null || conversion === "s") return (value === null ? "null" : objectText(value, type)).slice(0, precision);
  if (bits && /[cdox]/.test(conversion)) return integerText(BigInt(value as number | bigint), bits, specifier);
  if (isFloating(type) && /[efg]/.test(conversion)) return floatText(value as number, specifier);
  throw illegal(written, `does not take ${sqlString(type)}; cast the value to ${/[efg]/.test(conversion) ? "DOUBLE" : "INT"}`);
}

export function printf(format: string, values: readonly Datum[], types: readonly DataType[]): string {
  let [next, index] = [0, -1];
  const replace = (written: string, position = "", flags = "", width = "0", precision?: string, letter = "?"): string => {
    const conversion = letter.toLowerCase();
    const specifier = { written, flags, width: Number(width), precision: precision ? Number(precision) : undefined, conversion };
    check(specifier);
    let text = conversion === "n" ? "\n" : "%";
    if (!/[n%]/.test(conversion)) {
      if (!flags.includes("<")) index = position ? Number(position) - 1 : next++;
      if (index < 0 || index >= values.length) throw illegal(written, "has no argument");
      text = valueText(values[index], types[index], specifier);
    }
    if (letter !== conversion) text = text.toUpperCase();
    return flags.includes("-") ? text.padEnd(specifier.width) : text.padStart(specifier.width);
  };
  return format.replace(SPECIFIER, replace);
}
