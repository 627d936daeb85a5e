/** Functions whose meaning depends on the plan around them, which therefore are not in the function tables. */
import type { Call } from "../../plan/expression.js";
import { BYTE, LONG, STRING } from "../../plan/types.js";
import { constant, list, sql } from "../ir/build.js";
import type { Typed } from "../ir/typed.js";
import { checkCount } from "./arguments.js";
import { resolveValues } from "./common.js";
import type { Scope } from "./context.js";
import { resolveSessionWindow, resolveWindow, resolveWindowTime } from "./time-windows.js";

/** A placeholder that the aggregation replaces once its keys are known. */
async function resolveGrouping(call: Call, scope: Scope): Promise<Typed> {
  const args = await resolveValues(call.args, scope);
  if (call.name === "grouping") checkCount(call.name, args.length, 1, 1);
  const placeholder = sql(call.name === "grouping" ? BYTE : LONG, { nullable: false })`GROUPING(${list(args)})`;
  return { ...placeholder, name: `${call.name}(${args.map((arg) => arg.name).join(", ")})` };
}

export function isGroupingCall(value: Typed): value is Typed & { kind: "template" } {
  return value.kind === "template" && value.parts[0].startsWith("GROUPING(");
}

async function resolveInputFileName(call: Call, scope: Scope): Promise<Typed> {
  checkCount(call.name, call.args.length, 0, 0);
  return { ...(scope.input.inputFile ?? constant("", STRING)), name: "input_file_name()" };
}

export const PLAN_FUNCTIONS: ReadonlyMap<string, (call: Call, scope: Scope) => Promise<Typed>> = new Map([
  ["window", resolveWindow],
  ["session_window", resolveSessionWindow],
  ["window_time", resolveWindowTime],
  ["grouping", resolveGrouping],
  ["grouping_id", resolveGrouping],
  ["input_file_name", resolveInputFileName],
]);
