/** Resolves a function call through the function tables. */

import { SparkError, unsupported } from "../../plan/errors.js";
import { type Call, callOf, type Expression, type Lambda } from "../../plan/expression.js";
import { balance } from "../../sql/limits.js";
import type { AggregateDefinition, FunctionCall, FunctionDefinition, Generator } from "../functions/definition.js";
import { FUNCTIONS, NOT_IN_SQL } from "../functions/registry.js";
import { ONLY_ON_SPARK } from "../functions/unsupported.js";
import { nextId, variable } from "../ir/build.js";
import { joinKey, keyOf } from "../ir/key.js";
import type { BoundLambda } from "../ir/relation.js";
import type { Order, ResolvedWindow, Typed } from "../ir/typed.js";
import { columnIdsOf, isStreaming, isVolatile, rewrite } from "../ir/walk.js";
import { sameName } from "../settings.js";
import { suggest } from "../suggest.js";
import { fitArguments, type Given, resolveArguments } from "./arguments.js";
import { keyOfCall, keyOfOrder } from "./call-key.js";
import { asCondition, finished, hasAggregate, hasWindow, resolveOrders } from "./common.js";
import { resolve, type Scope } from "./context.js";
import { borrowed } from "./names.js";
import { PLAN_FUNCTIONS } from "./plan-functions.js";
import { resolveUdf } from "./udf.js";

const DEEPEST_CALL = 1000;
const LONGEST_CHAIN = 100;
const PICKS = new Set(["first", "first_value", "last", "last_value"]);

export function definitionOf(name: string, scope: Scope): FunctionDefinition {
  const definition = FUNCTIONS.get(name);
  if (scope.context.inSql && NOT_IN_SQL.has(name))
    throw new SparkError("UNRESOLVED_ROUTINE", `Spark's SQL has no function \`${name}\`. Call F.${name} on a DataFrame.`);
  if (definition) return definition;
  if (ONLY_ON_SPARK.has(name)) throw unsupported(`The function \`${name}\``);
  const known = [...FUNCTIONS.keys(), ...PLAN_FUNCTIONS.keys(), ...scope.context.analysis.catalog.functions.keys()];
  throw new SparkError("UNRESOLVED_ROUTINE", `There is no function \`${name}\`.${suggest(name, known, 3)}`);
}

async function bindLambda(lambda: Lambda, types: Parameters<FunctionCall["lambda"]>[1], scope: Scope): Promise<BoundLambda> {
  const names = lambda.parameters;
  if (names.length && names.length !== types.length) {
    throw new SparkError(
      "INVALID_LAMBDA_FUNCTION_CALL.NUM_ARGS_MISMATCH",
      `The lambda must take ${types.length} parameters, not ${names.length}.`,
    );
  }
  if (names.some((name, i) => names.slice(0, i).some((other) => sameName(name, other, scope.context.settings)))) {
    throw new SparkError(
      "INVALID_LAMBDA_FUNCTION_CALL.DUPLICATE_ARG_NAMES",
      `The lambda's parameters (${names.join(", ")}) need different names.`,
    );
  }
  const parameters = types.map(({ type, nullable }, i) => ({ ...variable(type, nullable), key: `λ${scope.lambdaDepth}.${i}` }));
  const level = names.map((name, i) => ({ name, value: parameters[i] }));
  return {
    parameters,
    body: await resolve(lambda.body, { ...scope, levels: [level, ...scope.levels], lambdaDepth: scope.lambdaDepth + 1 }),
  };
}

type Clauses = Pick<FunctionCall, "distinct" | "ignoreNulls" | "withinGroup" | "windowOrder" | "filtered" | "use">;

const NO_CLAUSES: Clauses = {
  distinct: false,
  ignoreNulls: undefined,
  withinGroup: [],
  windowOrder: [],
  filtered: false,
  use: "batch",
};

/** A call that is ready for its definition. Its name and key are complete once the definition has bound the lambdas. */
interface Prepared {
  readonly call: FunctionCall;
  name(): string;
  key(): string;
}

