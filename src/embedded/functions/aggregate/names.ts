import type { FunctionCall } from "../definition.js";

/** An aggregate call as Spark prints it in a column name. */
export function callText(name: string, args: readonly string[], call: FunctionCall): string {
  return `${name}(${call.distinct ? "DISTINCT " : ""}${args.join(", ")})`;
}
