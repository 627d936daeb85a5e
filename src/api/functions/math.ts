/** Arithmetic. */
import type { Column } from "../column.js";
import { type Col, define, type Num, randomSeed, type Val } from "./define.js";

/** The value without its sign. */
export const abs: (col: Col) => Column = define("abs", "col");
/** The sine of an angle in radians. */
export const sin: (col: Num) => Column = define("sin", "col");
/** The cosine of an angle in radians. */
export const cos: (col: Num) => Column = define("cos", "col");
/** The tangent of an angle in radians. */
export const tan: (col: Num) => Column = define("tan", "col");
/** The cotangent of an angle in radians. */
export const cot: (col: Num) => Column = define("cot", "col");
/** The secant of an angle in radians. */
export const sec: (col: Num) => Column = define("sec", "col");
/** The cosecant of an angle in radians. */
export const csc: (col: Num) => Column = define("csc", "col");
/** The inverse sine, in radians. */
export const asin: (col: Num) => Column = define("asin", "col");
/** The inverse cosine, in radians. */
export const acos: (col: Num) => Column = define("acos", "col");
/** The inverse tangent, in radians. */
export const atan: (col: Num) => Column = define("atan", "col");
/** The hyperbolic sine. */
export const sinh: (col: Num) => Column = define("sinh", "col");
/** The hyperbolic cosine. */
export const cosh: (col: Num) => Column = define("cosh", "col");
/** The hyperbolic tangent. */
export const tanh: (col: Num) => Column = define("tanh", "col");
/** The inverse hyperbolic sine. */
export const asinh: (col: Num) => Column = define("asinh", "col");
/** The inverse hyperbolic cosine. */
export const acosh: (col: Num) => Column = define("acosh", "col");
/** The inverse hyperbolic tangent. */
export const atanh: (col: Num) => Column = define("atanh", "col");
/** The angle of the point (x, y), in radians. */
export const atan2: (y: Num, x: Num) => Column = define("atan2", "y x");
/** The length of the hypotenuse over these two sides. */
export const hypot: (col1: Num, col2: Num) => Column = define("hypot", "col1 col2");
/** Converts radians to degrees. */
export const degrees: (col: Num) => Column = define("degrees", "col");
/** The same as `degrees`. */
export const toDegrees: typeof degrees = degrees;
/** Converts degrees to radians. */
export const radians: (col: Num) => Column = define("radians", "col");
/** The same as `radians`. */
export const toRadians: typeof radians = radians;
/** The square root. */
export const sqrt: (col: Num) => Column = define("sqrt", "col");
/** The cube root. */
export const cbrt: (col: Num) => Column = define("cbrt", "col");
/** `base` raised to `exponent`, as a double. */
export const pow: (base: Num, exponent: Num) => Column = define("power", "base exponent");
/** The same as `pow`. */
export const power: typeof pow = pow;
/** e raised to the value. */
export const exp: (col: Num) => Column = define("exp", "col");
/** e raised to the value, less 1. */
export const expm1: (col: Num) => Column = define("expm1", "col");
/** The logarithm to base e; null unless the value is above 0. */
export const ln: (col: Num) => Column = define("ln", "col");
/** The logarithm to base 10; null unless the value is above 0. */
export const log10: (col: Num) => Column = define("log10", "col");
/** The logarithm to base 2; null unless the value is above 0. */
export const log2: (col: Num) => Column = define("log2", "col");
/** The natural logarithm of 1 plus the value. */
export const log1p: (col: Num) => Column = define("log1p", "col");
/** The number e. */
export const e: () => Column = define("e");
/** The number π. */
export const pi: () => Column = define("pi");
/** The factorial of 0 to 20; null for other values. */
export const factorial: (col: Num) => Column = define("factorial", "col");
/** Rounds to `scale` decimal places, by default 0, with halves going away from zero. */
export const round: (col: Col, scale?: Num | { scale?: Num }) => Column = define("round", "col scale?");
/** Rounds to `scale` decimal places, by default 0, with halves going to the even digit. */
export const bround: (col: Col, scale?: Num | { scale?: Num }) => Column = define("bround", "col scale?");
/** Rounds up, to a whole number or to `scale` decimal places. */
export const ceil: (col: Col, scale?: Num | { scale?: Num }) => Column = define("ceil", "col scale?");
/** Rounds up, to a whole number or to `scale` decimal places. */
export const ceiling: typeof ceil = define("ceiling", "col scale?");
/** Rounds down, to a whole number or to `scale` decimal places. */
export const floor: (col: Col, scale?: Num | { scale?: Num }) => Column = define("floor", "col scale?");
/** The nearest whole number as a double, with halves going to the even one. */
export const rint: (col: Col) => Column = define("rint", "col");
/** -1, 0 or 1, by the value's sign. */
export const signum: (col: Col) => Column = define("signum", "col");
/** -1, 0 or 1, by the value's sign. */
export const sign: typeof signum = define("sign", "col");
/** The value with its sign turned. */
export const negative: (col: Col) => Column = define("negative", "col");
/** The same as `negative`. */
export const negate: typeof negative = negative;
/** The value as it is. */
export const positive: (col: Col) => Column = define("positive", "col");
/** The remainder, never negative for a positive divisor. */
export const pmod: (dividend: Num, divisor: Num) => Column = define("pmod", "dividend divisor");
/** The sum, or null where it would be an error. */
export const try_add: (left: Num, right: Num) => Column = define("try_add", "left right");
/** The difference, or null where it would be an error. */
export const try_subtract: (left: Num, right: Num) => Column = define("try_subtract", "left right");
/** The product, or null where it would be an error. */
export const try_multiply: (left: Num, right: Num) => Column = define("try_multiply", "left right");
/** The quotient, or null where it would be an error. */
export const try_divide: (left: Num, right: Num) => Column = define("try_divide", "left right");
/** The remainder, or null where it would be an error. */
export const try_mod: (left: Num, right: Num) => Column = define("try_mod", "left right");
/** The value as binary digits. */
export const bin: (col: Col) => Column = define("bin", "col");
/** The value as hexadecimal digits. */
export const hex: (col: Col) => Column = define("hex", "col");
/** The bytes that hexadecimal digits stand for. */
export const unhex: (col: Col) => Column = define("unhex", "col");
/** Rewrites a number's digits from one base in another. */
export const conv: (col: Col, fromBase: Val<number>, toBase: Val<number>) => Column = define("conv", "col 'fromBase 'toBase");
/** Which of `numBucket` equal buckets from `min` to `max` holds `v`, counted from 1. */
export const width_bucket: (v: Num, min: Num, max: Num, numBucket: Num) => Column = define("width_bucket", "v min max numBucket");
/** A random double from 0 up to 1. */
export const rand: (seed?: Val<number> | { seed?: Val<number> }) => Column = define("rand", "'seed?", {
  defaults: { seed: randomSeed },
});
/** A random double from the standard normal distribution. */
export const randn: (seed?: Val<number> | { seed?: Val<number> }) => Column = define("randn", "'seed?", {
  defaults: { seed: randomSeed },
});
/** A random number between the bounds; whole if both are. */
export const uniform: (min: Val<number>, max: Val<number>, seed?: Val<number> | { seed?: Val<number> }) => Column = define(
  "uniform",
  "'min 'max 'seed?",
  { defaults: { seed: randomSeed } },
);
/** The same as `rand`. */
export const random: typeof rand = rand;
/** The remainder of a division, with the sign of the dividend. */
export const mod: (dividend: Num, divisor: Num) => Column = define("mod", "dividend divisor");
/** The inner product of two arrays of floats. */
export const vector_inner_product: (left: Col, right: Col) => Column = define("vector_inner_product", "left right");
/** The Euclidean distance between two arrays of floats. */
export const vector_l2_distance: (left: Col, right: Col) => Column = define("vector_l2_distance", "left right");
/** The cosine of the angle between two arrays of floats. */
export const vector_cosine_similarity: (left: Col, right: Col) => Column = define("vector_cosine_similarity", "left right");
/** The norm of an array of floats. `degree` is a float, 2 unless given. */
export const vector_norm: (vector: Col, degree?: Col) => Column = define("vector_norm", "vector degree?");
/** An array of floats, scaled so that its norm is 1. */
export const vector_normalize: (vector: Col, degree?: Col) => Column = define("vector_normalize", "vector degree?");

const logarithm = define("log", "base col");
/** The natural logarithm; with two arguments, the logarithm of the second to the base of the first. */
export function log(arg1: Num, arg2?: Num): Column {
  return arg2 === undefined ? ln(arg1) : logarithm(arg1, arg2);
}
