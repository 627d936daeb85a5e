/** Plans that depend on their input's columns. */
import { SparkError } from "../../plan/errors.js";
import { aliasOf, attributeOf, callOf, type Expression, literalOf } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { type DataType, DOUBLE, isNumeric, isTimestamp, NULL, STRING, type StructField, sqlString } from "../../plan/types.js";
import { wrongArgument } from "../arguments.js";
import { named, STAR, valueExpression } from "../expressions.js";
import { deferredPlan } from "../session/engine.js";
import { addressable, aggregate, castTo, project } from "./plans.js";

export const DESCRIBE = ["count", "mean", "stddev", "min", "max"];
export const SUMMARY = ["count", "mean", "stddev", "min", "25%", "50%", "75%", "max"];

function statistic(name: string): (column: Expression, number: Expression) => Expression {
  const share = /^\d+(\.\d+)?%$/.test(name) ? Number.parseFloat(name) / 100 : 2;
  if (share <= 1) return (_, number) => callOf("percentile_approx", number, literalOf(share, DOUBLE), valueExpression(10_000));
  const fn = name.toLowerCase();
  if (fn === "mean" || fn === "stddev") return (_, number) => callOf(fn === "mean" ? "avg" : fn, number);
  if (fn === "count_distinct") return (column) => ({ ...callOf("count", column), distinct: true });
  if (["count", "approx_count_distinct", "min", "max"].includes(fn)) return (column) => callOf(fn, column);
  throw wrongArgument(
    "A statistic",
    "count, count_distinct, approx_count_distinct, mean, stddev, min, max or a percentile such as 75%",
    name,
  );
}

/** A row of text for each statistic, over the numeric and string columns. */
export function summaryPlan(source: Plan, cols: readonly string[], names: readonly string[]): Plan {
  const statistics = names.map(statistic);
  const input =
    cols.length > 0
      ? project(
          source,
          cols.map((name) => named(name)),
        )
      : source;
  return deferredPlan(input, async (engine) => {
    const fields = await engine.fields(input);
    const { plan, columns } = addressable(input, fields);
    const kept = fields
      .map((field, i) => ({ ...field, column: columns[i] }))
      .filter(({ type }) => isNumeric(type) || type.kind === "string");
    const arrays = kept.map(({ column, type }, i) => {
      const number: Expression = type.kind === "string" ? { kind: "cast", child: column, type: DOUBLE, isTry: true } : column;
      return aliasOf(callOf("array", ...statistics.map((compute) => castTo(compute(column, number), STRING))), `_${i}`);
    });
    const totals: Plan = kept.length > 0 ? aggregate(plan, arrays) : { kind: "oneRow" };
    const labels: Expression = { kind: "alias", child: callOf("posexplode", valueExpression(names)), names: ["place", "label"] };
    const rows = project(totals, [labels, ...kept.map((_, i) => attributeOf(`_${i}`))]);
    const cells = kept.map(({ name }, i) => aliasOf(callOf("get", attributeOf(`_${i}`), attributeOf("place")), name));
    const ordered: Plan = {
      kind: "sort",
      input: rows,
      orders: [{ kind: "sortOrder", child: attributeOf("place"), ascending: true, nullsFirst: true }],
      global: true,
    };
    return project(ordered, [aliasOf(attributeOf("label"), "summary"), ...cells]);
  });
}

export function jsonPlan(input: Plan): Plan {
  return project(input, [aliasOf(callOf("to_json", callOf("struct", STAR)), "value")]);
}

function isAssignable(from: DataType, to: DataType): boolean {
  const isTime = (type: DataType): boolean => isTimestamp(type) || type.kind === "date";
  if (from.kind === "null" || from.kind === to.kind) return true;
  if (to.kind === "string") return !["array", "map", "struct"].includes(from.kind);
  return (isNumeric(from) && isNumeric(to)) || (isTime(from) && isTime(to));
}

/** `df.to(schema)`: columns and nested fields matched by name, in the schema's order and types. */
export function conformPlan(input: Plan, target: readonly StructField[]): Plan {
  return deferredPlan(input, async (engine) => {
    const [fields, same] = [await engine.fields(input), await engine.nameMatcher()];
    const pick = (
      from: readonly StructField[],
      to: StructField,
      read: (name: string) => Expression,
      depth: number,
    ): Expression => {
      const found = from.find((field) => same(field.name, to.name));
      if (!found && to.nullable) return castTo(literalOf(null, NULL), to.type);
      if (!found)
        throw new SparkError(
          "UNRESOLVED_COLUMN.WITH_SUGGESTION",
          `${to.name} is missing, and the schema does not let it be null.`,
        );
      if (found.nullable && !to.nullable)
        throw new SparkError("NULLABLE_COLUMN_OR_FIELD", `${to.name} can be null, but the schema does not let it.`);
      return conform(read(found.name), found.type, to.type, to.name, depth);
    };
    const conform = (value: Expression, from: DataType, to: DataType, name: string, depth: number): Expression => {
      const [key, item] = [`key_${depth}`, `item_${depth}`];
      const over = (
        fn: string,
        of: Expression,
        parameters: string[],
        variable: string,
        types: [DataType, DataType],
      ): Expression =>
        callOf(fn, of, { kind: "lambda", parameters, body: conform(attributeOf(variable), ...types, name, depth + 1) });
      if (from.kind === "array" && to.kind === "array") return over("transform", value, [item], item, [from.element, to.element]);
      if (from.kind === "map" && to.kind === "map") {
        return over("transform_values", over("transform_keys", value, [key, item], key, [from.key, to.key]), [key, item], item, [
          from.value,
          to.value,
        ]);
      }
      if (from.kind === "struct" && to.kind === "struct") {
        const read = (field: string): Expression => ({ kind: "extract", child: value, key: valueExpression(field) });
        const members = to.fields.flatMap((field) => [valueExpression(field.name), pick(from.fields, field, read, depth)]);
        return callOf("when", callOf("isnotnull", value), callOf("named_struct", ...members));
      }
      if (isAssignable(from, to)) return castTo(value, to);
      throw new SparkError(
        "INVALID_COLUMN_OR_FIELD_DATA_TYPE",
        `${name} is ${sqlString(from)}, but the schema wants ${sqlString(to)}. Cast it first.`,
      );
    };
    return project(
      input,
      target.map((field) =>
        aliasOf(
          pick(fields, field, (name) => attributeOf(name), 0),
          field.name,
        ),
      ),
    );
  });
}
