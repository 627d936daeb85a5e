/** Readers for the values of options. Names are given as documented, in mixed case, for the messages. */
import { SparkError } from "./errors.js";
import type { Options } from "./plan.js";

export function invalidOption(name: string, value: string, expected: string): SparkError {
  return new SparkError("INVALID_OPTION_VALUE", `The option "${name}" must be ${expected}, but is ${JSON.stringify(value)}.`);
}

/** The value of the first of these names that is set. */
export function option(options: Options, ...names: readonly string[]): string | undefined {
  return names.map((name) => options[name.toLowerCase()]).find((value) => value !== undefined);
}

export function flag<Default extends boolean | undefined>(options: Options, name: string, byDefault: Default): boolean | Default {
  const value = option(options, name);
  if (value === undefined) return byDefault;
  if (!/^(true|false)$/i.test(value)) throw invalidOption(name, value, "true or false");
  return value.toLowerCase() === "true";
}

export function missingOption(name: string, expected: string): SparkError {
  return new SparkError("INVALID_OPTION_VALUE", `The option "${name}" is missing. Set it to ${expected}.`);
}

export function wholeOption(options: Options, name: string, least: number): number | undefined {
  const text = option(options, name);
  if (text === undefined) return undefined;
  const value = /^\s*\+?\d+\s*$/.test(text) ? Number(text) : Number.NaN;
  if (Number.isSafeInteger(value) && value >= least) return value;
  throw invalidOption(name, text, `a whole number of ${least} or more`);
}
