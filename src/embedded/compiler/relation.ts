import { internalError } from "../../plan/errors.js";
import type { JoinType } from "../../plan/plan.js";
import { columnName, physicalType } from "../engine/physical.js";
import { ROW_PLACE } from "../ir/build.js";
import type {
  AggregateRelation,
  Computed,
  DeduplicateRelation,
  Field,
  GenerateRelation,
  JoinRelation,
  Relation,
  SampleRelation,
  ScanRelation,
  SetRelation,
  SortRelation,
  ValuesRelation,
} from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import {
  columnIdsOf,
  contains,
  expressionsOf,
  hasRowOrder,
  isPassThrough,
  isRowWise,
  isVolatile,
  nodesOf,
  relationsOf,
} from "../ir/walk.js";
import { type CompileContext, compileExpression, compileOrders } from "./expression.js";
import { chainOf, isInnerJoin, type Link, pushedIntoJoins } from "./join-terms.js";
import { reshaped } from "./projections.js";
import { sessionize } from "./sessions.js";

const JOINS: Record<JoinType, string> = {
  inner: "JOIN",
  cross: "JOIN",
  left: "LEFT JOIN",
  right: "RIGHT JOIN",
  full: "FULL JOIN",
  semi: "SEMI JOIN",
  anti: "ANTI JOIN",
};

/** Every scan of a plan, those in its subqueries included. */
export function scansOf(plan: Relation, into = new Set<ScanRelation>()): Set<ScanRelation> {
  for (const relation of relationsOf(plan)) {
    if (relation.kind === "scan") into.add(relation);
    for (const value of expressionsOf(relation)) {
      for (const node of nodesOf(value)) if (node.kind === "subquery") scansOf(node.relation, into);
    }
  }
  return into;
}

function names(fields: readonly Field[]): string {
  return fields.map(columnName).join(", ");
}

/** SQL has no rows without columns. */
function select(items: string): string {
  return `SELECT ${items || "1 AS nothing"}`;
}

/** Gives a query's columns the names of `output`, by position. */
function renamed(query: string, output: readonly Field[]): string {
  return `${select(names(output))} FROM (${query})${output.length ? ` AS renamed(${names(output)})` : ""}`;
}

function assignments(columns: readonly Computed[], context: CompileContext): string[] {
  return columns.map((column) =>
    isPassThrough(column)
      ? columnName(column.field)
      : `${compileExpression(column.value, context)} AS ${columnName(column.field)}`,
  );
}

/** A `SELECT` of the relation's output. */
export function compileRelation(relation: Relation, context: CompileContext): string {
  const from = (input: Relation): string => `FROM (${compileRelation(input, context)})`;
  const output = select(names(relation.output));
  switch (relation.kind) {
    case "scan":
      return renamed(context.scan(relation), relation.output);
    case "sql":
      return `${output} FROM ${relation.from}`;
    case "values":
      return compileValues(relation, context);
    case "project": {
      const { columns, input } = reshaped(relation);
      const head = select(assignments(columns, context).join(", "));
      return columns.some(({ value }) => readsSequence(value))
        ? inSequence(head, input, "true", context)
        : `${head} ${from(input)}`;
    }
    case "filter": {
      if (readsSequence(relation.condition))
        return inSequence(output, relation.input, compileExpression(relation.condition, context), context);
      const { input, rest } = pushedIntoJoins(relation);
      return `${output} ${from(input)}${rest ? ` WHERE ${compileExpression(rest, context)}` : ""}`;
    }
    case "aggregate":
      return compileAggregate(relation, context);
    case "join":
      return compileJoin(relation, context);
    case "setOperation": {
      const operator = ` ${relation.operator.toUpperCase()}${relation.all ? " ALL" : ""} `;
      return renamed(
        branchesOf(relation)
          .map((input) => `(${compileRelation(input, context)})`)
          .join(operator),
        relation.output,
      );
    }
    case "sort":
      return compileSort(relation, context);
    case "limit":
      return `${output} ${from(relation.input)} LIMIT ${relation.count}`;
    case "offset":
      return `${output} ${from(relation.input)} OFFSET ${relation.count}`;
    case "tail":
      return `${output} FROM (SELECT * FROM (${numbered(relation.input, context)}) ORDER BY place DESC LIMIT ${relation.count}) ORDER BY place`;
    case "generate":
      return compileGenerate(relation, context);
    case "deduplicate":
      return `${output} FROM (${compileDeduplicate(relation, context)})`;
    case "watermark":
      return `${output} ${from(relation.input)}`;
    case "sample":
      return `${output} FROM (${compileSample(relation, context)})`;
    case "stream":
    case "mapGroupsWithState":
      throw internalError(`A ${relation.kind} operator reached the compiler.`);
  }
}

