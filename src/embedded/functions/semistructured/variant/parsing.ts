import { SparkError } from "../../../../plan/errors.js";
import { malformed, parseVariant, variantOfJson } from "./value.js";

/** `parse_json`. */
export function parseStrictly(text: string): string {
  const root = parseVariant(text);
  try {
    return variantOfJson(root);
  } catch (error) {
    throw error instanceof SparkError ? malformed(text, "an object has the same key twice") : error;
  }
}

/** The result of `work`, or null if it fails with one of these error classes. */
export function nullOn(errorClasses: RegExp, work: () => string): string | null {
  try {
    return work();
  } catch (error) {
    if (error instanceof SparkError && errorClasses.test(error.errorClass)) return null;
    throw error;
  }
}

/** `try_parse_json`. */
export function parseTolerantly(text: string): string | null {
  return nullOn(/^MALFORMED_RECORD/, () => parseStrictly(text));
}
