import { SparkError } from "../../../plan/errors.js";
import type { Order } from "../../ir/typed.js";
import type { FunctionCall } from "../definition.js";

/** An aggregate call as Spark prints it in a column name. */
export function callText(name: string, args: readonly string[], call: FunctionCall): string {
  return `${name}(${call.distinct ? "DISTINCT " : ""}${args.join(", ")})`;
}

export function soleOrder({ name, withinGroup, distinct }: FunctionCall): Order {
  if (withinGroup.length === 1 && !distinct) return withinGroup[0];
  const otherwise = distinct ? "DISTINCT_UNSUPPORTED" : "WRONG_NUM_ORDERINGS";
  const problem = withinGroup.length === 0 ? "WITHIN_GROUP_MISSING" : otherwise;
  throw new SparkError(
    `INVALID_WITHIN_GROUP_EXPRESSION.${problem}`,
    `\`${name}\` needs WITHIN GROUP (ORDER BY one column), and no DISTINCT.`,
  );
}

export function withinGroupText(name: string, ascending: boolean): string {
  return ` WITHIN GROUP (ORDER BY ${name}${ascending ? "" : " DESC"})`;
}
