/** Records as values: compared, ordered, copied and printed by what they hold, as Scala's and Python's are. */
import { inspect, types } from "node:util";
import { isKeywords, wrongArgument } from "../api/arguments.js";
import { describeValue } from "../plan/values.js";

function isObject(value: unknown): value is object {
  return typeof value === "object" && value !== null;
}

/** A `bigint` column gives numbers while they are safe, so `1n` and `1` are one key. */
function plain(value: unknown): unknown {
  if (typeof value === "bigint" && Number.isSafeInteger(Number(value))) return Number(value);
  return value ?? null;
}

/** A text that two values share exactly when they are equal. */
function identityOf(value: unknown): string {
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "function" || typeof value === "symbol") throw wrongArgument("A key", "plain data", value);
  if (!isObject(value)) return String(plain(value));
  if (Array.isArray(value)) return `[${value.map(identityOf)}]`;
  if (types.isDate(value)) return `Date(${value.getTime()})`;
  if (types.isTypedArray(value)) return `Typed(${value.join()})`;
  if (types.isMap(value) || types.isSet(value)) return `Set(${[...value].map(identityOf).sort()})`;
  const fields = Object.entries(value).map(identityOf).sort();
  if (fields.length > 0 || isKeywords(value)) return `{${fields}}`;
  // Its content is hidden, as a URL's is.
  if (value.toString === Object.prototype.toString) throw wrongArgument("A key", "plain data, or have a toString()", value);
  return `Text(${JSON.stringify(String(value))})`;
}

/** A map whose keys are compared by value. It keeps them in the order in which they came. */
export class ValueMap<K, V> {
  /** Its own pairs, which `merge` changes in place. */
  readonly pairs: [K, V][] = [];
  readonly #primitives = new Map<unknown, [K, V]>();
  readonly #objects = new Map<unknown, [K, V]>();

  /** Of pairs with equal keys, the last value is kept. */
  constructor(pairs: Iterable<readonly [K, V]> = []) {
    const replace = (_: V, value: V): V => value;
    for (const [key, value] of pairs) this.merge(key, value, replace, (first) => first);
  }

  find(key: K): [K, V] | undefined {
    return isObject(key) ? this.#objects.get(identityOf(key)) : this.#primitives.get(plain(key));
  }

  /** Folds `item` into the key's value, or makes the key's first value of it. */
  merge<I>(key: K, item: I, next: (value: V, item: I) => V, first: (item: I) => V): void {
    const index = isObject(key) ? this.#objects : this.#primitives;
    const id = isObject(key) ? identityOf(key) : plain(key);
    const pair = index.get(id);
    if (pair) {
      pair[1] = next(pair[1], item);
    } else {
      const added: [K, V] = [key, first(item)];
      index.set(id, added);
      this.pairs.push(added);
    }
  }
}

/** Orders numbers, strings, booleans and dates, and arrays of them by their elements. Null comes first, and NaN last. */
export function compareValues(a: unknown, b: unknown): number {
  if (a === null || a === undefined || b === null || b === undefined)
    return Number(plain(a) !== null) - Number(plain(b) !== null);
  if (Array.isArray(a) && Array.isArray(b)) {
    for (let i = 0; i < a.length && i < b.length; i++) {
      const order = compareValues(a[i], b[i]);
      if (order !== 0) return order;
    }
    return a.length - b.length;
  }
  for (const value of [a, b]) {
    if (isObject(value) && !types.isDate(value))
      throw wrongArgument("A sort key", "a number, a string, a date or an array", value);
  }
  if ((typeof a === "string") !== (typeof b === "string"))
    throw wrongArgument("A sort key", `of the same type as ${describeValue(a)}`, b);
  if (Number.isNaN(a) || Number.isNaN(b)) return Number(Number.isNaN(a)) - Number(Number.isNaN(b));
  return (a as number) < (b as number) ? -1 : Number((a as number) > (b as number));
}

/**
 * A deep copy of plain data; instances of the user's classes are shared. Spark serialises whatever it keeps, so there a
 * function that changes its argument harms no later batch.
 */
export function copyOf<T>(value: T): T {
  if (!isObject(value)) return value;
  if (Array.isArray(value)) return value.map(copyOf) as T;
  if (isKeywords(value)) {
    const copy = { ...value } as Record<string, unknown>;
    for (const key of Object.keys(copy)) if (isObject(copy[key])) copy[key] = copyOf(copy[key]);
    return copy as T;
  }
  if (types.isMap(value)) return new Map([...value].map(([key, item]) => [key, copyOf(item)])) as T;
  if (types.isSet(value)) return new Set(value) as T;
  if (value.constructor === Date) return new Date(value as unknown as Date) as T;
  return types.isTypedArray(value) ? (Uint8Array.prototype.slice.call(value) as T) : value;
}

/** The name of a class of the user's that is in `value`, judging each array by its first few elements. */
export function classIn(value: unknown, depth = 0): string | undefined {
  if (!isObject(value) || types.isDate(value) || types.isTypedArray(value) || depth > 6) return undefined;
  const isCollection = Array.isArray(value) || types.isMap(value) || types.isSet(value);
  if (!isCollection && !isKeywords(value)) return value.constructor.name;
  let seen = 0;
  for (const part of isCollection ? (value as Iterable<unknown>) : Object.values(value)) {
    const name = classIn(part, depth + 1);
    if (name || (isCollection && ++seen === 4)) return name;
  }
  return undefined;
}

const WHOLE_LINE = { depth: null, maxArrayLength: null, maxStringLength: null, breakLength: Infinity, compact: true };

/** A record as `print` and `saveAsTextFiles` write it. An array is written as a Scala tuple: `(word,1)`. */
export function recordText(value: unknown): string {
  if (Array.isArray(value)) return `(${value.map(recordText).join(",")})`;
  if (!isObject(value)) return String(value ?? null);
  if (types.isDate(value)) return inspect(new Date(value));
  return value.toString === Object.prototype.toString || isKeywords(value) ? inspect(value, WHOLE_LINE) : String(value);
}
