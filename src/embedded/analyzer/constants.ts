import { constant } from "../ir/build.js";
import type { Typed } from "../ir/typed.js";
import { computed, contains, ONE_ROW, project } from "../ir/walk.js";
import type { Context } from "./context.js";

export function isFoldable(value: Typed): boolean {
  return !contains(value, (node) =>
    node.kind === "template" || node.kind === "script" ? node.volatile === true : node.kind !== "constant",
  );
}

/** The value as a constant, if it depends on no row; otherwise the value itself. */
export async function fold(value: Typed, context: Context): Promise<Typed> {
  if (value.kind === "constant" || !isFoldable(value)) return value;
  const [[datum]] = await context.analysis.workspace.collect(project(ONE_ROW, [computed(value)]));
  return { ...constant(datum, value.type), name: value.name };
}
