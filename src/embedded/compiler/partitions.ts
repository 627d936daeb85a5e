/** Spares a query the partition folders that its filters rule out. The filters themselves stay in the plan. */
import type { DatumRow } from "../../plan/datum.js";
import { SparkError } from "../../plan/errors.js";
import { INT } from "../../plan/types.js";
import type { Partitions } from "../connectors/connector.js";
import { localScan } from "../connectors/local.js";
import { allOf, termsOf } from "../functions/operators/logic.js";
import { newField } from "../ir/build.js";
import type { JoinRelation, ProjectRelation, Relation, ScanRelation } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import {
  columnIdsOf,
  expressionsOf,
  filter,
  inputsOf,
  isRowWise,
  isVolatile,
  passThrough,
  project,
  relationsOf,
  rewrite,
  schemaOf,
  withInputs,
} from "../ir/walk.js";
import type { Settings } from "../settings.js";

/** Runs the small queries that test each file's partition values. */
export interface Evaluator {
  readonly settings: Settings;
  evaluate(relation: Relation): Promise<DatumRow[]>;
}

function readsOnly(term: Typed, ids: { has(id: number): boolean }): boolean {
  return [...columnIdsOf(term)].every((id) => ids.has(id));
}

/** The terms that read only columns which the projection hands on, said of its input. */
function belowProject({ columns }: ProjectRelation, terms: readonly Typed[]): Typed[] {
  const sources = new Map(columns.filter(({ value }) => value.kind === "column").map(({ field, value }) => [field.id, value]));
  return terms
    .filter((term) => readsOnly(term, sources))
    .map((term) => rewrite(term, (node) => (node.kind === "column" ? sources.get(node.id) : undefined)));
}

function belowJoin({ type, conditions }: JoinRelation, terms: readonly Typed[]): Typed[][] {
  const own = conditions.flatMap(({ value }) => termsOf(value, "AND"));
  if (type === "inner" || type === "cross" || type === "semi")
    return [
      [...terms, ...own],
      [...terms, ...own],
    ];
  if (type === "full") return [[], []];
  // A row of the kept side matters even without a match, and one of the other side even if the result is filtered out.
  return type === "right" ? [own, [...terms]] : [[...terms], own];
}

/** For each input, terms that its rows must pass to matter, given `terms` for the operator's own rows. */
function termsBelow(relation: Relation, terms: readonly Typed[]): readonly (readonly Typed[])[] {
  // A subquery in a filter does not depend on the other rows, as a random number or a window function does.
  if (relation.kind === "filter")
    return isVolatile(relation.condition) ? [] : [[...terms, ...termsOf(relation.condition, "AND").filter(isRowWise)]];
  if (!expressionsOf(relation).every(isRowWise)) return [];
  switch (relation.kind) {
    case "project":
      return [belowProject(relation, terms)];
    case "join":
      return relation.lateral ? [] : belowJoin(relation, terms);
    case "sort":
    case "generate":
      return [terms];
    default:
      return [];
  }
}

async function narrowedScan(
  leaf: ScanRelation,
  partitions: Partitions,
  terms: readonly Typed[],
  evaluator: Evaluator,
): Promise<Relation> {
  const indexes = [...leaf.positions.keys()].filter((i) => partitions.positions.includes(leaf.positions[i]));
  const fields = indexes.map((i) => leaf.output[i]);
  const ids = new Set(fields.map(({ id }) => id));
  const tests = terms.filter((term) => columnIdsOf(term).size > 0 && readsOnly(term, ids));
  if (tests.length === 0) return leaf;
  const fileNumber = newField("file", INT);
  const output = [...fields, fileNumber];
  const rows = partitions
    .values(
      indexes.map((i) => leaf.positions[i]),
      evaluator.settings,
    )
    .map((values, file) => [...values, file]);
  const files: Relation = { kind: "scan", scan: localScan(schemaOf(output), rows), positions: [...output.keys()], output };
  try {
    const kept = await evaluator.evaluate(project(filter(files, allOf(tests)), [passThrough(fileNumber)]));
    return { ...leaf, scan: partitions.only(new Set(kept.map(([file]) => file as number))) };
  } catch (error) {
    // A term may fail on a value whose rows another term rejects first.
    if (error instanceof SparkError && error.errorClass !== "OPERATION_CANCELED") return leaf;
    throw error;
  }
}

async function narrowed(relation: Relation, terms: readonly Typed[], evaluator: Evaluator): Promise<Relation> {
  if (relation.kind === "scan")
    return relation.scan.partitions ? narrowedScan(relation, relation.scan.partitions, terms, evaluator) : relation;
  const below = termsBelow(relation, terms);
  const inputs: Relation[] = [];
  for (const [i, input] of inputsOf(relation).entries()) inputs.push(await narrowed(input, below[i] ?? [], evaluator));
  return withInputs(relation, inputs);
}

export async function withoutRejectedPartitions(plan: Relation, evaluator: Evaluator): Promise<Relation> {
  const isPartitioned = relationsOf(plan).some((node) => node.kind === "scan" && node.scan.partitions);
  return isPartitioned ? narrowed(plan, [], evaluator) : plan;
}
