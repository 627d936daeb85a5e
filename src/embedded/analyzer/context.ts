import type { Expression } from "../../plan/expression.js";
import type { Plan, SqlText } from "../../plan/plan.js";
import type { Catalog, CatalogEntry, Namespace, View } from "../catalog/catalog.js";
import type { StreamDefinition } from "../connectors/connector.js";
import type { Workspace } from "../engine/workspace.js";
import type { Computed, Relation } from "../ir/relation.js";
import type { ColumnRef, Typed } from "../ir/typed.js";
import type { Settings } from "../settings.js";

/** Something that a name in an expression can mean. */
export interface Named {
  readonly name: string;
  /** The relation that it belongs to, such as `["t"]`. */
  readonly qualifier?: readonly string[];
  readonly value: Typed;
  /** Whether it is an alias given earlier in the same select list. */
  readonly isLateralAlias?: boolean;
}

export interface Column extends Named {
  readonly value: ColumnRef;
}

/** An analyzed plan. Its relation may output more than the user can name; pruning removes that later. */
export interface Table {
  readonly relation: Relation;
  /** What `*` gives. */
  readonly columns: readonly Column[];
  /** Reached only by name: the sides' own keys of a `USING` join. */
  readonly hidden?: readonly Column[];
  /** Columns that projections have dropped, newest first. Spark lets a sort or a DataFrame's filter use them. */
  readonly dropped?: readonly (readonly Column[])[];
  readonly inputFile?: ColumnRef;
}

/** What the whole of one analysis shares. */
export interface Analysis {
  readonly workspace: Workspace;
  readonly catalog: Catalog;
  /** Each plan's tables, one for each place where it occurs, so that `df.col()` can find its column. */
  readonly tablesOf: Map<Plan, Table[]>;
  readonly joinInputs: Set<Table>;
  readonly streams: Map<Plan, StreamDefinition>;
  readonly entriesRead: Set<CatalogEntry>;
  /** The files and folders that its readers were given, with globs expanded. */
  readonly pathsRead: Set<string>;
  operatorCount: number;
}

/** What an analysis notes about its plan. */
export type AnalysisNotes = Pick<Analysis, "tablesOf" | "joinInputs" | "entriesRead" | "pathsRead">;

export function emptyNotes(): AnalysisNotes {
  return { tablesOf: new Map(), joinInputs: new Set(), entriesRead: new Set(), pathsRead: new Set() };
}

/** What a subquery sees of the query around it. */
export interface Outer {
  readonly scope: Scope;
  /** The values taken from there. */
  readonly used: Typed[];
  /** Those that are aggregates, which that query must compute, and the columns that stand for them. */
  readonly aggregates: Computed[];
}

/** Where in the statement a plan stands. */
export interface Context {
  readonly analysis: Analysis;
  readonly settings: Settings;
  readonly namespace: Namespace;
  /** The views that are being expanded, outermost first. */
  readonly expanding: readonly View[];
  readonly commonTables: ReadonlyMap<string, () => Promise<Table>>;
  readonly parameters?: SqlText["args"];
  /** Whether the plan came from SQL text, where integers in `GROUP BY` and `ORDER BY` are positions. */
  readonly inSql: boolean;
  readonly outer?: Outer;
  /** How many operators stand above this one. */
  readonly depth: number;
  /** The two entry points, handed down so that modules need not import each other in a circle. */
  analyze(plan: Plan, context: Context): Promise<Table>;
  resolve(expression: Expression, scope: Scope): Promise<Typed>;
}

/** The input of the operator whose expressions are being resolved. `window()` adds rows and columns to it. */
export interface Stage {
  relation: Relation;
  timeWindow?: TimeWindow;
}

export interface TimeWindow {
  readonly kind: "window" | "session_window";
  /** Tells a repeat of the same call from another window. */
  readonly callKey: string;
  readonly value: Typed;
  /** The one column that determines `value`. */
  readonly groupBy: ColumnRef;
  /** A fixed window's length, slide and start, in words. */
  readonly shape?: string;
}

/** What names mean inside an expression. */
export interface Scope {
  readonly context: Context;
  readonly input: Table;
  readonly stage: Stage;
  /** Searched in order; the first level with a match wins. */
  readonly levels: readonly (readonly Named[])[];
  /** The levels for an aggregate function's arguments, where they differ. */
  readonly aggregateLevels?: readonly (readonly Named[])[];
  /** In `HAVING`, the grouping keys that read a column which an alias hides. They mean the keys all the same. */
  readonly hiddenKeys?: ReadonlySet<string>;
  /** Set inside the two constructs that cannot use a lateral alias. */
  readonly within?: "AGGREGATE_FUNC" | "WINDOW";
  /** Whether `first` and `last` skip nulls unasked, as they do in some pivots. */
  readonly picksSkipNulls?: boolean;
  readonly lambdaDepth: number;
  /** How many calls stand around the expression. */
  readonly callDepth: number;
}

/** Notes the table that a plan became, so that `df.col()` can find it. */
export function noteTable(plan: Plan, table: Table, { analysis: { tablesOf } }: Context): Table {
  tablesOf.set(plan, [...(tablesOf.get(plan) ?? []), table]);
  return table;
}

export function scopeOver(input: Table, context: Context, withDropped = false): Scope {
  const levels = [input.columns, input.hidden ?? [], ...(withDropped ? (input.dropped ?? []) : [])];
  return { context, input, stage: { relation: input.relation }, levels, lambdaDepth: 0, callDepth: 0 };
}

export function resolve(expression: Expression, scope: Scope): Promise<Typed> {
  return scope.context.resolve(expression, scope);
}

/** Like `Promise.all` over `map`, but one at a time: a workspace runs one statement, and order decides which error is seen. */
export async function inTurn<T, R>(items: readonly T[], work: (item: T, index: number) => Promise<R>): Promise<R[]> {
  const results: R[] = [];
  for (const [index, item] of items.entries()) results.push(await work(item, index));
  return results;
}
