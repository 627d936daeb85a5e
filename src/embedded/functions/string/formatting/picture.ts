/** The number formats of `to_char` and `to_number`, such as `S$9,999.00`. */
import { SparkError } from "../../../../plan/errors.js";
import { type DecimalType, decimalOf, MAX_DECIMAL_PRECISION } from "../../../../plan/types.js";
import type { Exact } from "../../../types/decimal.js";
import { digitsOf } from "./digits.js";

export interface Picture {
  /** `S`, `MI`, `$`, `.`, `<` and `>` (for `PR`), and runs of digits with their commas. */
  readonly tokens: readonly string[];
  /** The groups of digits before the point. One that begins with 0 must be filled. */
  readonly groups: readonly string[];
  readonly type: DecimalType;
}

const STRUCTURE = /^(?:S|MI)?\$?[09,]*(?:\.[09]*)?(?:S|MI|PR)?$/;

/** In the order in which Spark checks them. */
const MISTAKES: readonly (readonly [pattern: RegExp, subClass: string, reason: string])[] = [
  [/^$/, "EMPTY", "it is empty"],
  [/^[^09]*$/, "WRONG_NUM_DIGIT", "it needs a digit, 0 or 9"],
  [/\..*\$/, "CUR_MUST_BEFORE_DEC", "the $ must come before the point"],
  [/[09].*\$/, "CUR_MUST_BEFORE_DIGIT", "the $ must come before the digits"],
  [/^[^.]*(?:(?<![09]),|,(?![09]))/, "CONT_THOUSANDS_SEPS", "a thousands separator needs digits on both sides"],
  [/\..*,/, "THOUSANDS_SEPS_MUST_BEFORE_DEC", "a thousands separator must come before the point"],
  [/(\.|S|MI|\$|PR).*\1/, "WRONG_NUM_TOKEN", "it may have only one point, one $ and one of each sign"],
];

export function parsePicture(format: string): Picture {
  const text = format.toUpperCase().replaceAll("G", ",").replaceAll("D", ".");
  const invalid = (subClass: string, reason: string): SparkError =>
    new SparkError(`INVALID_FORMAT.${subClass}`, `The number format '${format}' is invalid: ${reason}.`);
  const mistake = MISTAKES.find(([pattern]) => pattern.test(text));
  if (mistake) throw invalid(mistake[1], mistake[2]);
  if (!STRUCTURE.test(text))
    throw invalid("UNEXPECTED_TOKEN", "it must have the form [MI|S] [$] [0|9|G|,]* [.|D] [0|9]* [PR|MI|S]");
  const [whole, fraction = ""] = text.replace(/[^09,.]/g, "").split(".");
  const precision = whole.replaceAll(",", "").length + fraction.length;
  const tokens = (text.endsWith("PR") ? `<${text.replace("PR", ">")}` : text).match(/MI|[09,]+|./g) as string[];
  return { tokens, groups: whole ? whole.split(",") : [], type: decimalOf(precision, fraction.length) };
}

/** The decimal type that `to_number` gives. */
export function resultType({ type }: Picture): DecimalType {
  if (type.precision <= MAX_DECIMAL_PRECISION) return type;
  const message = `A number format may have ${MAX_DECIMAL_PRECISION} digits, not ${type.precision}.`;
  throw new SparkError("DECIMAL_PRECISION_EXCEEDS_MAX_PRECISION", message);
}

/** A space goes before a sign, so that the sign stays next to the digits. */
function withSpace(text: string): string {
  return text.replace(/[-+<]*$/, " $&");
}

/** Likewise a closing sign goes before the spaces. A point with no digits after it becomes one of them. */
function withSign(text: string, sign: string): string {
  return withoutLonePoint(text).replace(/ *$/, `${sign}$&`);
}

function withoutLonePoint(text: string): string {
  return text.replace(/\.(?= |$)/, " ");
}

function withWholeDigits(start: string, groups: readonly string[], digits: string): string {
  let [text, at] = [start, 0];
  for (const [i, group] of groups.entries()) {
    if (i > 0) text = /\d$/.test(text) ? `${text},` : withSpace(text);
    for (const digit of digits.slice(at, at + group.length))
      text = digit === " " && !group.startsWith("0") ? withSpace(text) : text + digit.replace(" ", "0");
    at += group.length;
  }
  return text;
}

/** A number that does not fit, on either side of the point, is shown as `#` signs. */
export function formatPicture({ tokens, groups, type }: Picture, value: Exact): string {
  const [allWhole, allFraction] = digitsOf(value, Math.max(value.scale, 0), "halfUp");
  const [wholeWidth, negative] = [type.precision - type.scale, value.unscaled < 0n];
  let whole = allWhole.replace(/^0/, "").padStart(wholeWidth);
  let fraction = allFraction.replace(/0+$/, "").padEnd(type.scale, "0");
  if (whole.length > wholeWidth || fraction.length > type.scale)
    [whole, fraction] = ["#".repeat(wholeWidth), "#".repeat(type.scale)];
  const append = (text: string, token: string, i: number): string => {
    switch (token) {
      case "$":
        return `${text}$`;
      case ".":
        return `${text.replace(/ $/, "0")}.`;
      case "S":
        return withSign(text, negative ? "-" : "+");
      case "MI":
        return negative ? withSign(text, "-") : `${text} `;
      case "<":
        return negative ? "<" : "";
      case ">":
        return negative ? withSign(text, ">") : `${text}  `;
      default:
        return tokens[i - 1] === "." ? text + fraction : withWholeDigits(text, groups, whole);
    }
  };
  return withoutLonePoint(tokens.reduce(append, ""));
}

const TOKEN_PATTERNS: Readonly<Record<string, string>> = { S: "[-+]?", MI: "-?", $: "\\$", ".": "\\.?", "<": "<?", ">": ">?" };

/** Reads text as an unscaled value of the picture's type, or gives undefined if it does not fit. */
export function pictureReader({ tokens, groups, type }: Picture): (text: string) => bigint | undefined {
  const parts = tokens.map(
    (token, i) => TOKEN_PATTERNS[token] ?? (tokens[i - 1] === "." ? "(?<fraction>\\d*)" : "(?<whole>[\\d,]*)"),
  );
  const pattern = new RegExp(`^${parts.join("")}$`);
  return (text) => {
    const compact = text.replace(/\s/g, "");
    const match = pattern.exec(compact);
    const { whole = "", fraction = "" } = match?.groups ?? {};
    const written = whole.split(",").reverse();
    const fits = (group: string, i: number): boolean =>
      group.startsWith("0") ? written[i]?.length === group.length : (written[i]?.length ?? 0) <= group.length;
    if (!match || !(whole + fraction) || written.length > Math.max(groups.length, 1)) return undefined;
    if (fraction.length > type.scale || !groups.toReversed().every(fits) || compact.includes("<") !== compact.includes(">"))
      return undefined;
    const unscaled = BigInt(whole.replaceAll(",", "") + fraction.padEnd(type.scale, "0"));
    return compact.replace(/[^-<]/g, "").length % 2 ? -unscaled : unscaled;
  };
}
