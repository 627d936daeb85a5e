/** Measures of `ARRAY<FLOAT>` vectors, summed in doubles as Spark does. A vector that holds a null gives null. */
import type { Datum } from "../../../plan/datum.js";
import { SparkError } from "../../../plan/errors.js";
import { arrayOf, type DataType, FLOAT, sameType, sqlString } from "../../../plan/types.js";
import { constant, script } from "../../ir/build.js";
import { type FunctionCall, type FunctionDefinition, typeMismatch } from "../definition.js";

type Vector = readonly number[];

const VECTOR = arrayOf(FLOAT);

function sum(terms: Vector): number {
  return terms.reduce((total, term) => total + term, 0);
}

function dot(a: Vector, b: Vector): number {
  return sum(a.map((x, i) => x * b[i]));
}

function norm(vector: Vector, degree: number): number {
  if (degree === 1) return sum(vector.map(Math.abs));
  return degree === 2 ? Math.sqrt(dot(vector, vector)) : vector.reduce((most, x) => Math.max(most, Math.abs(x) || 0), 0);
}

function hasNull(vector: readonly Datum[]): boolean {
  return vector.includes(null);
}

/** Spark casts none of these arguments. */
function checkTypes(call: FunctionCall, wanted: readonly DataType[]): void {
  const at = call.args.findIndex(({ type }, i) => !sameType(type, wanted[i]));
  if (at < 0) return;
  throw typeMismatch(
    call,
    "UNEXPECTED_INPUT_TYPE",
    `argument ${at + 1} must be ${sqlString(wanted[at])}, but is ${sqlString(call.args[at].type)}. Cast it.`,
  );
}

function ofPair(name: string, measure: (a: Vector, b: Vector) => number | null): FunctionDefinition {
  const checked = (a: Vector, b: Vector): number | null => {
    if (a.length === b.length) return hasNull(a) || hasNull(b) ? null : measure(a, b);
    throw new SparkError(
      "VECTOR_DIMENSION_MISMATCH",
      `The vectors of \`${name}\` must be equally long, but have ${a.length} and ${b.length} elements.`,
    );
  };
  return {
    name,
    params: ["any", "any"],
    resolve(call) {
      checkTypes(call, [VECTOR, VECTOR]);
      return script(FLOAT, call.args, checked, { nullable: true });
    },
  };
}

function withNorm(name: string, type: DataType, result: (vector: Vector, size: number) => Datum): FunctionDefinition {
  const checked = (vector: Vector, degree: number): Datum => {
    if ([1, 2, Number.POSITIVE_INFINITY].includes(degree)) return hasNull(vector) ? null : result(vector, norm(vector, degree));
    throw new SparkError(
      "INVALID_VECTOR_NORM_DEGREE",
      `The degree of \`${name}\` must be 1.0, 2.0 or float('inf'), not ${degree}.`,
    );
  };
  return {
    name,
    params: ["any", "any"],
    required: 1,
    display: ([vector, degree = "2.0"]) => `${name}(${vector}, ${degree})`,
    resolve(call) {
      checkTypes(call, [VECTOR, FLOAT]);
      return script(type, [call.args[0], call.args[1] ?? constant(2, FLOAT)], checked, { nullable: true });
    },
  };
}

export const vectorDefinitions: FunctionDefinition[] = [
  ofPair("vector_inner_product", dot),
  ofPair("vector_l2_distance", (a, b) =>
    norm(
      a.map((x, i) => x - b[i]),
      2,
    ),
  ),
  ofPair("vector_cosine_similarity", (a, b) => {
    const sizes = Math.sqrt(dot(a, a) * dot(b, b));
    return sizes === 0 ? null : dot(a, b) / sizes;
  }),
  withNorm("vector_norm", FLOAT, (_, size) => size),
  withNorm("vector_normalize", VECTOR, (vector, size) => (size === 0 && vector.length ? null : vector.map((x) => x / size))),
];
