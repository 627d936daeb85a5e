/** Element-wise sums and means of float vectors. A vector that holds a null is passed over. */
import { arrayOf, FLOAT, sqlString } from "../../../plan/types.js";
import { sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { type AggregateDefinition, type FunctionCall, typeMismatch } from "../definition.js";
import { combinedBy, countOf } from "./states.js";

const VECTOR = arrayOf(FLOAT);
const MISMATCH = "error(concat('[VECTOR_DIMENSION_MISMATCH] Vectors must have one length, not ', len(a), ' and ', len(b), '.'))";
const ADD = `CASE WHEN len(a) <> len(b) THEN ${MISMATCH} ELSE list_transform(a, lambda item, i: item + b[i]) END`;

function vectorAggregate(call: FunctionCall): Typed {
  const [given] = call.args;
  if (given.type.kind !== "array" || given.type.element.kind !== "float")
    throw typeMismatch(call, "UNEXPECTED_INPUT_TYPE", `the argument must be ARRAY<FLOAT>, not ${sqlString(given.type)}.`);
  const vector = sql(VECTOR)`CASE WHEN list_count(${given}) = len(${given}) THEN ${given} END`;
  const sum = combinedBy(
    vector,
    (value, write) => `list_reduce(${write("list", [value], { filter: `${value} IS NOT NULL` })}, lambda a, b: ${ADD})`,
  );
  if (call.name === "vector_sum") return sum;
  return sql(VECTOR)`list_transform(${sum}, lambda item: CAST(item / ${countOf(vector)} AS FLOAT))`;
}

export const VECTORS: AggregateDefinition = {
  kind: "aggregate",
  name: "vector_sum",
  aliases: ["vector_avg"],
  params: ["any"],
  resolve: vectorAggregate,
};
