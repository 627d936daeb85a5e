/** The plan of `df.to(schema)`: columns and nested fields matched by name, in the schema's order and types. */
import { SparkError } from "../../plan/errors.js";
import { aliasOf, attributeOf, callOf, type Expression, literalOf } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { type DataType, isNumeric, isTimestamp, NULL, type StructField, sqlString } from "../../plan/types.js";
import { valueExpression } from "../expressions.js";
import { deferredPlan } from "../session/engine.js";
import { castTo, project } from "./plans.js";

interface Place {
  /** The column or field, for messages. */
  readonly name: string;
  /** How many lambdas lie around it, which keeps their variables apart. */
  readonly depth: number;
  readonly isSameName: (a: string, b: string) => boolean;
}

function isAssignable(from: DataType, to: DataType): boolean {
  const isTime = (type: DataType): boolean => isTimestamp(type) || type.kind === "date";
  if (from.kind === "null" || from.kind === to.kind) return true;
  if (to.kind === "string") return !["array", "map", "struct"].includes(from.kind);
  return (isNumeric(from) && isNumeric(to)) || (isTime(from) && isTime(to));
}

function conformField(
  from: readonly StructField[],
  to: StructField,
  read: (name: string) => Expression,
  place: Place,
): Expression {
  const found = from.find((field) => place.isSameName(field.name, to.name));
  if (!found) {
    if (to.nullable) return castTo(literalOf(null, NULL), to.type);
    throw new SparkError("UNRESOLVED_COLUMN.WITH_SUGGESTION", `${to.name} is missing, and the schema does not let it be null.`);
  }
  if (found.nullable && !to.nullable) {
    throw new SparkError("NULLABLE_COLUMN_OR_FIELD", `${to.name} can be null, but the schema does not let it.`);
  }
  return conform(read(found.name), found.type, to.type, { ...place, name: to.name });
}

function conform(value: Expression, from: DataType, to: DataType, place: Place): Expression {
  const [key, item] = [`key_${place.depth}`, `item_${place.depth}`];
  const lambda = (parameters: string[], variable: string, partFrom: DataType, partTo: DataType): Expression => {
    const body = conform(attributeOf(variable), partFrom, partTo, { ...place, depth: place.depth + 1 });
    return { kind: "lambda", parameters, body };
  };
  if (from.kind === "array" && to.kind === "array")
    return callOf("transform", value, lambda([item], item, from.element, to.element));
  if (from.kind === "map" && to.kind === "map") {
    const withKeys = callOf("transform_keys", value, lambda([key, item], key, from.key, to.key));
    return callOf("transform_values", withKeys, lambda([key, item], item, from.value, to.value));
  }
  if (from.kind === "struct" && to.kind === "struct") {
    const read = (name: string): Expression => ({ kind: "extract", child: value, key: valueExpression(name) });
    const members = to.fields.flatMap((field) => [valueExpression(field.name), conformField(from.fields, field, read, place)]);
    return callOf("when", callOf("isnotnull", value), callOf("named_struct", ...members));
  }
  if (isAssignable(from, to)) return castTo(value, to);
  const message = `${place.name} is ${sqlString(from)}, but the schema wants ${sqlString(to)}. Cast it first.`;
  throw new SparkError("INVALID_COLUMN_OR_FIELD_DATA_TYPE", message);
}

export function conformPlan(input: Plan, target: readonly StructField[]): Plan {
  return deferredPlan(input, async (engine) => {
    const fields = await engine.fields(input);
    const top: Place = { name: "", depth: 0, isSameName: await engine.nameMatcher() };
    const items = target.map((field) => aliasOf(conformField(fields, field, attributeOf, top), field.name));
    return project(input, items);
  });
}
