/** The options that JSON and CSV share, and readers for option values. Names are given as documented, in mixed case. */
import { unsupported } from "../../plan/errors.js";
import { flag, invalidOption, option } from "../../plan/options.js";
import type { Options } from "../../plan/plan.js";
import { checkZone } from "../../plan/time/index.js";
import type { Settings } from "../settings.js";

export type ParseMode = "PERMISSIVE" | "DROPMALFORMED" | "FAILFAST";

export interface TextOptions {
  readonly mode: ParseMode;
  readonly corruptColumn: string;
  readonly multiLine: boolean;
  readonly lineSep: string | undefined;
  readonly encoding: string | undefined;
  readonly zone: string;
  readonly dateFormat: string | undefined;
  readonly timestampFormat: string | undefined;
  readonly timestampNtzFormat: string | undefined;
  /** Whether a date or time that does not fit its pattern is tried as a cast would read it. */
  readonly timeFallback: boolean | undefined;
  /** Undefined for the default, `en-US`. */
  readonly locale: string | undefined;
}

export function wholeNumber(options: Options, name: string, byDefault: number): number {
  const value = option(options, name);
  if (value !== undefined && !/^[+-]?\d+$/.test(value)) throw invalidOption(name, value, "a whole number");
  return value === undefined ? byDefault : Number(value);
}

function refuseOptions(options: Options, names: readonly string[]): void {
  const name = names.find((candidate) => option(options, candidate) !== undefined);
  if (name) throw unsupported(`The option "${name}"`);
}

export function lineSeparator(options: Options): string | undefined {
  const value = option(options, "lineSep");
  if (value === "") throw invalidOption("lineSep", value, "at least one character");
  return value;
}

export function zoneOption(options: Options, settings: Settings): string {
  const zone = option(options, "timeZone");
  return zone === undefined ? settings.timeZone : checkZone(zone);
}

export function textOptions(options: Options, settings: Settings): TextOptions {
  refuseOptions(options, ["singleVariantColumn", "explodeEmbeddedArray"]);
  const mode = option(options, "mode")?.toUpperCase();
  const locale = option(options, "locale");
  const common: TextOptions = {
    // Spark takes any other word for PERMISSIVE.
    mode: mode === "DROPMALFORMED" || mode === "FAILFAST" ? mode : "PERMISSIVE",
    corruptColumn:
      option(options, "columnNameOfCorruptRecord") ?? settings.get("spark.sql.columnNameOfCorruptRecord") ?? "_corrupt_record",
    multiLine: flag(options, "multiLine", false),
    lineSep: lineSeparator(options),
    encoding: option(options, "encoding", "charset"),
    zone: zoneOption(options, settings),
    dateFormat: option(options, "dateFormat"),
    timestampFormat: option(options, "timestampFormat"),
    timestampNtzFormat: option(options, "timestampNTZFormat"),
    timeFallback: flag(options, "enableDateTimeParsingFallback", undefined),
    locale: locale === undefined || /^en([-_]US)?$/i.test(locale) ? undefined : locale,
  };
  const patterns = [common.dateFormat, common.timestampFormat, common.timestampNtzFormat].join().replace(/'[^']*'/g, "");
  if (common.locale && /MMM|LLL|QQQ|[EGa]/.test(patterns))
    throw unsupported(`A date pattern with words in the locale "${locale}"`);
  return common;
}
