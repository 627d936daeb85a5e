import type { Computed, Field, Relation } from "../ir/relation.js";
import { columnIdsIn, columnIdsOf, expressionsOf, isPassThrough, passThrough, project } from "../ir/walk.js";

type Needed = ReadonlySet<number>;

function idsOf(fields: readonly Field[]): Set<number> {
  return new Set(fields.map((field) => field.id));
}

/** `needed`, and what the operator itself reads. */
function alsoRead(relation: Relation, needed: Iterable<number> = []): Set<number> {
  const ids = new Set(needed);
  for (const value of expressionsOf(relation)) columnIdsOf(value, ids);
  return ids;
}

/** For operators that read the marked column themselves. Others drop late rows only if it is kept anyway, as in Spark. */
function withMarks(needed: Needed, input: Relation): Set<number> {
  return new Set([...needed, ...idsOf(input.output.filter((field) => field.eventTime))]);
}

function isIdentity(columns: readonly Computed[], input: Relation): boolean {
  const same = (column: Computed, i: number): boolean =>
    isPassThrough(column) && column.field.id === input.output[i].id && column.field.name === input.output[i].name;
  return columns.length === input.output.length && columns.every(same);
}

function exactly(relation: Relation, fields: readonly Field[]): Relation {
  const input = keep(relation, idsOf(fields));
  const columns = fields.map(passThrough);
  return isIdentity(columns, input) ? input : project(input, columns);
}

/** The result outputs at least the needed columns, in their old order. */
function keep(relation: Relation, needed: Needed): Relation {
  const isNeeded = ({ field }: Computed): boolean => needed.has(field.id);
  const pick = <T>(items: readonly T[]): T[] => items.filter((_, i) => needed.has(relation.output[i].id));
  const offeredBy = (...fields: (readonly Field[])[]): Field[] => {
    const offered = idsOf(fields.flat());
    return relation.output.filter((field) => offered.has(field.id));
  };
  switch (relation.kind) {
    case "sql":
      return { ...relation, output: pick(relation.output) };
    case "scan":
    case "stream":
      return { ...relation, positions: pick(relation.positions), output: pick(relation.output) };
    case "values":
      return { ...relation, rows: relation.rows.map(pick), output: pick(relation.output) };
    case "project": {
      const columns = relation.columns.filter(isNeeded);
      const input = keep(relation.input, alsoRead({ ...relation, columns }));
      return isIdentity(columns, input) ? input : project(input, columns);
    }
    case "aggregate": {
      const states = relation.states.filter(isNeeded);
      const input = keep(relation.input, alsoRead({ ...relation, states }));
      const others = relation.groupingId ? [relation.groupingId] : [];
      return {
        ...relation,
        input,
        states,
        output: offeredBy(
          relation.keys,
          others,
          states.map((state) => state.field),
        ),
      };
    }
    case "generate": {
      const columns = relation.columns.filter(isNeeded);
      const input = keep(relation.input, alsoRead({ ...relation, columns }, needed));
      return { ...relation, input, columns, output: pick(relation.output) };
    }
    case "join": {
      const read = alsoRead(relation, needed);
      const right = keep(relation.right, read);
      const left = keep(relation.left, relation.lateral ? columnIdsIn(right, read) : read);
      return { ...relation, left, right, output: offeredBy(left.output, right.output) };
    }
    case "setOperation": {
      const some = relation.operator === "union" && relation.all ? pick : <T>(items: readonly T[]) => items;
      return {
        ...relation,
        inputs: relation.inputs.map((input) => exactly(input, some(input.output))),
        output: some(relation.output),
      };
    }
    case "mapGroupsWithState":
      return { ...relation, input: keep(relation.input, withMarks(alsoRead(relation), relation.input)) };
    default: {
      const read = alsoRead(relation, needed);
      const needsMark = relation.kind === "deduplicate" && relation.withinWatermark;
      const input = keep(relation.input, needsMark ? withMarks(read, relation.input) : read);
      return { ...relation, input, output: offeredBy(input.output) };
    }
  }
}

/** Drops the columns that do not contribute to the output, so that readers parse, and state holds, no more than is needed. */
export function prune(relation: Relation): Relation {
  return exactly(relation, relation.output);
}