/** A chain of `unionByName` is one union with many branches. DuckDB refuses a few hundred nested ones. */
function branchesOf(relation: SetRelation): readonly Relation[] {
  if (relation.operator !== "union") return relation.inputs;
  return relation.inputs.flatMap((branch) => {
    const onlyRenames =
      branch.kind === "project" &&
      branch.columns.length === branch.input.output.length &&
      branch.columns.every(({ value }, i) => value.kind === "column" && value.id === branch.input.output[i].id);
    const inner = onlyRenames ? branch.input : branch;
    return inner.kind === "setOperation" && inner.operator === "union" ? branchesOf(inner) : [branch];
  });
}

/** The rows with one more column, `place`. */
function numbered(input: Relation, context: CompileContext): string {
  return `SELECT *, ${compileExpression(ROW_PLACE, context)} AS place FROM (${compileRelation(input, context)})`;
}

/** Whether each evaluation takes the next of a series, as `rand(seed)` and `monotonically_increasing_id()` do. */
function readsSequence(value: Typed): boolean {
  return (
    isVolatile(value) && contains(value, (node) => node.kind === "script" && node.volatile === true && node.args.length === 0)
  );
}

/**
 * A query that sees every row of `input`, in order, so that a row gets the same value of a series in every action. Numbering
 * the rows keeps them on one thread, and `OFFSET` keeps the filters and limits above from moving below it.
 */
function inSequence(head: string, input: Relation, condition: string, context: CompileContext): string {
  return `${head} FROM (${numbered(input, context)}) WHERE CASE WHEN place > 0 THEN ${condition} END OFFSET 0`;
}

/** Spark drops a sort whose rows are sorted again, so its order breaks no ties. */
function unsorted(relation: Relation): Relation {
  if (relation.kind === "sort") return unsorted(relation.input);
  const keepsOrder = (relation.kind === "project" || relation.kind === "filter") && expressionsOf(relation).every(isRowWise);
  return keepsOrder ? { ...relation, input: unsorted(relation.input) } : relation;
}

/** Spark's sort keeps tied rows in the order that they came, and DuckDB's does not. */
function compileSort({ input: given, orders, output }: SortRelation, context: CompileContext): string {
  const input = unsorted(given);
  const isKey = ({ id }: Field): boolean => orders.some(({ value }) => value.kind === "column" && value.id === id);
  const keepsTies = hasRowOrder(input) && !output.every(isKey);
  const rows = keepsTies ? numbered(input, context) : compileRelation(input, context);
  return `${select(names(output))} FROM (${rows}) ORDER BY ${compileOrders(orders, context)}${keepsTies ? ", place" : ""}`;
}

/** Of the rows with one key Spark keeps the first, and DuckDB whichever a thread comes to first. */
function compileDeduplicate({ input, keys }: DeduplicateRelation, context: CompileContext): string {
  const head = `SELECT DISTINCT ON (${names(keys) || "true"}) * FROM`;
  const keepsFirst = keys.length < input.output.length && hasRowOrder(input);
  return keepsFirst ? `${head} (${numbered(input, context)}) ORDER BY place` : `${head} (${compileRelation(input, context)})`;
}

function compileValues({ rows, output }: ValuesRelation, context: CompileContext): string {
  if (rows.length === 0) {
    return `${select(output.map((field) => `CAST(NULL AS ${physicalType(field.type)}) AS ${columnName(field)}`).join(", "))} WHERE false`;
  }
  const tuples = rows.map((row) => `(${row.map((value) => compileExpression(value, context)).join(", ") || "1"})`);
  return renamed(`VALUES ${tuples.join(", ")}`, output);
}