async function prepare(
  name: string,
  definition: FunctionDefinition,
  given: readonly Given[],
  scope: Scope,
  clauses = NO_CLAUSES,
): Promise<Prepared> {
  const args = await fitArguments(name, given, definition, scope);
  const names = given.map(({ value }) => value.name);
  const keys = args.map(keyOf);
  const call: FunctionCall = {
    ...clauses,
    name,
    args,
    skipped: new Set([...given.keys()].filter((i) => given[i].skipped)),
    settings: scope.context.settings,
    currentDatabase: scope.context.analysis.catalog.currentDatabase,
    label: (index) => given[index].label,
    lambdaArity: (index) => given[index].lambda?.parameters.length || 1,
    async lambda(index, types) {
      const bound = await bindLambda(given[index].lambda as Lambda, types, scope);
      names[index] = `lambdafunction(${[bound.body, ...bound.parameters].map((value) => value.name).join(", ")})`;
      keys[index] = keyOf(bound.body);
      return bound;
    },
    notify: (notice) => scope.context.analysis.workspace.notify(notice),
    invoke: (other, ...values) => invoke(other, values, scope),
  };
  return {
    call,
    name: () => definition.display?.(names, call) ?? `${name}(${clauses.distinct ? "DISTINCT " : ""}${names.join(", ")})`,
    key: () => keyOfCall(call, keys),
  };
}

async function apply(name: string, definition: FunctionDefinition, given: readonly Given[], scope: Scope): Promise<Typed> {
  if (definition.kind === "generator") {
    throw new SparkError(
      "UNSUPPORTED_GENERATOR.NESTED_IN_EXPRESSIONS",
      `\`${name}\` must be a whole item of a select list. Select it first, then use its column.`,
    );
  }
  const prepared = await prepare(name, definition, given, scope);
  return finished(await definition.resolve(prepared.call), prepared.name(), prepared.key());
}

/** Calls a function on values that are already resolved. */
export function invoke(name: string, values: readonly Typed[], scope: Scope): Promise<Typed> {
  const given = values.map((value) => ({ value }));
  return apply(name, definitionOf(name, scope), given, scope);
}

function checkClauses(call: Call, definition: FunctionDefinition): void {
  const takes = (clause: "ignoreNulls" | "withinGroup"): boolean =>
    "takes" in definition && definition.takes?.includes(clause) === true;
  const refused = [
    call.distinct && definition.kind !== "aggregate" && "DISTINCT",
    call.filter && definition.kind !== "aggregate" && "FILTER",
    call.ignoreNulls && !takes("ignoreNulls") && "IGNORE NULLS",
    call.withinGroup?.length && !takes("withinGroup") && "WITHIN GROUP",
  ].find(Boolean);
  if (refused)
    throw new SparkError("INVALID_SQL_SYNTAX.FUNCTION_WITH_UNSUPPORTED_SYNTAX", `\`${call.name}\` does not take ${refused}.`);
}

async function resolveFilter({ filter }: Call, scope: Scope): Promise<Typed | undefined> {
  if (!filter) return undefined;
  const condition = asCondition(await resolve(filter, scope), "INVALID_AGGREGATE_FILTER.NOT_BOOLEAN", scope.context.settings);
  const problem =
    (hasAggregate(condition) && "CONTAINS_AGGREGATE") ||
    (hasWindow(condition) && "CONTAINS_WINDOW_FUNCTION") ||
    (isVolatile(condition) && "NON_DETERMINISTIC");
  if (!problem) return condition;
  throw new SparkError(
    `INVALID_AGGREGATE_FILTER.${problem}`,
    `FILTER (WHERE ${condition.name}) must be a deterministic test of one row.`,
  );
}

function checkOperands(name: string, operands: readonly Typed[]): void {
  if (operands.some(hasAggregate)) {
    throw new SparkError(
      "NESTED_AGGREGATE_FUNCTION",
      `\`${name}\` cannot take another aggregate. Compute the inner one in a subquery.`,
    );
  }
  if (operands.some(isVolatile)) {
    throw new SparkError(
      "AGGREGATE_FUNCTION_WITH_NONDETERMINISTIC_EXPRESSION",
      `\`${name}\` cannot take a random or non-deterministic value. Select that as a column first.`,
    );
  }
  if (operands.some(hasWindow)) {
    throw new SparkError("_LEGACY_ERROR_TEMP_1031", `\`${name}\` cannot take a window function. Compute that in a subquery.`);
  }
}

/** Such an aggregate belongs to the query around the subquery in which it is written. */
function readsOnlyOuterColumns(operands: readonly Typed[], { stage }: Scope): boolean {
  const read = operands.flatMap((value) => [...columnIdsOf(value)]);
  return read.length > 0 && !stage.relation.output.some((field) => read.includes(field.id));
}

/** An `OVER` clause, whose frame depends on the function. */
export interface OverClause {
  readonly orderBy: readonly Order[];
  /** `ownFrame` is the function's own, if it has one. */
  complete(ownFrame: string | undefined): Promise<{ readonly window: ResolvedWindow; readonly name: string }>;
}

