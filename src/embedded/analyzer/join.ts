import type { CalendarInterval } from "../../plan/datum.js";
import { SparkError } from "../../plan/errors.js";
import { callOf, type Expression } from "../../plan/expression.js";
import type { Join, JoinType } from "../../plan/plan.js";
import { isTimestamp } from "../../plan/types.js";
import type { Field, JoinCondition } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import { contains, isStreaming } from "../ir/walk.js";
import { sameName } from "../settings.js";
import { namesOf, suggest } from "../suggest.js";
import { comparable } from "../types/coercion.js";
import { invoke } from "./call.js";
import { asCondition, parsed } from "./common.js";
import { fold } from "./constants.js";
import { type Column, type Context, inTurn, resolve, type Scope, scopeOver, type Table } from "./context.js";
import { withSubqueriesPlaced } from "./join-subqueries.js";
import { matchIn } from "./names.js";
import { narrowed, type Output, passing, projected } from "./tables.js";
import { fixedMicros } from "./time-windows.js";

type Operator = NonNullable<JoinCondition["comparison"]>["operator"];
type Linear = NonNullable<JoinCondition["linear"]>;

const COMPARISONS: readonly string[] = ["=", "<=>", "<", "<=", ">", ">="];

function writtenTerms(written: Expression, scope: Scope): Expression[] {
  const condition = parsed(written, scope.context.settings);
  if (condition.kind !== "call") return [condition];
  if (condition.name === "and") return condition.args.flatMap((arg) => writtenTerms(arg, scope));
  if (condition.name !== "between") return [condition];
  const [value, lower, upper] = condition.args;
  return [callOf(">=", value, lower), callOf("<=", value, upper)];
}

function combine(a: Linear, b: Linear, sign: 1 | -1): Linear {
  const weights = new Map(a.weights);
  for (const [id, weight] of b.weights) weights.set(id, (weights.get(id) ?? 0) + sign * weight);
  return { weights, offsetMicros: a.offsetMicros + BigInt(sign) * b.offsetMicros };
}

/** An expression as a sum of timestamp columns and a fixed time, if it is one. */
async function linearForm(written: Expression, scope: Scope): Promise<Linear | undefined> {
  const expression = parsed(written, scope.context.settings);
  if (expression.kind === "call" && (expression.name === "+" || expression.name === "-") && expression.args.length === 2) {
    const [a, b] = await inTurn(expression.args, (arg) => linearForm(arg, scope));
    return a && b && combine(a, b, expression.name === "+" ? 1 : -1);
  }
  const value = await fold(await resolve(expression, scope), scope.context);
  if (value.kind === "column" && isTimestamp(value.type)) return { weights: new Map([[value.id, 1]]), offsetMicros: 0n };
  if (value.kind !== "constant" || value.value === null) return undefined;
  if (isTimestamp(value.type) || value.type.kind === "dayTimeInterval")
    return { weights: new Map(), offsetMicros: value.value as bigint };
  const interval = value.type.kind === "calendarInterval" ? (value.value as CalendarInterval) : undefined;
  return interval?.months === 0 ? { weights: new Map(), offsetMicros: fixedMicros(interval) } : undefined;
}

function comparisonOf(operator: string, [a, b]: readonly Typed[], scope: Scope): JoinCondition["comparison"] {
  const sides = comparable(a, b, scope.context.settings);
  return sides && { operator: operator as Operator, left: sides[0], right: sides[1] };
}

async function resolveTerm(term: Expression, onStreams: boolean, scope: Scope): Promise<JoinCondition> {
  const value = asCondition(await resolve(term, scope), "JOIN_CONDITION_IS_NOT_BOOLEAN_TYPE", scope.context.settings);
  if (contains(value, (node) => node.kind === "aggregate")) {
    throw new SparkError(
      "UNSUPPORTED_EXPR_FOR_OPERATOR",
      `A join condition cannot hold an aggregate or window function: "${value.name}".`,
    );
  }
  if (!onStreams || term.kind !== "call" || !COMPARISONS.includes(term.name)) return { value };
  const comparison = comparisonOf(term.name, await inTurn(term.args, (arg) => resolve(arg, scope)), scope);
  return { value, comparison, linear: await linearForm(callOf("-", ...term.args), scope) };
}

