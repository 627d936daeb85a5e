import type { StructType } from "../../plan/types.js";
import { columnOf, newField } from "./build.js";
import type { Computed, Field, FilterRelation, ProjectRelation, Relation } from "./relation.js";
import type { Typed } from "./typed.js";

/** An expression's operands. A subquery's plan is not among them. */
export function operandsOf(value: Typed): readonly Typed[] {
  if (value.kind !== "aggregate") return "args" in value ? value.args : [];
  const { args, filter, over } = value;
  return [
    ...args,
    ...(filter ? [filter] : []),
    ...(over ? [...over.partitionBy, ...over.orderBy.map((order) => order.value)] : []),
  ];
}

export function mapOperands(value: Typed, change: (operand: Typed) => Typed): Typed {
  if (!("args" in value)) return value;
  const args = value.args.map(change);
  if (value.kind !== "aggregate")
    return args.every((arg, i) => arg === value.args[i]) ? value : { ...value, args, key: undefined };
  const over = value.over && {
    ...value.over,
    partitionBy: value.over.partitionBy.map(change),
    orderBy: value.over.orderBy.map((order) => ({ ...order, value: change(order.value) })),
  };
  return { ...value, args, filter: value.filter && change(value.filter), over };
}

/** Replaces, from the top down, each expression for which `replace` returns one. A shared operand stays shared. */
export function rewrite(value: Typed, replace: (value: Typed) => Typed | undefined): Typed {
  const done = new Map<Typed, Typed>();
  const visit = (node: Typed): Typed => {
    let result = done.get(node);
    if (!result) {
      result = replace(node) ?? mapOperands(node, visit);
      done.set(node, result);
    }
    return result;
  };
  return visit(value);
}

/** `value` and everything under it, each once. */
export function nodesOf(value: Typed): Set<Typed> {
  const seen = new Set([value]);
  for (const node of seen) for (const operand of operandsOf(node)) seen.add(operand);
  return seen;
}

export function contains(value: Typed, test: (node: Typed) => boolean): boolean {
  for (const node of nodesOf(value)) if (test(node)) return true;
  return false;
}

/** Computes `measure` once for each expression. Asked at every level of a deep one, it would take time by the square. */
export function remembered<T>(measure: (value: Typed) => T): (value: Typed) => T {
  const known = new WeakMap<Typed, T>();
  return (value) => {
    if (!known.has(value)) known.set(value, measure(value));
    return known.get(value) as T;
  };
}

export const isVolatile: (value: Typed) => boolean = remembered(
  (value) => ("volatile" in value && value.volatile === true) || operandsOf(value).some(isVolatile),
);

export const hasSubquery: (value: Typed) => boolean = remembered(
  (value) => value.kind === "subquery" || operandsOf(value).some(hasSubquery),
);

/** Whether a value depends on its own row alone, so that other operators may move past it. */
export const isRowWise: (value: Typed) => boolean = remembered(
  (value) =>
    value.kind !== "aggregate" &&
    value.kind !== "subquery" &&
    !isVolatile(value) &&
    !(value.kind === "template" && value.parts.some((part) => part.includes("OVER ("))) &&
    operandsOf(value).every(isRowWise),
);

/** Ids of the columns that an expression reads, those that its subqueries read included. */
export function columnIdsOf(value: Typed, into = new Set<number>()): Set<number> {
  for (const node of nodesOf(value)) {
    if (node.kind === "column") into.add(node.id);
    if (node.kind === "subquery") columnIdsIn(node.relation, into);
  }
  return into;
}

/** Ids of the columns that any operator of a plan reads. */
export function columnIdsIn(plan: Relation, into = new Set<number>()): Set<number> {
  for (const value of relationsOf(plan).flatMap(expressionsOf)) columnIdsOf(value, into);
  return into;
}

export function inputsOf(relation: Relation): readonly Relation[] {
  if ("input" in relation) return [relation.input];
  if ("inputs" in relation) return relation.inputs;
  return relation.kind === "join" ? [relation.left, relation.right] : [];
}

/** The same operator over other inputs, which must offer the columns that it reads. */
export function withInputs(relation: Relation, inputs: readonly Relation[]): Relation {
  if ("input" in relation) return { ...relation, input: inputs[0] };
  if (relation.kind === "setOperation") return { ...relation, inputs };
  return relation.kind === "join" ? { ...relation, left: inputs[0], right: inputs[1] } : relation;
}

/** `relation` and every operator under it, parents first and left before right. Subqueries are not entered. */
export function relationsOf(relation: Relation, into: Relation[] = []): Relation[] {
  into.push(relation);
  for (const input of inputsOf(relation)) relationsOf(input, into);
  return into;
}

/** The expressions that one operator evaluates. */
export function expressionsOf(relation: Relation): readonly Typed[] {
  switch (relation.kind) {
    case "values":
      return relation.rows.flat();
    case "project":
      return relation.columns.map((column) => column.value);
    case "filter":
      return [relation.condition];
    case "aggregate":
      return [...relation.keys.map(columnOf), ...relation.states.map((state) => state.value)];
    case "join":
      return relation.conditions.map((condition) => condition.value);
    case "sort":
      return relation.orders.map((order) => order.value);
    case "generate":
      return [relation.array, ...relation.columns.map((column) => column.value)];
    case "deduplicate":
      return relation.keys.map(columnOf);
    case "watermark":
      return [columnOf(relation.column)];
    case "mapGroupsWithState":
      return [...relation.keys, ...relation.rowFields].map(columnOf);
    default:
      return [];
  }
}

export function isStreaming(relation: Relation): boolean {
  return relation.kind === "stream" || inputsOf(relation).some(isStreaming);
}

/** Whether its rows come in an order that Spark has too, on one partition: that of the files, or of a sort. */
export function hasRowOrder(relation: Relation): boolean {
  if (relation.kind === "sort") return true;
  if (relation.kind === "setOperation" && relation.operator !== "union") return false;
  return !["aggregate", "join", "deduplicate", "stream", "sql"].includes(relation.kind) && inputsOf(relation).every(hasRowOrder);
}

export function project(input: Relation, columns: readonly Computed[]): ProjectRelation {
  return { kind: "project", input, columns, output: columns.map((column) => column.field) };
}

export function passThrough(field: Field): Computed {
  return { field, value: columnOf(field) };
}

export function isPassThrough({ field, value }: Computed): boolean {
  return value.kind === "column" && value.id === field.id;
}

/** `input` with more columns. */
export function extend(input: Relation, columns: readonly Computed[]): Relation {
  return columns.length === 0 ? input : project(input, [...input.output.map(passThrough), ...columns]);
}

/** A fresh column that holds `value`. */
export function computed(value: Typed, name: string = value.name): Computed {
  return { field: { ...newField(name, value.type, value.nullable), eventTime: value.eventTime }, value };
}

export function filter(input: Relation, condition: Typed): FilterRelation {
  return { kind: "filter", input, condition, output: input.output };
}

export const ONE_ROW: Relation = { kind: "values", rows: [[]], output: [] };

export function schemaOf(fields: readonly Field[]): StructType {
  return { kind: "struct", fields: fields.map(({ name, type, nullable }) => ({ name, type, nullable })) };
}
