/** Keys under which public objects keep what the rest of the API needs. Members under them are marked as internal, and so stay out of the declarations. */
import type { Plan } from "../plan/plan.js";
import { wrongArgument } from "./arguments.js";

export const CORE: unique symbol = Symbol("core");
export const PLAN: unique symbol = Symbol("plan");
export const EXPRESSION: unique symbol = Symbol("expression");
export const SPEC: unique symbol = Symbol("spec");
export const TYPE: unique symbol = Symbol("type");
/** An RDD's memory of the schemas inferred for earlier batches, by the names that were given. */
export const SCHEMAS: unique symbol = Symbol("schemas");
export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

export function isDataFrame(value: unknown): value is { readonly [PLAN]: Plan } {
  return typeof value === "object" && value !== null && PLAN in value;
}

export function planOf(value: unknown, what: string): Plan {
  if (!isDataFrame(value)) throw wrongArgument(what, "a DataFrame", value);
  return value[PLAN];
}
