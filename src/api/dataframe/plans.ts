/** Plan nodes that several parts of the API build. */
import { SparkError } from "../../plan/errors.js";
import { aliasOf, attributeOf, callOf, type Expression, literalOf } from "../../plan/expression.js";
import type { Limit, Plan } from "../../plan/plan.js";
import { type DataType, INT, quoteIfNeeded, type StructField } from "../../plan/types.js";
import { parseName } from "../../sql/index.js";
import { integer, keyword, long } from "../arguments.js";
import type { Engine } from "../session/engine.js";

const MAX_INT = 2 ** 31 - 1;

export const COUNT_ROWS: Expression = callOf("count", literalOf(1, INT));

export function project(input: Plan, items: readonly Expression[]): Plan {
  return { kind: "project", input, items };
}

export function aggregate(input: Plan, items: readonly Expression[], keys: readonly Expression[] = []): Plan {
  return { kind: "aggregate", input, groupBy: keys.map((key) => ({ kind: "key", key })), items, keysFirst: true };
}

export function limit(input: Plan, count: number, kind: Limit["kind"] = "limit"): Plan {
  return { kind, input, count: literalOf(Math.min(integer(count, "The number of rows"), MAX_INT), INT) };
}

export function castTo(child: Expression, type: DataType): Expression {
  return { kind: "cast", child, type };
}

/** What makes a random choice repeatable: a whole number, or `{ seed }`. */
export type Seed = number | bigint | { readonly seed?: number | bigint };

export function seedOf(seed: Seed | undefined): bigint {
  return long(keyword("a sample", "seed", seed) ?? Math.floor(Math.random() * MAX_INT), "The seed");
}

/** The fields that users' names stand for. */
export async function pickFields(
  engine: Engine,
  fields: readonly StructField[],
  names: readonly string[],
): Promise<StructField[]> {
  const same = await engine.nameMatcher();
  return names.flatMap((name) => {
    if (name === "*") return fields;
    const exact = fields.filter((field) => same(field.name, name));
    const found = exact.length > 0 ? exact : fields.filter((field) => same(field.name, parseName(name).join(".")));
    if (found.length > 0) return found;
    const known = fields.map((field) => quoteIfNeeded(field.name)).join(", ");
    throw new SparkError("UNRESOLVED_COLUMN.WITH_SUGGESTION", `There is no top-level column ${name}. The columns are: ${known}.`);
  });
}

/**
 * Builds on the columns of `input` one by one. Columns that share a name cannot be told apart by it, so then all are numbered
 * first; otherwise the input is kept, and with it its aliases and the columns taken from it.
 */
export function addressable(input: Plan, fields: readonly StructField[]): { plan: Plan; columns: Expression[] } {
  const names = fields.map((field) => field.name);
  if (new Set(names.map((name) => name.toLowerCase())).size === names.length) {
    return { plan: input, columns: names.map((name) => attributeOf(name)) };
  }
  const numbered = names.map((_, i) => `_${i}`);
  return { plan: { kind: "toColumns", input, names: numbered }, columns: numbered.map((name) => attributeOf(name)) };
}

/** `input` with each column for which `change` gives an expression replaced by it. */
export function mapColumns(
  input: Plan,
  fields: readonly StructField[],
  change: (column: Expression, field: StructField) => Expression | undefined,
): Plan {
  const { plan, columns } = addressable(input, fields);
  const items = fields.map((field, i) => {
    const changed = change(columns[i], field);
    return changed || plan !== input ? aliasOf(changed ?? columns[i], field.name) : columns[i];
  });
  return project(plan, items);
}
