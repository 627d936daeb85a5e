/** The plan of `describe` and `summary`. */
import { aliasOf, attributeOf, callOf, type Expression, literalOf } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { DOUBLE, isNumeric, STRING } from "../../plan/types.js";
import { wrongArgument } from "../arguments.js";
import { columnExpressions, sortOrder, valueExpression } from "../expressions.js";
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
  const input = cols.length > 0 ? project(source, columnExpressions(cols)) : source;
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
    const ordered: Plan = { kind: "sort", input: rows, orders: [sortOrder(attributeOf("place"), true)], global: true };
    return project(ordered, [aliasOf(attributeOf("label"), "summary"), ...cells]);
  });
}
