/** Finds what a column name means. */

import { SparkError } from "../../plan/errors.js";
import type { Attribute } from "../../plan/expression.js";
import type { Plan } from "../../plan/plan.js";
import { columnOf } from "../ir/build.js";
import { keyOf } from "../ir/key.js";
import type { Typed } from "../ir/typed.js";
import { computed, contains } from "../ir/walk.js";
import { type Settings, sameName } from "../settings.js";
import { namesOf, quoted, suggest } from "../suggest.js";
import type { Column, Named, Outer, Scope, Table } from "./context.js";
import { extractField } from "./extract.js";

/** Whether `prefix` is the qualifier, or its end: `t` and `db.t` both fit `db.t`. */
export function fitsQualifier({ qualifier = [] }: Named, prefix: readonly string[], settings: Settings): boolean {
  const skipped = qualifier.length - prefix.length;
  return skipped >= 0 && prefix.every((part, i) => sameName(part, qualifier[skipped + i], settings));
}

export interface Match {
  readonly named: Named;
  /** The parts after the column's name: a path of fields. */
  readonly path: readonly string[];
  readonly written: string;
}

/** Every column that a name can mean, under the longest qualifier that fits any. */
export function matchesOf(parts: readonly string[], level: readonly Named[], settings: Settings): Match[] {
  for (let at = Math.min(parts.length - 1, 3); at >= 0; at--) {
    const prefix = parts.slice(0, at);
    const found = level.filter((named) => sameName(named.name, parts[at], settings) && fitsQualifier(named, prefix, settings));
    if (found.length) return found.map((named) => ({ named, path: parts.slice(at + 1), written: parts[at] }));
  }
  return [];
}

export function matchIn(parts: readonly string[], level: readonly Named[], settings: Settings): Match | undefined {
  const matches = matchesOf(parts, level, settings);
  if (matches.every((match) => keyOf(match.named.value) === keyOf(matches[0].named.value))) return matches[0];
  const options = matches.map(({ named }) => quoted([...(named.qualifier ?? []), named.name]));
  const errorClass = matches[0].named.isLateralAlias ? "AMBIGUOUS_LATERAL_COLUMN_ALIAS" : "AMBIGUOUS_REFERENCE";
  throw new SparkError(errorClass, `Reference ${quoted(parts)} is ambiguous, could be: [${options.join(", ")}].`);
}

function matchedValue({ named, path, written }: Match, { within, context }: Scope): Typed {
  const root: Typed = named.value.kind === "variable" ? named.value : { ...named.value, name: written, key: keyOf(named.value) };
  const value = path.reduce((struct, field) => extractField(struct, field, context.settings), root);
  if (!named.isLateralAlias) return value;
  if (!within) return { ...value, name: `lateralAliasReference(${path.at(-1) ?? written})` };
  throw new SparkError(
    `UNSUPPORTED_FEATURE.LATERAL_COLUMN_ALIAS_IN_${within}`,
    `An aggregate or window function cannot use \`${written}\`, an alias of the same select list. Repeat its expression.`,
  );
}

/** The tables that a DataFrame became, where `df.col()` can only mean one of them. */
export function originTables(origin: Plan, { context }: Scope, isReachable: (table: Table) => boolean): Table[] {
  const reachable = (context.analysis.tablesOf.get(origin) ?? []).filter(isReachable);
  const joined = reachable.filter((table) => context.analysis.joinInputs.has(table));
  const chosen = reachable.length > 1 && joined.length === 1 ? joined : reachable;
  if (chosen.length <= 1) return chosen;
  throw new SparkError(
    "AMBIGUOUS_COLUMN_REFERENCE",
    'A column of a DataFrame that is on both sides of a join is ambiguous. Name the sides, as in df.alias("a"), and write col("a.id").',
  );
}

/** The scope's own view of a column, which an outer join may have made nullable. */
export function inScope(column: Named, scope: Scope): Named | undefined {
  const key = keyOf(column.value);
  for (const level of scope.levels) {
    const found = level.find((named) => keyOf(named.value) === key);
    if (found) return found;
  }
  return undefined;
}

function findByOrigin(parts: readonly string[], origin: Plan, scope: Scope): Match | undefined {
  const find = (table: Table): Match | undefined => {
    const { settings } = scope.context;
    const match = matchIn(parts, table.columns, settings) ?? matchIn(parts, table.hidden ?? [], settings);
    const named = match && inScope(match.named, scope);
    return match && named && { ...match, named };
  };
  return originTables(origin, scope, (table) => find(table) !== undefined).map(find)[0];
}

/** Looks in this query only. */
export function matchLocal({ parts, origin }: Pick<Attribute, "parts" | "origin">, scope: Scope): Match | undefined {
  const { settings } = scope.context;
  const window = scope.stage.timeWindow;
  let match = origin && findByOrigin(parts, origin, scope);
  if (!origin) {
    for (const level of scope.levels) match ??= matchIn(parts, level, settings);
    if (window) match ??= matchIn(parts, [{ name: window.kind, value: window.value }], settings);
  }
  return match;
}

export function findLocal(attribute: Pick<Attribute, "parts" | "origin">, scope: Scope): Typed | undefined {
  const match = matchLocal(attribute, scope);
  return match && matchedValue(match, scope);
}

/** A value of the query around a subquery, as the subquery reads it. */
export function borrowed(value: Typed, outer: Outer): Typed {
  outer.used.push(value);
  if (!contains(value, (node) => node.kind === "aggregate")) return value;
  const column = computed(value);
  outer.aggregates.push(column);
  return columnOf(column.field);
}

/** Looks in the queries around a subquery. */
export function findOuter(attribute: Attribute, scope: Scope): Typed | undefined {
  const { outer } = scope.context;
  const found = outer && (findLocal(attribute, outer.scope) ?? findOuter(attribute, outer.scope));
  return found && borrowed(found, outer);
}

export function unresolvedColumn(parts: readonly string[], known: readonly Named[]): SparkError {
  const hint = suggest(parts.at(-1) ?? "", namesOf(known));
  return new SparkError(
    `UNRESOLVED_COLUMN.${hint ? "WITH" : "WITHOUT"}_SUGGESTION`,
    `A column, variable, or function parameter with name ${quoted(parts)} cannot be resolved.${hint}`,
  );
}

export function missingColumn({ parts, origin }: Attribute, scope: Scope): SparkError {
  const tables = origin && scope.context.analysis.tablesOf.get(origin);
  if (!origin) return unresolvedColumn(parts, scope.levels.flat());
  if (tables && !matchesOf(parts, tables[0].columns, scope.context.settings).length)
    return unresolvedColumn(parts, tables[0].columns);
  return new SparkError(
    "CANNOT_RESOLVE_DATAFRAME_COLUMN",
    `${quoted(parts)} is a column of another DataFrame, or has since been dropped or replaced. Write col("${parts.join(".")}") for the current one.`,
  );
}

/** The columns with this very name, for methods that take names and no expressions. */
export function columnsNamed(name: string, table: Table, settings: Settings): Column[] {
  return table.columns.filter((column) => sameName(column.name, name, settings));
}
