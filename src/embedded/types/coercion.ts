/** Spark's implicit casts. They differ with ANSI on and off, chiefly in what a string becomes. */
import {
  arrayOf,
  childTypes,
  containsType,
  DAY_TIME,
  type DataType,
  type DecimalType,
  DOUBLE,
  decimalOf,
  fieldOf,
  INT,
  isFloating,
  isIntegral,
  isNumeric,
  isTimestamp,
  LONG,
  mapOf,
  NULL,
  STRING,
  sameType,
  structOf,
  TIMESTAMP,
  TIMESTAMP_NTZ,
  YEAR_MONTH,
} from "../../plan/types.js";
import type { Accepted, TypeClass } from "../functions/definition.js";
import type { Typed } from "../ir/typed.js";
import { type Settings, sameName } from "../settings.js";
import { cast } from "./cast.js";
import {
  canAssign,
  childrenMatch,
  isAnsiInterval,
  isAtomic,
  isDatetime,
  isNested,
  mayGiveNull,
  numericRank,
  sameValues,
} from "./cast-rules.js";
import { DEFAULT_DECIMAL, decimalFor, digitCount, wholeDigits, widerDecimal } from "./decimal.js";

export function isOrderable(type: DataType): boolean {
  return !containsType(type, ({ kind }) => kind === "map" || kind === "variant" || kind === "calendarInterval");
}

interface ClassRule {
  has(type: DataType): boolean;
  /** What an untyped null becomes. */
  readonly usual: DataType | undefined;
  /** What a type outside the class is cast to. */
  adopt?(type: DataType): DataType | undefined;
}

const ofKind =
  (kind: DataType["kind"]) =>
  (type: DataType): boolean =>
    type.kind === kind;

const CLASSES: Readonly<Record<TypeClass, ClassRule>> = {
  any: { has: () => true, usual: NULL },
  orderable: { has: isOrderable, usual: NULL },
  numeric: { has: isNumeric, usual: DOUBLE, adopt: (type) => (type.kind === "string" ? DOUBLE : undefined) },
  integral: { has: isIntegral, usual: INT },
  decimal: {
    has: ofKind("decimal"),
    usual: DEFAULT_DECIMAL,
    adopt: (type) => (isNumeric(type) || type.kind === "string" ? decimalFor(type) : undefined),
  },
  anyTimestamp: {
    has: isTimestamp,
    usual: TIMESTAMP,
    adopt: (type) => (type.kind === "string" || type.kind === "date" ? TIMESTAMP : undefined),
  },
  yearMonthInterval: { has: ofKind("yearMonthInterval"), usual: YEAR_MONTH },
  dayTimeInterval: { has: ofKind("dayTimeInterval"), usual: DAY_TIME },
  array: { has: ofKind("array"), usual: arrayOf(NULL) },
  map: { has: ofKind("map"), usual: mapOf(NULL, NULL) },
  struct: { has: ofKind("struct"), usual: undefined },
};

function castsImplicitly(from: DataType, to: DataType, ansi: boolean): boolean {
  if (from.kind === "string" && !isNested(to)) {
    return ansi ? isAtomic(to) : to.kind === "string" || to.kind === "binary" || isNumeric(to) || isDatetime(to);
  }
  if (!ansi && isNested(from)) return childrenMatch(from, to, (source, target) => castsImplicitly(source, target, ansi));
  return canAssign(from, to);
}

/** `value` as one of the accepted types, if Spark would cast it unasked. */
export function coerce(value: Typed, accepted: Accepted, settings: Settings): Typed | undefined {
  const from = value.type;
  const options = typeof accepted === "string" || "kind" in accepted ? [accepted] : accepted;
  if (options.some((option) => (typeof option === "string" ? CLASSES[option].has(from) : sameType(from, option)))) return value;
  for (const option of options) {
    if (typeof option !== "string") {
      if (castsImplicitly(from, option, settings.ansi)) return cast(value, option, settings);
      continue;
    }
    const to = from.kind === "null" ? CLASSES[option].usual : CLASSES[option].adopt?.(from);
    if (to) return cast(value, to, settings);
  }
  return undefined;
}

/** How far two types may be stretched to meet: not at all, to a wider decimal, or also from and to strings. */
type Reach = "tight" | "decimals" | "strings";

function widerNumber(a: DataType, b: DataType, reach: Reach, ansi: boolean): DataType | undefined {
  if (a.kind !== "decimal" && b.kind !== "decimal") {
    const wider = numericRank(a) > numericRank(b) ? a : b;
    return ansi && wider.kind === "float" ? DOUBLE : wider;
  }
  if (isFloating(a) || isFloating(b)) return reach === "tight" ? undefined : DOUBLE;
  if (reach !== "tight") return widerDecimal(decimalFor(a), decimalFor(b));
  const [decimal, other] = a.kind === "decimal" ? [a, b] : [b, a];
  return isIntegral(other) && wholeDigits(decimalFor(decimal)) >= decimalFor(other).precision ? decimal : undefined;
}

