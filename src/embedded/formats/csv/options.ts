import { unsupported } from "../../../plan/errors.js";
import { flag, invalidOption, option } from "../../../plan/options.js";
import type { Options } from "../../../plan/plan.js";
import type { Settings } from "../../settings.js";
import { type TextOptions, textOptions, wholeNumber } from "../options.js";

/** `quote`, `escape` and `comment` are one character, or empty for none. */
export interface CsvOptions extends TextOptions {
  readonly separator: string;
  readonly quote: string;
  readonly escape: string;
  readonly comment: string;
  readonly header: boolean;
  readonly inferSchema: boolean;
  readonly enforceSchema: boolean;
  readonly preferDate: boolean;
  readonly columnPruning: boolean;
  readonly trimsStart: boolean;
  readonly trimsEnd: boolean;
  readonly nullValue: string;
  readonly emptyValue: string;
  readonly nanValue: string;
  readonly positiveInf: string;
  readonly negativeInf: string;
  readonly maxColumns: number;
  /** Negative for no limit. */
  readonly maxCharsPerColumn: number;
  readonly quoteAll: boolean;
  readonly escapeQuotes: boolean;
}

const SEPARATOR_ESCAPES: Readonly<Record<string, string>> = {
  t: "\t",
  r: "\r",
  b: "\b",
  f: "\f",
  '"': '"',
  "'": "'",
  "\\": "\\",
  u0000: "\0",
};

function separatorOf(options: Options): string {
  const value = option(options, "sep", "delimiter") ?? ",";
  if (value === "") throw invalidOption("sep", value, "at least one character");
  return value.replace(/\\(u0000|.?)/gs, (_, letter: string) => {
    if (Object.hasOwn(SEPARATOR_ESCAPES, letter)) return SEPARATOR_ESCAPES[letter];
    throw invalidOption("sep", value, String.raw`plain characters or the escapes \t, \r, \b, \f and \\`);
  });
}

function character(options: Options, name: string, byDefault: string): string {
  const value = option(options, name) ?? byDefault;
  if (value.length > 1) throw invalidOption(name, value, "one character");
  return value === "\0" ? "" : value;
}

export function csvOptions(options: Options, settings: Settings, use: "read" | "write"): CsvOptions {
  const common = textOptions(options, settings);
  const escapeCharacter = character(options, "escape", "\\");
  const handling = option(options, "unescapedQuoteHandling");
  if (handling !== undefined && handling.toUpperCase() !== "STOP_AT_DELIMITER")
    throw unsupported(`The option "unescapedQuoteHandling" with ${handling}`);
  if (character(options, "charToEscapeQuoteEscaping", escapeCharacter) !== escapeCharacter)
    throw unsupported('An option "charToEscapeQuoteEscaping" that differs from "escape"');
  const prunes = !common.multiLine && settings.get("spark.sql.csv.parser.columnPruning.enabled") !== "false";
  return {
    ...common,
    separator: separatorOf(options),
    quote: character(options, "quote", '"'),
    escape: escapeCharacter,
    comment: character(options, "comment", ""),
    header: flag(options, "header", false),
    inferSchema: flag(options, "inferSchema", false),
    enforceSchema: flag(options, "enforceSchema", true),
    preferDate: flag(options, "preferDate", true),
    columnPruning: flag(options, "columnPruning", prunes),
    trimsStart: flag(options, "ignoreLeadingWhiteSpace", use === "write"),
    trimsEnd: flag(options, "ignoreTrailingWhiteSpace", use === "write"),
    nullValue: option(options, "nullValue") ?? "",
    emptyValue: option(options, "emptyValue") ?? (use === "write" ? '""' : ""),
    nanValue: option(options, "nanValue") ?? "NaN",
    positiveInf: option(options, "positiveInf") ?? "Inf",
    negativeInf: option(options, "negativeInf") ?? "-Inf",
    maxColumns: wholeNumber(options, "maxColumns", 20480),
    maxCharsPerColumn: wholeNumber(options, "maxCharsPerColumn", -1),
    quoteAll: flag(options, "quoteAll", false),
    escapeQuotes: flag(options, "escapeQuotes", true),
  };
}
