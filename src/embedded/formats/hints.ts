/** Signs that Spark's defaults misread a file, each with the option that mends it. The answer stays Spark's. */
import { isNumeric } from "../../plan/types.js";
import { type Problem, sampleOf } from "./record.js";

export interface Hint {
  readonly code: string;
  /** Goes on from the name of the file: "… has semicolons". */
  readonly message: string;
}

const DECIMAL_COMMA = /^-?(\d+|\d{1,3}([. \u00a0\u202f]\d{3})+),(\d{1,2}|\d{4,})$|^-?(0|\d{4,}),\d{3}$/;
const CLOCK = String.raw`(?:([ T]|, )\d{1,2}:\d\d(:\d\d)?( ?[AP]M)?)?`;
const DATE_SPELLINGS: readonly (readonly [RegExp, (match: RegExpExecArray) => readonly string[]])[] = [
  [/^\d{4}([/.])\d{1,2}\1\d{1,2}/, ([, mark]) => [`yyyy${mark}M${mark}d`]],
  [
    /^(\d{1,2})([/.-])(\d{1,2})\2(\d{4}|\d\d)/,
    ([, first, mark, second, year]) => {
      const orders = [...(Number(second) <= 12 ? ["d_M_"] : []), ...(Number(first) <= 12 && mark !== "." ? ["M_d_"] : [])];
      return orders.map((order) => order.replaceAll("_", mark) + "y".repeat(year.length));
    },
  ],
  [
    /^\d{1,2}([ -])([A-Z][a-z]{2,8})\1(\d{4}|\d\d)/,
    ([, mark, month, year]) => [["d", month.length > 3 ? "MMMM" : "MMM", "y".repeat(year.length)].join(mark)],
  ],
  [/^([A-Z][a-z]{2,8}) \d{1,2}, \d{4}/, ([, month]) => [`${month.length > 3 ? "MMMM" : "MMM"} d, yyyy`]],
];

/** The patterns that would read a date which Spark's default does not; two if day and month could be either way round. */
function datePatternsFor(text: string): readonly string[] {
  return DATE_SPELLINGS.flatMap(([spelling, patterns]) => {
    const date = spelling.exec(text);
    const clock = date && new RegExp(`^${CLOCK}$`).exec(text.slice(date[0].length));
    if (!date || !clock) return [];
    const [, gap, seconds, half] = clock;
    const time = gap
      ? `${gap.replace("T", "'T'")}${half ? "h" : "H"}:mm${seconds ? ":ss" : ""}${half?.replace(/.M/, "a") ?? ""}`
      : "";
    return patterns(date).map((pattern) => pattern + time);
  });
}

function dateHint(text: string, optionName: string): Hint {
  const patterns = datePatternsFor(text).map((pattern) => `"${pattern}"`);
  const advice = `Set the option "${optionName}" to ${patterns.join(" or ") || "its pattern"}.`;
  return { code: "DATE_SPELLING", message: `has a date, ${sampleOf(text)}, that is not spelt as expected. ${advice}` };
}

/** For a value of a column that should be, or looks as if it should be, a number. */
export function decimalCommaHint(text: string): Hint | undefined {
  if (!DECIMAL_COMMA.test(text)) return undefined;
  const advice = 'Give a schema in which the column is a DECIMAL, and set the option "locale" to one such as "de-DE".';
  return { code: "DECIMAL_COMMA", message: `has a decimal comma in ${text}, which is not read as a decimal point. ${advice}` };
}

/** For a value of a CSV column whose other values have a type. */
export function nullSpellingHint(text: string): Hint | undefined {
  if (!/^(#?N\/?A|null|none|\\N|-)$/i.test(text)) return undefined;
  return {
    code: "NULL_SPELLING",
    message: `seems to write ${text} for no value. Set the option "nullValue" to ${JSON.stringify(text)}.`,
  };
}

/** For a value of a column that was inferred to be a string. */
export function untypedHint(text: string): Hint | undefined {
  if (datePatternsFor(text).length === 0) return decimalCommaHint(text);
  return dateHint(text, text.includes(":") ? "timestampFormat" : "dateFormat");
}

const FORMAT_OPTIONS: Readonly<Record<string, string>> = {
  date: "dateFormat",
  timestamp: "timestampFormat",
  timestampNtz: "timestampNTZFormat",
};

export function misfitHint({ misfit }: Problem): Hint | undefined {
  if (!misfit) return undefined;
  const { type, text } = misfit;
  if (isNumeric(type)) return decimalCommaHint(text);
  const looksLikeDate = /\d\D+\d+\D+\d|\d \p{L}+ \d/u.test(text) || /^\d{8}$/.test(text);
  return Object.hasOwn(FORMAT_OPTIONS, type.kind) && looksLikeDate ? dateHint(text, FORMAT_OPTIONS[type.kind]) : undefined;
}

export const ENCODING_HINT: Hint = {
  code: "ENCODING",
  message: 'is not valid UTF-8, so some letters are lost. Set the option "encoding" to its code page, such as "windows-1252".',
};
