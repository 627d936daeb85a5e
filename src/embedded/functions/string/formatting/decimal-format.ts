/** `java.text.DecimalFormat` for the United States, which `format_number` uses. */
import { SparkError, unsupported } from "../../../../plan/errors.js";
import { type Exact, exactOfDouble, parseExact } from "../../../types/decimal.js";
import { digitsOf, grouped, isNegative } from "./digits.js";

const AFFIX = "((?:'[^']*'|[^#0,.;'])*)";
const SUBPATTERN = new RegExp(`^${AFFIX}([#,]*[0,]*)(?:(\\.)(0*)(#*))?${AFFIX}(?:;${AFFIX}[#0,.]*${AFFIX})?$`);
const MOST_PLACES = 340;

export type NumberFormat = (value: number | Exact) => string;

function affixText(affix: string): string {
  return affix.replace(/''|'((?:[^']|'')*)'|¤¤?/g, (all, quoted?: string) =>
    all === "''" ? "'" : (quoted?.replaceAll("''", "'") ?? (all === "¤" ? "$" : "USD")),
  );
}

/** A double keeps its shortest digits, but is rounded by its exact value. */
function digitsToRound(value: number, places: number): Exact {
  const shortest = exactOfDouble(value);
  return shortest.scale <= places ? shortest : (parseExact(value.toPrecision(100)) as Exact);
}

export function decimalFormat(pattern: string): NumberFormat {
  if (/[#0]E0/.test(pattern)) throw unsupported("An exponent in the pattern of `format_number`", "Use `format_string` with %e.");
  const match = SUBPATTERN.exec(pattern);
  if (!match || match[2].endsWith(","))
    throw new SparkError("INVALID_PARAMETER_VALUE.PATTERN", `'${pattern}' is not a number pattern such as '#,##0.00'.`);
  const [, prefix, whole, point, zeros = "", optional = "", suffix, ...negative] = match;
  const hasOwnNegative = negative[0] !== undefined && (negative[0] !== prefix || negative[1] !== suffix);
  const [plus, minus] = [[prefix, suffix], hasOwnNegative ? negative : [`-${prefix}`, suffix]].map((pair) => pair.map(affixText));
  const unquoted = (prefix + suffix).replace(/'[^']*'/g, "");
  const shift = unquoted.includes("%") ? 2 : unquoted.includes("‰") ? 3 : 0;
  const groupSize = whole.includes(",") ? whole.length - whole.lastIndexOf(",") - 1 : 0;
  // In a pattern with a point and no zero, the digit next to the point is always shown.
  const forced = point !== undefined && !(whole + zeros).includes("0");
  const leastWhole = forced && whole ? 1 : whole.replace(/[#,]/g, "").length;
  const leastPlaces = forced && !whole && optional ? 1 : zeros.length;
  const places = zeros.length + optional.length;
  return (value) => {
    if (Number.isNaN(value)) return "NaN";
    const [before, after] = (typeof value === "number" ? isNegative(value) : value.unscaled < 0n) ? minus : plus;
    if (typeof value === "number" && !Number.isFinite(value)) return `${before}∞${after}`;
    const exact =
      typeof value === "number" ? digitsToRound(value * 10 ** shift, places) : { ...value, scale: value.scale - shift };
    const digits = digitsOf(exact, places, "halfEven");
    const fraction = digits[1].replace(/0+$/, "").padEnd(leastPlaces, "0");
    const integer = digits[0].replace(/^0/, "").padStart(fraction ? leastWhole : Math.max(leastWhole, 1), "0");
    return `${before}${grouped(integer, groupSize)}${fraction || (point && !places) ? "." : ""}${fraction}${after}`;
  };
}

/** The pattern with thousands separators and a fixed number of places. */
export function patternWithPlaces(places: number): string {
  return places ? `#,##0.${"0".repeat(Math.min(places, MOST_PLACES))}` : "#,##0";
}
