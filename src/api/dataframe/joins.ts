import { SparkError } from "../../plan/errors.js";
import { callOf } from "../../plan/expression.js";
import type { Join, JoinType, Plan } from "../../plan/plan.js";
import { keywords, text, texts } from "../arguments.js";
import type { Column } from "../column.js";
import { isColumn, strictExpression } from "../expressions.js";
import { planOf } from "../internals.js";

/** What rows are matched on: names that both sides have, or conditions that must all hold. */
export type JoinOn = string | readonly string[] | Column | readonly Column[] | null;

/** The arguments of `join`, by name. */
export interface JoinOptions {
  /** Column names or conditions. */
  readonly on?: JoinOn;
  /** `inner` (the default), `left`, `right`, `full`, `cross`, `semi` or `anti`, in any of Spark's spellings. */
  readonly how?: string;
}

const JOIN_TYPES = new Map<string, JoinType>(
  Object.entries({
    inner: "inner",
    cross: "cross",
    outer: "full",
    full: "full",
    fullouter: "full",
    left: "left",
    leftouter: "left",
    right: "right",
    rightouter: "right",
    semi: "semi",
    leftsemi: "semi",
    anti: "anti",
    leftanti: "anti",
  } as const),
);

export function joinPlan(left: Plan, other: unknown, args: readonly unknown[]): Join {
  const { on = [], how = "inner" } = keywords<JoinOptions>("join", ["on", "how"], args);
  const type = JOIN_TYPES.get(text(how, "The join type").toLowerCase().replaceAll("_", ""));
  if (!type)
    throw new SparkError(
      "UNSUPPORTED_JOIN_TYPE",
      `Unsupported join type '${how}'. Use one of ${[...JOIN_TYPES.keys()].join(", ")}.`,
    );
  const join: Join = { kind: "join", left, right: planOf(other, "The other side of a join"), type };
  const terms: unknown[] = [on].flat();
  if (terms.length === 0) return join;
  if (typeof terms[0] === "string" && !terms.some(isColumn)) return { ...join, using: texts(terms, "A join column") };
  const conditions = terms.map((term) => strictExpression(term, "A join condition"));
  return { ...join, condition: conditions.reduce((all, next) => callOf("and", all, next)) };
}
