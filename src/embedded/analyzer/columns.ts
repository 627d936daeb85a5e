/** DataFrame methods that add, rename and drop columns. */
import { SparkError } from "../../plan/errors.js";
import { aliasOf } from "../../plan/expression.js";
import type { DropColumns, RenameColumns, WithColumns } from "../../plan/plan.js";
import { keyOf } from "../ir/key.js";
import { sameName } from "../settings.js";
import { parsed } from "./common.js";
import { type Column, type Context, type Named, scopeOver, type Table } from "./context.js";
import { columnsNamed, findLocal, matchesOf } from "./names.js";
import { analyzeSelect } from "./select.js";
import { type Output, passing, projected } from "./tables.js";

export async function analyzeWithColumns(plan: WithColumns, input: Table, context: Context): Promise<Table> {
  const indexOf = (name: string): number => plan.columns.findIndex((column) => sameName(column.name, name, context.settings));
  const repeated = plan.columns.find(({ name }, i) => indexOf(name) !== i);
  if (repeated) throw new SparkError("COLUMN_ALREADY_EXISTS", `withColumns names \`${repeated.name}\` twice.`);
  const items = [{ kind: "star" } as const, ...plan.columns.map(({ name, value }) => aliasOf(value, name))];
  const table = await analyzeSelect({ kind: "project", input: plan.input, items }, input, context);
  const [old, added] = [table.columns.slice(0, input.columns.length), table.columns.slice(input.columns.length)];
  const replaced = old.map((column) => added[indexOf(column.name)] ?? column);
  return { ...table, columns: [...replaced, ...added.filter((column) => !replaced.includes(column))] };
}

export function analyzeRename({ renames }: RenameColumns, input: Table, { settings }: Context): Table {
  const rename = (column: Column): Output =>
    renames.reduce(
      (output, { from, to }) => (sameName(output.name, from, settings) ? { name: to, value: output.value } : output),
      passing(column),
    );
  return projected(input, input.columns.map(rename));
}

export function analyzeDrop({ names, columns }: DropColumns, input: Table, context: Context): Table {
  const { settings } = context;
  const dropped = new Set<Named>(names.flatMap((name) => columnsNamed(name, input, settings)));
  for (const expression of columns.map((column) => parsed(column, settings))) {
    if (expression.kind !== "attribute") continue;
    const value = findLocal(expression, scopeOver(input, context));
    const candidates = expression.origin
      ? input.columns
      : matchesOf(expression.parts, input.columns, settings).map(({ named }) => named);
    for (const column of candidates) if (value && keyOf(column.value) === keyOf(value)) dropped.add(column);
  }
  return projected(input, input.columns.filter((column) => !dropped.has(column)).map(passing));
}
