import { aggregateState, columnOf, sql, structField } from "../ir/build.js";
import type { Computed, Field, Relation } from "../ir/relation.js";
import type { ResolvedWindow, Typed } from "../ir/typed.js";
import { computed, extend, passThrough, project } from "../ir/walk.js";

function windowed(name: string, value: Typed, over: ResolvedWindow): Computed {
  return computed({ ...aggregateState(value.type, [value], (args, call) => call(name, args)), over });
}

/** Replaces each row's span in `session` by that of all spans, with the same `keys`, that touch it directly or through others. */
export function sessionize(input: Relation, keys: readonly Field[], session: Field): Relation {
  const partitionBy = keys.filter((key) => key.id !== session.id).map(columnOf);
  const bounds = [0, 1].map((index) => computed(structField(columnOf(session), index)));
  const [start, end] = bounds.map(({ field }) => columnOf(field));
  const orderBy = [{ value: start, ascending: true, nullsFirst: true }];
  const over = (name: string, value: Typed, frame: string): Computed => windowed(name, value, { partitionBy, orderBy, frame });

  // Each step sorts the rows, so there are only two. The first marks the rows that open and close a session.
  const before = over("max", end, "ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING");
  const next = over("lead", start, "");
  const reach = sql(end.type)`greatest(${columnOf(before.field)}, ${end})`;
  const opening = sql(start.type)`CASE WHEN ${start} <= ${columnOf(before.field)} THEN NULL ELSE ${start} END`;
  const closing = sql(end.type)`CASE WHEN ${columnOf(next.field)} <= ${reach} THEN NULL ELSE ${reach} END`;
  const marks = [opening, closing].map((mark) => computed(mark));
  // These frames take in all rows with one start, so it does not matter which of them was marked.
  const first = over("max", columnOf(marks[0].field), "RANGE UNBOUNDED PRECEDING");
  const last = over("min", columnOf(marks[1].field), "RANGE BETWEEN CURRENT ROW AND UNBOUNDED FOLLOWING");

  const bounded = [bounds, [before, next], marks, [first, last]].reduce(extend, input);
  const merged = computed(sql(session.type)`struct_pack(f0 := ${columnOf(first.field)}, f1 := ${columnOf(last.field)})`);
  return project(
    extend(bounded, [merged]),
    input.output.map((field) => (field.id === session.id ? { field, value: columnOf(merged.field) } : passThrough(field))),
  );
}
