import { LONG } from "../../plan/types.js";
import { aggregateState, columnOf, sql, structField } from "../ir/build.js";
import type { Computed, Field, Relation } from "../ir/relation.js";
import type { ResolvedWindow, Typed } from "../ir/typed.js";
import { computed, extend, passThrough, project } from "../ir/walk.js";

function windowed(name: string, value: Typed, over: ResolvedWindow, type = value.type): Computed {
  return computed({ ...aggregateState(type, [value], (args, call) => call(name, args)), over });
}

/** Replaces each row's span in `session` by that of all spans, with the same `keys`, that touch it directly or through others. */
export function sessionize(input: Relation, keys: readonly Field[], session: Field): Relation {
  const partitionBy = keys.filter((key) => key.id !== session.id).map(columnOf);
  const bounds = [0, 1].map((index) => computed(structField(columnOf(session), index)));
  const [start, end] = bounds.map(({ field }) => columnOf(field));
  const orderBy = [{ value: start, ascending: true, nullsFirst: true }];

  // Rows with one start are peers, so the frames are stated in a way that their order cannot matter.
  const reach = windowed("max", end, { partitionBy, orderBy, frame: "RANGE UNBOUNDED PRECEDING EXCLUDE GROUP" });
  const opens = computed(sql(LONG)`CASE WHEN ${start} <= ${columnOf(reach.field)} THEN NULL ELSE 1::BIGINT END`);
  const number = windowed("count", columnOf(opens.field), { partitionBy, orderBy, frame: "" }, LONG);
  const whole = { partitionBy: [...partitionBy, columnOf(number.field)], orderBy: [], frame: "" };
  const [first, last] = [windowed("min", start, whole), windowed("max", end, whole)];

  const numbered = [bounds, [reach], [opens], [number], [first, last]].reduce(extend, input);
  const merged = computed(sql(session.type)`struct_pack(f0 := ${columnOf(first.field)}, f1 := ${columnOf(last.field)})`);
  return project(
    extend(numbered, [merged]),
    input.output.map((field) => (field.id === session.id ? { field, value: columnOf(merged.field) } : passThrough(field))),
  );
}