export async function resolveAggregate(
  call: Call,
  definition: AggregateDefinition,
  outerScope: Scope,
  over?: OverClause,
): Promise<Typed> {
  checkClauses(call, definition);
  if (definition.kind === "window" && !over) {
    throw new SparkError("WINDOW_FUNCTION_WITHOUT_OVER_CLAUSE", `The window function \`${call.name}\` needs an OVER clause.`);
  }
  const levels = outerScope.aggregateLevels ?? outerScope.levels;
  const scope: Scope = over ? outerScope : { ...outerScope, levels, within: "AGGREGATE_FUNC" };
  const given = await resolveArguments(call, definition, scope);
  const withinGroup = await resolveOrders(call.withinGroup ?? [], scope);
  const filter = await resolveFilter(call, scope);
  const operands = [...given, ...withinGroup].map(({ value }) => value);
  if (!over) checkOperands(call.name, operands);
  const distinct = call.distinct === true;
  const groupedUse = isStreaming(scope.stage.relation) ? "stream" : "batch";
  const use = over ? "window" : groupedUse;
  const ignoreNulls = (scope.picksSkipNulls && PICKS.has(call.name)) || call.ignoreNulls;
  const windowOrder = over?.orderBy ?? [];
  const clauses: Clauses = { distinct, ignoreNulls, withinGroup, windowOrder, filtered: !!filter, use };
  const prepared = await prepare(call.name, definition, given, scope, clauses);
  const result = await definition.resolve(prepared.call);
  const { window, name: windowName } = (await over?.complete(definition.frame?.(prepared.call))) ?? {};

  const windowKey = window && [window.partitionBy.map(keyOf), window.orderBy.map(keyOfOrder), window.frame];
  const key = isVolatile(result) ? `?${nextId()}` : joinKey(prepared.key(), filter && keyOf(filter), windowKey);
  const args = new Set(prepared.call.args);
  let count = 0;
  const modified = rewrite(result, (node) => {
    if (args.has(node)) return node;
    return node.kind === "aggregate" ? { ...node, distinct, filter, over: window, key: joinKey(key, count++) } : undefined;
  });
  const name = [prepared.name(), filter && `FILTER (WHERE ${filter.name})`, windowName && `OVER (${windowName})`];
  const value = finished(modified, name.filter(Boolean).join(" "), key);
  const { outer } = scope.context;
  return outer && !over && readsOnlyOuterColumns(operands, scope) ? borrowed(value, outer) : value;
}

/** `reduce` over a long list of conditions makes a chain too deep for DuckDB. It becomes a tree, as it does in SQL text. */
function balanced(call: Call): Call {
  if (call.name !== "and" && call.name !== "or") return call;
  const terms: Expression[] = [];
  let rest: Expression = call;
  for (; rest.kind === "call" && rest.name === call.name && rest.args.length === 2; rest = rest.args[0]) terms.push(rest.args[1]);
  if (terms.length < LONGEST_CHAIN) return call;
  return balance([rest, ...terms.reverse()], (left, right) => callOf(call.name, left, right)) as Call;
}

export async function resolveCall(written: Call, around: Scope): Promise<Typed> {
  if (around.callDepth > DEEPEST_CALL)
    throw unsupported(`An expression more than ${DEEPEST_CALL} calls deep`, "Compute a part of it with withColumn first.");
  const scope = { ...around, callDepth: around.callDepth + 1 };
  // Starts each level on an empty stack, so that a long chain cannot overflow it.
  await undefined;
  const call = balanced(written);
  const udf = scope.context.analysis.catalog.functions.get(call.name);
  if (udf) return resolveUdf(udf, call.args, scope);
  const planFunction = PLAN_FUNCTIONS.get(call.name);
  if (planFunction) return planFunction(call, scope);
  const definition = definitionOf(call.name, scope);
  if (definition.kind === "aggregate" || definition.kind === "window") return resolveAggregate(call, definition, scope);
  checkClauses(call, definition);
  return apply(call.name, definition, await resolveArguments(call, definition, scope), scope);
}

/** The generator that a call is, if it is one. */
export async function resolveGenerator(call: Call, scope: Scope): Promise<Generator | undefined> {
  const definition = FUNCTIONS.get(call.name);
  if (definition?.kind !== "generator" || scope.context.analysis.catalog.functions.has(call.name)) return undefined;
  checkClauses(call, definition);
  const prepared = await prepare(call.name, definition, await resolveArguments(call, definition, scope), scope);
  return definition.resolve(prepared.call);
}
