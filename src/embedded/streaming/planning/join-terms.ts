/** What the conditions of a join of two streams say about its keys, and about how long a row can still find a match. */
import type { Field, JoinCondition, JoinRelation, Relation } from "../../ir/relation.js";
import type { Typed } from "../../ir/typed.js";
import { columnIdsOf, isStreaming } from "../../ir/walk.js";
import { markedField } from "../event-time.js";

/** 0 is the left input and 1 the right. */
export type Side = 0 | 1;
export const SIDES: readonly Side[] = [0, 1];

export function inputOf(join: JoinRelation, side: Side): Relation {
  return side === 0 ? join.left : join.right;
}

export function opposite(side: Side): Side {
  return side === 0 ? 1 : 0;
}

export function isStreamJoin(relation: Relation): relation is JoinRelation {
  return relation.kind === "join" && isStreaming(relation.left) && isStreaming(relation.right);
}

/** Whether a row of this side that has no match is emitted with nulls. */
export function isOuterSide({ type }: JoinRelation, side: Side): boolean {
  return type === "full" || type === (side === 0 ? "left" : "right");
}

export function reads(value: Typed, fields: readonly Field[]): boolean {
  const ids = columnIdsOf(value);
  return fields.some(({ id }) => ids.has(id));
}

/** Whether `value` reads nothing of the other side. */
export function isOwn(value: Typed, join: JoinRelation, side: Side): boolean {
  return !reads(value, inputOf(join, opposite(side)).output);
}

export interface JoinKey {
  /** The left's and the right's. */
  readonly values: readonly [Typed, Typed];
  readonly isNullSafe: boolean;
  readonly term: JoinCondition;
}

export function joinKeys(join: JoinRelation): JoinKey[] {
  const isOf = (value: Typed, side: Side): boolean => isOwn(value, join, side) && !isOwn(value, join, opposite(side));
  return join.conditions.flatMap((term): JoinKey[] => {
    const { comparison } = term;
    if (comparison?.operator !== "=" && comparison?.operator !== "<=>") return [];
    const { left, right } = comparison;
    const isNullSafe = comparison.operator === "<=>";
    if (isOf(left, 0) && isOf(right, 1)) return [{ values: [left, right], isNullSafe, term }];
    return isOf(left, 1) && isOf(right, 0) ? [{ values: [right, left], isNullSafe, term }] : [];
  });
}

/** The first key that is a marked column on either side. */
export function markedKey(join: JoinRelation): JoinKey | undefined {
  const isMarked = (value: Typed, side: number): boolean =>
    value.kind === "column" && inputOf(join, side as Side).output.some(({ id, eventTime }) => id === value.id && eventTime);
  return joinKeys(join).find(({ values, isNullSafe }) => !isNullSafe && values.some(isMarked));
}

/** Solves one condition for `own time > other time + offset`. */
function boundOf(
  { comparison, linear }: JoinCondition,
  own: Relation,
  other: Field,
): ((watermarkMs: number) => number) | undefined {
  if (!linear || !comparison || comparison.operator === "=" || comparison.operator === "<=>") return undefined;
  const sign = comparison.operator.startsWith(">") ? 1 : -1;
  const weights = [...linear.weights].filter(([, weight]) => weight !== 0);
  const ownWeight = weights.find(([id]) => own.output.some((field) => field.id === id))?.[1];
  if (weights.length !== 2 || ownWeight !== sign || linear.weights.get(other.id) !== -sign) return undefined;
  const offsetMicros = -BigInt(sign) * linear.offsetMicros;
  // Eviction includes its bound, so a condition that includes it too must stay a millisecond below.
  const margin = comparison.operator.endsWith("=") ? 1 : 0;
  return (watermarkMs) => Number((BigInt(watermarkMs) * 1000n + offsetMicros) / 1000n) - margin;
}

/** From the watermark to the time up to which this side's rows can no longer match, if the range conditions give one. */
export function rangeBound(join: JoinRelation, side: Side): ((watermarkMs: number) => number) | undefined {
  const other = markedField(inputOf(join, opposite(side)).output);
  const bounds = other ? join.conditions.flatMap((condition) => boundOf(condition, inputOf(join, side), other) ?? []) : [];
  return bounds.length ? (watermarkMs) => Math.min(...bounds.map((bound) => bound(watermarkMs))) : undefined;
}
