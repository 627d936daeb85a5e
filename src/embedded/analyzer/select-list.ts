/** Resolves and names the items of a select list. */
import { SparkError } from "../../plan/errors.js";
import type { Expression } from "../../plan/expression.js";
import { INT } from "../../plan/types.js";
import type { Generator } from "../functions/definition.js";
import { columnOf, newField } from "../ir/build.js";
import type { GenerateRelation, Relation } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import { computed, contains, extend, isVolatile } from "../ir/walk.js";
import { resolveGenerator } from "./call.js";
import { labelOf, parsed } from "./common.js";
import { type Named, resolve, type Scope } from "./context.js";
import { matchesOf, matchLocal } from "./names.js";
import { expandStar } from "./star.js";
import { columnFor, type Output } from "./tables.js";

/** The parser makes `QUALIFY` one more item of the select list. Unlike the others, it may use their aliases in a window. */
const QUALIFY_ITEM = "__qualify_condition";

export type Generation = Omit<GenerateRelation, "input" | "output">;

export function generation({ array, outer = false, columns }: Generator, names: readonly string[] | undefined): Generation {
  if (array.type.kind !== "array") throw new TypeError("A generator needs an array");
  const element = newField("element", array.type.element, outer || array.type.containsNull);
  const position = newField("position", INT, outer);
  const produced = columns(columnOf(element), columnOf(position));
  if (names?.length && names.length !== produced.length) {
    const own = produced.map((column) => column.name).join(", ");
    throw new SparkError(
      "UDTF_ALIAS_NUMBER_MISMATCH",
      `The generator gives ${produced.length} columns (${own}), but ${names.length} names were given.`,
    );
  }
  return {
    kind: "generate",
    array,
    element,
    position,
    outer,
    columns: produced.map(({ name, value }, i) => computed(value, names?.[i] ?? name)),
  };
}

export function generate(input: Relation, step: Generation): Relation {
  return { ...step, input, output: [...input.output, ...step.columns.map((column) => column.field)] };
}

export interface SelectList {
  readonly outputs: readonly Output[];
  readonly generations: readonly Generation[];
}

function generatedName(expression: Expression, value: Typed, scope: Scope, throughCasts: boolean): string {
  const label = labelOf(expression);
  const isBareFunction = expression.kind === "attribute" && /^current_\w+\(\)$/.test(value.name) && !label?.endsWith("()");
  if (label !== undefined && !isBareFunction) return label;
  if (expression.kind !== "cast") return value.name;
  // A cast of a named column keeps the name.
  let child = parsed(expression.child, scope.context.settings);
  while (child.kind === "cast" && throughCasts) child = parsed(child.child, scope.context.settings);
  const match = child.kind === "attribute" ? matchLocal(child, scope) : undefined;
  const isColumn =
    child.kind === "alias" || match?.named.isLateralAlias || (match?.named.value.kind === "column" && match.path.length === 0);
  return isColumn ? (labelOf(child) as string) : value.name;
}

/** With `throughCasts`, as in a DataFrame's `select`, a column keeps its name under any number of casts. */
export async function resolveOutput(written: Expression, scope: Scope, throughCasts = false): Promise<Output> {
  const expression = parsed(written, scope.context.settings);
  if (expression.kind === "alias" && expression.names.length > 1) {
    throw new SparkError(
      "MULTI_ALIAS_WITHOUT_GENERATOR",
      `Only a generator such as explode takes several names (${expression.names.join(", ")}).`,
    );
  }
  let inner = expression;
  while (inner.kind === "alias") inner = parsed(inner.child, scope.context.settings);
  const value = await resolve(inner, scope);
  const name = generatedName(expression, value, scope, throughCasts);
  const isInput = (candidate: Named): boolean =>
    value.kind === "column" && candidate.value.kind === "column" && candidate.value.id === value.id;
  const source = expression.kind === "attribute" ? scope.levels.slice(0, 2).flat().filter(isInput) : [];
  if (expression.kind !== "attribute" || source.length === 0) return { name, value };
  const { qualifier } = matchesOf(expression.parts, source, scope.context.settings)[0]?.named ?? source[0];
  return { name, value, qualifier, passes: true };
}

/** Whoever uses the alias of a random value must see the same one, so it becomes a column of the input. */
function drawnOnce(output: Output, { stage }: Scope): Output {
  if (!isVolatile(output.value) || contains(output.value, (node) => node.kind === "aggregate")) return output;
  const column = computed(output.value, output.name);
  stage.relation = extend(stage.relation, [column]);
  return columnFor(column.field);
}

/** Later items may use the aliases of earlier ones, where no input column has the name. */
export async function resolveSelectList(
  items: readonly Expression[],
  outerScope: Scope,
  isGrouped: boolean,
): Promise<SelectList> {
  const outputs: Output[] = [];
  const generations: Generation[] = [];
  const aliases: Named[] = [];
  const scope = { ...outerScope, levels: [...outerScope.levels, aliases] };
  for (const written of items) {
    const item = parsed(written, scope.context.settings);
    if (item.kind === "star" || item.kind === "columnRegex") {
      outputs.push(...expandStar(item, scope));
      continue;
    }
    const body = item.kind === "alias" ? parsed(item.child, scope.context.settings) : item;
    const generator = body.kind === "call" ? await resolveGenerator(body, scope) : undefined;
    if (generator) {
      const step = generation(generator, item.kind === "alias" ? item.names : undefined);
      const columns = step.columns.map(({ field }) => columnFor(field));
      generations.push(step);
      outputs.push(...columns);
      aliases.push(...columns);
      continue;
    }
    const isQualify = item.kind === "alias" && item.names[0] === QUALIFY_ITEM;
    const itemScope = isQualify ? { ...scope, levels: [...outerScope.levels, outputs] } : scope;
    const resolved = await resolveOutput(item, itemScope, !isGrouped && !scope.context.inSql);
    const output = item.kind === "alias" && !isGrouped && generations.length === 0 ? drawnOnce(resolved, scope) : resolved;
    outputs.push(output);
    if (item.kind === "alias") aliases.push({ ...output, isLateralAlias: true });
  }
  return { outputs, generations };
}
