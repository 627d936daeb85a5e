/** Java's fixed-width integers, on datums and in SQL. */
import { type DataType, type IntegralKind, LONG } from "../../plan/types.js";
import { type Fragment, fragment, type Insert, raw, sql, typeName } from "../ir/build.js";
import type { Typed } from "../ir/typed.js";

const BITS: Readonly<Record<IntegralKind, number>> = { byte: 8, short: 16, integer: 32, long: 64 };

export function bitsOf(type: DataType): number {
  return BITS[type.kind as IntegralKind];
}

export function minimumOf(type: DataType): bigint {
  return -(1n << BigInt(bitsOf(type) - 1));
}

export function fitsIn(value: bigint, type: DataType): boolean {
  return BigInt.asIntN(bitsOf(type), value) === value;
}

/** The datum that keeps the low bits of `value`. */
export function integerDatum(value: bigint, type: DataType): number | bigint {
  const wrapped = BigInt.asIntN(bitsOf(type), value);
  return type.kind === "long" ? wrapped : Number(wrapped);
}

/** Java's conversion of a double to a long or an int: NaN is 0, and what is too large sticks at the limit. */
export function saturated(value: number | bigint, type: DataType = LONG): bigint {
  const least = minimumOf(type);
  if (value <= least) return least;
  if (value >= -least) return -least - 1n;
  return typeof value === "bigint" ? value : BigInt(Math.trunc(value) || 0);
}

/** `value` in a DuckDB integer so wide that a sum or a product of two cannot overflow. */
export function widened(value: Typed): Fragment {
  return fragment`CAST(${value} AS ${raw(value.type.kind === "long" ? "HUGEINT" : "BIGINT")})`;
}

/** Keeps the low bits of a wider integer, as Java's narrowing does. */
export function wrapped(wide: Insert, type: DataType): Typed {
  const half = -minimumOf(type);
  return sql(type)`CAST(xor((${wide}) & ${2n * half - 1n}, ${half}) - ${half} AS ${typeName(type)})`;
}
