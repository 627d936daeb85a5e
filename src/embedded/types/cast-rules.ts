/** Which types Spark casts to which. */
import { SparkError } from "../../plan/errors.js";
import {
  childTypes,
  containsType,
  type DataType,
  isIntegral,
  isNumeric,
  isTimestamp,
  sameType,
  sqlString,
} from "../../plan/types.js";

/** What a value that does not convert gives: an error (`ansi`), null (`try`), or null or a wrapped number (`legacy`). */
export type CastMode = "ansi" | "legacy" | "try";

export function isNested(type: DataType): boolean {
  return type.kind === "array" || type.kind === "map" || type.kind === "struct";
}

export function isDatetime(type: DataType): boolean {
  return type.kind === "date" || isTimestamp(type);
}

export function isAnsiInterval(type: DataType): boolean {
  return type.kind === "yearMonthInterval" || type.kind === "dayTimeInterval";
}

export function isAtomic(type: DataType): boolean {
  return !isNested(type) && type.kind !== "null" && type.kind !== "calendarInterval";
}

function isExactNumber(type: DataType): boolean {
  return isIntegral(type) || type.kind === "decimal";
}

/** Whether both are nested alike, and each pair of their children passes `test`. */
export function childrenMatch(from: DataType, to: DataType, test: (from: DataType, to: DataType) => boolean): boolean {
  const [sources, targets] = [childTypes(from), childTypes(to)];
  return from.kind === to.kind && sources.length === targets.length && sources.every((source, i) => test(source, targets[i]));
}

/** Whether only names and nullability differ. */
export function sameValues(from: DataType, to: DataType): boolean {
  return isNested(from) ? childrenMatch(from, to, sameValues) : sameType(from, to);
}

function hasNoVariantForm(type: DataType): boolean {
  return isAnsiInterval(type) || type.kind === "calendarInterval" || (type.kind === "map" && type.key.kind !== "string");
}

function onlyInLegacy(from: DataType, to: DataType): boolean {
  if (to.kind === "binary") return isIntegral(from);
  if (to.kind === "boolean") return from.kind === "date" || from.kind === "timestamp";
  return to.kind === "timestamp" ? from.kind === "boolean" : from.kind === "date" && isNumeric(to);
}

export function canCast(from: DataType, to: DataType, mode: CastMode): boolean {
  if (from.kind === "null" || to.kind === "string" || sameType(from, to)) return true;
  if (from.kind === "variant") return !containsType(to, (type) => hasNoVariantForm(type) || type.kind === "null");
  if (to.kind === "variant")
    return !containsType(from, (type) => hasNoVariantForm(type) || type.kind === "map" || type.kind === "struct");
  if (from.kind === "map" && to.kind === "map" && mode !== "ansi" && mayGiveNull(from.key, to.key, mode)) return false;
  if (isNested(from) || isNested(to)) return childrenMatch(from, to, (source, target) => canCast(source, target, mode));
  if (from.kind === "string") return to.kind !== "null";
  if (from.kind === to.kind || (isDatetime(from) && isDatetime(to))) return true;
  if (isAnsiInterval(from) || isAnsiInterval(to)) return isExactNumber(from) || isExactNumber(to);
  const [number, other] = isNumeric(from) ? [from, to] : [to, from];
  if (isNumeric(number) && (isNumeric(other) || other.kind === "boolean" || other.kind === "timestamp")) return true;
  return mode === "legacy" && onlyInLegacy(from, to);
}

const NUMERIC_ORDER: readonly DataType["kind"][] = ["byte", "short", "integer", "long", "float", "double"];
const INTEGER_DIGITS: Partial<Record<DataType["kind"], number>> = { boolean: 1, byte: 3, short: 5, integer: 10, long: 20 };

/** Where a type stands among the numbers other than decimals, from tinyint up. */
export function numericRank(type: DataType): number {
  return NUMERIC_ORDER.indexOf(type.kind);
}

/** Whether every number of one type has a place in the other, if perhaps a rounded one. */
export function alwaysFits(from: DataType, to: DataType): boolean {
  if (to.kind !== "decimal") {
    if (from.kind !== "decimal") return numericRank(from) <= numericRank(to);
    return !isIntegral(to) || from.precision - from.scale < Math.min(INTEGER_DIGITS[to.kind] as number, 19);
  }
  // Rounding may carry into one more digit.
  const needed =
    from.kind === "decimal" ? from.precision - from.scale + Number(to.scale < from.scale) : INTEGER_DIGITS[from.kind];
  return needed !== undefined && needed <= to.precision - to.scale;
}

/** Whether Spark takes it that the cast can turn a value into null. */
export function mayGiveNull(from: DataType, to: DataType, mode: CastMode): boolean {
  if (from.kind === "null" || sameType(from, to)) return false;
  if (from.kind === "variant") return true;
  if (to.kind === "string" || isNested(to)) return false;
  if (from.kind === "string") return to.kind !== "binary";
  if (isDatetime(from) && isDatetime(to)) return false;
  if (mode === "try") return !(isNumeric(from) && isNumeric(to) && alwaysFits(from, to));
  if (to.kind === "decimal") return !alwaysFits(from, to);
  const isFraction = isNumeric(from) && !isIntegral(from);
  if (from.kind === "timestamp") return isIntegral(to) && to.kind !== "long";
  return from.kind === "date" || (isFraction && (isIntegral(to) || to.kind === "timestamp"));
}

/** Spark's ANSI rule for putting a value into a column of another type. */
export function canAssign(from: DataType, to: DataType): boolean {
  if (from.kind === "null") return true;
  if (isNested(from) || isNested(to)) return childrenMatch(from, to, canAssign);
  if (from.kind === to.kind) return true;
  if (to.kind === "string") return from.kind !== "variant";
  return (isNumeric(from) && isNumeric(to)) || (isDatetime(from) && isDatetime(to));
}

/** Whether Spark takes it that the cast loses nothing. */
export function canUpCast(from: DataType, to: DataType): boolean {
  if (from.kind === "null" || sameType(from, to)) return true;
  if (isNested(from) || isNested(to)) return childrenMatch(from, to, canUpCast);
  if (!isNumeric(from) || !isNumeric(to)) return to.kind !== "date" && canAssign(from, to);
  if (from.kind !== "decimal") return alwaysFits(from, to);
  return alwaysFits(from, to) && (to.kind === "decimal" ? to.scale >= from.scale : from.scale === 0 && isIntegral(to));
}

export function castMismatch(name: string, from: DataType, to: DataType, mode: CastMode): SparkError {
  const refuse = (subClass: string, advice = ""): SparkError =>
    new SparkError(
      `DATATYPE_MISMATCH.${subClass}`,
      `Cannot cast "${name}" from ${sqlString(from)} to ${sqlString(to)}.${advice}`,
    );
  if (isNumeric(from) && to.kind === "date") return refuse("CAST_WITH_FUNC_SUGGESTION", " Use `date_from_unix_date` instead.");
  if (from.kind === "date" && isNumeric(to)) return refuse("CAST_WITH_FUNC_SUGGESTION", " Use `unix_date` instead.");
  return mode === "ansi" && canCast(from, to, "legacy")
    ? refuse("CAST_WITH_CONF_SUGGESTION", ' To allow it, set "spark.sql.ansi.enabled" to "false".')
    : refuse("CAST_WITHOUT_SUGGESTION");
}