function widerThanString(other: DataType, ansi: boolean): DataType | undefined {
  if (!isAtomic(other) || other.kind === "variant") return undefined;
  if (!ansi) return other.kind === "binary" || other.kind === "boolean" ? undefined : STRING;
  if (isNumeric(other)) return isIntegral(other) ? LONG : DOUBLE;
  return isAnsiInterval(other) ? undefined : other;
}

const FIELD_ORDER = ["year", "month", "day", "hour", "minute", "second"];

function widerInterval<T extends { readonly start: string; readonly end: string }>(a: T, b: T): T {
  const precedes = (x: string, y: string): boolean => FIELD_ORDER.indexOf(x) < FIELD_ORDER.indexOf(y);
  return { ...a, start: precedes(a.start, b.start) ? a.start : b.start, end: precedes(a.end, b.end) ? b.end : a.end };
}

function widerNested(a: DataType, b: DataType, reach: Reach, settings: Settings): DataType | undefined {
  const [left, right] = [childTypes(a), childTypes(b)];
  if (a.kind !== b.kind || left.length !== right.length) return undefined;
  const children = left.map((child, i) => widerType(child, right[i], reach, settings));
  if (!children.every((child) => child !== undefined)) return undefined;
  const gainsNull = (i: number): boolean => [left[i], right[i]].some((child) => mayGiveNull(child, children[i], "legacy"));
  if (a.kind === "array" && b.kind === "array") return arrayOf(children[0], a.containsNull || b.containsNull || gainsNull(0));
  if (a.kind === "map" && b.kind === "map") {
    return gainsNull(0) ? undefined : mapOf(children[0], children[1], a.valueContainsNull || b.valueContainsNull || gainsNull(1));
  }
  if (a.kind !== "struct" || b.kind !== "struct") return undefined;
  if (!a.fields.every(({ name }, i) => sameName(name, b.fields[i].name, settings))) return undefined;
  return structOf(
    a.fields.map(({ name, nullable }, i) => fieldOf(name, children[i], nullable || b.fields[i].nullable || gainsNull(i))),
  );
}

function widerType(a: DataType, b: DataType, reach: Reach, settings: Settings): DataType | undefined {
  if (a === b || b.kind === "null") return a;
  if (a.kind === "null") return b;
  if (isNested(a)) return widerNested(a, b, reach, settings);
  if (sameType(a, b)) return a;
  if (isNumeric(a) && isNumeric(b)) return widerNumber(a, b, reach, settings.ansi);
  if (isDatetime(a) && isDatetime(b)) return a.kind === "timestamp" || b.kind === "timestamp" ? TIMESTAMP : TIMESTAMP_NTZ;
  if ((a.kind === "yearMonthInterval" || a.kind === "dayTimeInterval") && a.kind === b.kind)
    return widerInterval(a, b as typeof a);
  if (reach !== "strings" || (a.kind !== "string" && b.kind !== "string")) return undefined;
  return widerThanString(a.kind === "string" ? b : a, settings.ansi);
}

/** The type that the branches of a `CASE`, the elements of an array or the sides of a union all become. */
export function commonType(
  types: readonly DataType[],
  settings: Settings,
  { promoteStrings = true }: { readonly promoteStrings?: boolean } = {},
): DataType | undefined {
  // With ANSI off strings go first: an int and a date have nothing in common, but each has with a string.
  const isText = (type: DataType): boolean => (type.kind === "array" ? isText(type.element) : type.kind === "string");
  const ordered = settings.ansi ? types : [...types.filter(isText), ...types.filter((type) => !isText(type))];
  const reach = promoteStrings ? "strings" : "decimals";
  return ordered.reduce<DataType | undefined>((wider, type) => wider && widerType(wider, type, reach, settings), NULL);
}

/** The decimal type of an operand that meets a decimal. A whole-number literal takes only the digits that it has. */
export function operandDecimal(value: Typed): DecimalType {
  const isLiteral = value.kind === "constant" && value.name === String(value.value);
  if (!isLiteral || !isIntegral(value.type) || value.type.kind === "byte") return decimalFor(value.type);
  return decimalOf(digitCount(BigInt(value.name)), 0);
}

function comparisonType(left: Typed, right: Typed, settings: Settings): DataType | undefined {
  const [a, b] = [left.type, right.type];
  if (sameValues(a, b)) return a;
  const [text, other] = a.kind === "string" ? [a, b] : [b, a];
  if (text.kind === "string" && isAtomic(other) && other.kind !== "variant" && !settings.ansi) {
    return other.kind === "decimal" ? DOUBLE : other;
  }
  const wider = widerType(a, b, isNested(a) ? "tight" : "strings", settings);
  const hasNull = a.kind === "null" || b.kind === "null";
  return wider?.kind === "decimal" && !hasNull ? widerDecimal(operandDecimal(left), operandDecimal(right)) : wider;
}

/** Both sides of a comparison, in one type. */
export function comparable(left: Typed, right: Typed, settings: Settings): [Typed, Typed] | undefined {
  const type = comparisonType(left, right, settings);
  return type && [cast(left, type, settings), cast(right, type, settings)];
}
