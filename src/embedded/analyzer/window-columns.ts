import { columnOf } from "../ir/build.js";
import { keyOf } from "../ir/key.js";
import type { Computed, Relation } from "../ir/relation.js";
import type { Typed } from "../ir/typed.js";
import { computed, extend, mapOperands, rewrite } from "../ir/walk.js";

/** Computes the window functions in `values` below them, with plain columns as operands, and returns what is left to do. */
export function extractWindows(input: Relation, values: readonly Typed[]): { relation: Relation; values: Typed[] } {
  const operands = new Map<string, Computed>();
  const windows = new Map<string, Computed>();
  const columnFor = (pool: Map<string, Computed>, original: Typed, make: () => Typed): Typed => {
    const known = pool.get(keyOf(original)) ?? computed(make());
    pool.set(keyOf(original), known);
    return { ...columnOf(known.field), type: original.type, nullable: original.nullable, name: original.name };
  };
  const plain = (operand: Typed): Typed => (operand.kind === "column" ? operand : columnFor(operands, operand, () => operand));
  const rest = values.map((value) =>
    rewrite(value, (node) => (node.kind === "aggregate" ? columnFor(windows, node, () => mapOperands(node, plain)) : undefined)),
  );
  if (windows.size === 0) return { relation: input, values: [...values] };
  const inner = extractWindows(
    input,
    [...operands.values()].map(({ value }) => value),
  );
  const prepared = [...operands.values()].map(({ field }, i) => ({ field, value: inner.values[i] }));
  return { relation: extend(extend(inner.relation, prepared), [...windows.values()]), values: rest };
}