export function resolveTerms(condition: Expression, onStreams: boolean, scope: Scope): Promise<JoinCondition[]> {
  return inTurn(writtenTerms(condition, scope), (term) => resolveTerm(term, onStreams, scope));
}

function usingColumn(name: string, side: Table, which: string, context: Context): Column {
  const match = matchIn([name], side.columns, context.settings);
  if (match) return match.named as Column;
  const hint = suggest(name, namesOf(side.columns));
  throw new SparkError("UNRESOLVED_USING_COLUMN_FOR_JOIN", `The ${which} side of the join has no column \`${name}\`.${hint}`);
}

/** A side as the join's result has it: only what can be named, and nullable if it may be missing. */
function asSide(
  { relation, columns, hidden = [], inputFile }: Table,
  mayBeMissing: boolean,
): Table & { fields: readonly Field[] } {
  const narrow = narrowed(relation, [...[...columns, ...hidden].map(({ value }) => value), inputFile]);
  const loosened = (column: Column): Column =>
    mayBeMissing ? { ...column, value: { ...column.value, nullable: true } } : column;
  const fields = narrow.output.map((field) => (mayBeMissing ? { ...field, nullable: true } : field));
  return { relation: narrow, fields, columns: columns.map(loosened), hidden: hidden.map(loosened), inputFile };
}

async function mergedKey(type: JoinType, [left, right]: readonly Column[], scope: Scope): Promise<Output> {
  if (type !== "full") return passing(type === "right" ? right : left);
  return { name: left.name, value: await invoke("coalesce", [left.value, right.value], scope) };
}

export async function analyzeJoin(plan: Join, context: Context): Promise<Table> {
  const { type } = plan;
  const leftInput = await context.analyze(plan.left, context);
  const used: Typed[] = [];
  const rightInput = await context.analyze(
    plan.right,
    plan.lateral ? { ...context, outer: { scope: scopeOver(leftInput, context), used, aggregates: [] } } : context,
  );
  context.analysis.joinInputs.add(leftInput).add(rightInput);
  const left = asSide(leftInput, type === "right" || type === "full");
  const right = asSide(rightInput, type === "left" || type === "full");
  const sides = type === "semi" || type === "anti" ? [left] : [left, right];
  const joined = (conditions: readonly JoinCondition[], members: readonly (typeof left)[]): Table => {
    const output = members.flatMap((side) => side.fields);
    const relation = withSubqueriesPlaced({
      kind: "join",
      left: left.relation,
      right: right.relation,
      type,
      conditions,
      lateral: used.length > 0,
      output,
    });
    const files = members.flatMap((side) => side.inputFile ?? []);
    const hidden = members.flatMap((side) => side.hidden ?? []);
    return {
      relation,
      columns: members.flatMap((side) => side.columns),
      hidden,
      inputFile: files.length === 1 ? files[0] : undefined,
    };
  };
  const scope = scopeOver(joined([], [left, right]), context);
  if (!plan.using) {
    const onStreams = isStreaming(left.relation) || isStreaming(right.relation);
    return joined(plan.condition ? await resolveTerms(plan.condition, onStreams, scope) : [], sides);
  }

  const isShared = ({ name }: Column): boolean => right.columns.some((other) => sameName(other.name, name, context.settings));
  const names = plan.using === "natural" ? left.columns.filter(isShared).map(({ name }) => name) : plan.using;
  const pairs = names.map((name) => [usingColumn(name, left, "left", context), usingColumn(name, right, "right", context)]);
  const conditions = await inTurn(pairs, async (pair) => {
    const values = pair.map(({ value }) => value);
    return { value: await invoke("=", values, scope), comparison: comparisonOf("=", values, scope) };
  });
  const table = joined(conditions, sides);
  const keys = await inTurn(pairs, (pair) => mergedKey(type, pair, scope));
  const own = new Set(pairs.flat());
  const { relation, columns } = projected(table, [...keys, ...table.columns.filter((column) => !own.has(column)).map(passing)]);
  const hidden = table.columns.filter((column) => own.has(column) && !columns.some(({ value }) => value.id === column.value.id));
  return { relation, columns, hidden: [...hidden, ...(table.hidden ?? [])], inputFile: table.inputFile };
}
