/** Checks on what JavaScript callers pass, so that a slip is named where it is made. */
import { SparkError } from "../plan/errors.js";
import type { Options } from "../plan/plan.js";
import { describeValue, isRecord } from "../plan/values.js";

/** The value of a reader's, a writer's or a function's option. `null` and `undefined` leave it unset. */
export type OptionValue = string | number | bigint | boolean | null | undefined;
/** Options by name. Spark ignores the case of the names. */
export type OptionValues = Readonly<Record<string, OptionValue>>;
/** Arguments that may be given one by one or in an array. */
export type Many<T> = readonly (T | readonly T[])[];

/** What PySpark has as properties of a DataFrame, and we as methods. */
const PROPERTY_METHODS = ["schema", "columns", "dtypes"];

function hintFor(value: unknown): string {
  if (value instanceof Promise) return " Is an await missing?";
  return typeof value === "function" && PROPERTY_METHODS.includes(value.name) ? ` Write await df.${value.name}().` : "";
}

export function wrongArgument(what: string, expected: string, value: unknown): SparkError {
  return new SparkError(
    "MILLRACE_INVALID_ARGUMENT",
    `${what} must be ${expected}, not ${describeValue(value)}.${hintFor(value)}`,
  );
}

export function text(value: unknown, what: string): string {
  if (typeof value !== "string") throw wrongArgument(what, "a string", value);
  return value;
}

export function texts(values: unknown, what: string): string[] {
  return [values].flat(2).map((value) => text(value, what));
}

export function integer(value: unknown, what: string, least = Number.MIN_SAFE_INTEGER): number {
  if (Number.isSafeInteger(value) && (value as number) >= least) return value as number;
  throw wrongArgument(what, least > Number.MIN_SAFE_INTEGER ? `a whole number of ${least} or more` : "a whole number", value);
}

export function long(value: unknown, what: string): bigint {
  return typeof value === "bigint" && BigInt.asIntN(64, value) === value ? value : BigInt(integer(value, what));
}

export function fraction(value: unknown, what: string, most = 1): number {
  if (typeof value === "number" && value >= 0 && value <= most) return value;
  throw wrongArgument(what, Number.isFinite(most) ? `a number from 0 to ${most}` : "a number of 0 or more", value);
}

export function flag(value: unknown, what: string): boolean {
  if (typeof value !== "boolean") throw wrongArgument(what, "true or false", value);
  return value;
}

export function callback<T>(value: T, what: string): T {
  if (typeof value !== "function") throw wrongArgument(what, "a function", value);
  return value;
}

/** One of `choices`, in any letter case. */
export function choice<T extends string>(value: unknown, what: string, choices: readonly T[]): T {
  const found = choices.find((name) => typeof value === "string" && name.toLowerCase() === value.toLowerCase());
  if (found === undefined) throw wrongArgument(what, `one of ${choices.join(", ")}`, value);
  return found;
}

export function entries<T>(value: Readonly<Record<string, T>> | ReadonlyMap<string, T>, what: string): [string, T][] {
  if (value instanceof Map) return [...value].map(([key, item]) => [text(key, `A key of ${what}`), item]);
  if (!isKeywords(value)) throw wrongArgument(what, "an object", value);
  return Object.entries(value as Record<string, T>);
}

/** Whether a value is an object literal, which stands for PySpark's keyword arguments or for a dict. */
export function isKeywords(value: unknown): boolean {
  return isRecord(value) && Object.getPrototypeOf(Object.getPrototypeOf(value) ?? Object.prototype) === null;
}

/** Reads parameters that may be given in order or, from any of them on, by name in a last object. */
export function keywords<T extends object>(method: string, names: readonly (keyof T & string)[], args: readonly unknown[]): T {
  const named = isKeywords(args.at(-1)) ? (args.at(-1) as object) : undefined;
  for (const name of Object.keys(named ?? {})) {
    if (!(names as readonly string[]).includes(name))
      throw wrongArgument(`An option of ${method}`, `one of ${names.join(", ")}`, name);
  }
  const inOrder = (named ? args.slice(0, -1) : args).map((value, i) => [names[i], value]);
  if (inOrder.slice(names.length).some(([, value]) => value !== undefined)) {
    throw new SparkError("MILLRACE_INVALID_ARGUMENT", `${method} was given too many arguments. It takes ${names.join(", ")}.`);
  }
  return Object.fromEntries(
    [...inOrder, ...Object.entries(named ?? {})].filter(([, value]) => value !== undefined && value !== null),
  );
}

/** Reads one parameter that may be given as it is or by name. */
export function keyword<T>(method: string, name: string, arg: unknown): T | undefined {
  return keywords<Record<string, T>>(method, [name], [arg])[name];
}

export function optionText(value: unknown, key: string): string {
  if (["string", "number", "bigint", "boolean"].includes(typeof value)) return String(value);
  // The value is left out, because it may hold a secret.
  throw new SparkError("MILLRACE_INVALID_ARGUMENT", `The value of ${key} must be a string, a number or a boolean.`);
}

/** `base` with `more` laid over it, under lower-case keys. */
export function withOptions(base: Options, more: OptionValues): Options {
  const merged = new Map(Object.entries(base));
  for (const [key, value] of entries(more, "The options")) {
    if (value === null || value === undefined) merged.delete(key.toLowerCase());
    else merged.set(key.toLowerCase(), optionText(value, key));
  }
  return Object.fromEntries(merged);
}

/** A stand-in for `value` that is itself when called or constructed, because Scala and PySpark differ on the parentheses. */
export function withOptionalCall<T extends object>(value: T): T & (() => T) & (new () => T) {
  function self(): unknown {
    return self;
  }
  return Object.setPrototypeOf(self, value);
}