function compileAggregate(
  { input, keys, states, groupingSets, groupingId, session }: AggregateRelation,
  context: CompileContext,
): string {
  const source = compileRelation(session ? sessionize(input, keys, session) : input, context);
  // DuckDB knows nothing of a key that is in no set. It is null in every row, and its bit is always set.
  const isGrouped = (position: number): boolean => groupingSets?.some((set) => set.includes(position)) ?? true;
  const keyItems = keys.map((key, i) =>
    isGrouped(i) ? columnName(key) : `any_value(${columnName(key)}) FILTER (WHERE false) AS ${columnName(key)}`,
  );
  const items = [...keyItems, ...assignments(states, context)];
  const bits = keys.map(
    (key, i) => `(CAST(${isGrouped(i) ? `GROUPING(${columnName(key)})` : 1} AS BIGINT) << ${keys.length - 1 - i})`,
  );
  if (groupingId) items.push(`${bits.join(" + ") || "CAST(0 AS BIGINT)"} AS ${columnName(groupingId)}`);
  const head = `${select(items.join(", "))} FROM (${source}) GROUP BY`;
  if (!groupingSets) return keys.length ? `${head} ${names(keys)}` : `${select(items.join(", ") || "count(*)")} FROM (${source})`;
  const sets = groupingSets.map((set) => `(${names(set.map((position) => keys[position]))})`);
  // Spark gives no grand total for no rows, unless there are no keys at all.
  return `${head} GROUPING SETS (${sets.join(", ")})${keys.length ? " HAVING count(*) > 0" : ""}`;
}

function compileJoin(join: JoinRelation, context: CompileContext): string {
  const keyword = `${JOINS[join.type]}${join.lateral ? " LATERAL" : ""}`;
  const pair: Link[] = [
    { relation: join.left, terms: [] },
    { relation: join.right, terms: join.conditions.map(({ value }) => value) },
  ];
  const items = (isInnerJoin(join) ? chainOf(join) : pair).map(({ relation, terms }, i) => {
    const input = `(${compileRelation(relation, context)})`;
    return i === 0
      ? input
      : `${keyword} ${input} ON ${terms.map((term) => compileExpression(term, context)).join(" AND ") || "true"}`;
  });
  return `${select(names(join.output))} FROM ${items.join(" ")}`;
}

function compileGenerate(
  { input, array, element, position, columns, outer, output }: GenerateRelation,
  context: CompileContext,
): string {
  const source = `SELECT *, ${compileExpression(array, context)} AS elements FROM (${compileRelation(input, context)})`;
  const offered = new Set(input.output.map((field) => field.id));
  const kept = output.filter((field) => offered.has(field.id)).map(columnName);
  const unnested = [...kept, `unnest(elements) AS ${columnName(element)}`];
  if (outer || columns.some(({ value }) => columnIdsOf(value).has(position.id))) {
    // Two unnests run side by side, the shorter padded with nulls: that makes an outer generator's row.
    const positions = outer ? "CASE WHEN len(elements) > 0 THEN range(len(elements)) ELSE [NULL] END" : "range(len(elements))";
    unnested.push(`CAST(unnest(${positions}) AS INTEGER) AS ${columnName(position)}`);
  }
  return `${select([...kept, ...assignments(columns, context)].join(", "))} FROM (SELECT ${unnested.join(", ")} FROM (${source}))`;
}

/** The chances that a Poisson count with this mean is at most 0, 1, 2 and so on. */
function poissonSteps(mean: number): number[] {
  const steps: number[] = [];
  let logChance = -mean;
  for (let total = 0; total < 1 - 1e-9; logChance += Math.log(mean / steps.length)) {
    total += Math.exp(logChance);
    steps.push(total);
  }
  return steps;
}

function compileSample({ input, lower, upper, withReplacement, seed }: SampleRelation, context: CompileContext): string {
  const draw = `hash(xor(hash(row_number() OVER ()), hash(CAST(${seed} AS BIGINT)))) / ${2 ** 64}e0`;
  const drawn = `SELECT *, ${draw} AS draw FROM (${compileRelation(input, context)})`;
  if (!withReplacement) return `SELECT * FROM (${drawn}) WHERE draw >= ${lower} AND draw < ${upper}`;
  return `SELECT *, unnest(list_filter([${poissonSteps(upper - lower).join(", ")}]::DOUBLE[], lambda step: step <= draw)) FROM (${drawn})`;
}
