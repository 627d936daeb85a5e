import { SparkError } from "../../plan/errors.js";
import type { Plan, SetOperation } from "../../plan/plan.js";
import { arrayOf, type DataType, NULL, sqlString } from "../../plan/types.js";
import { constant, makeStruct, newField, sql, structField, variable } from "../ir/build.js";
import { whereThere } from "../ir/nested.js";
import type { Typed } from "../ir/typed.js";
import { type Settings, sameName } from "../settings.js";
import { cast } from "../types/cast.js";
import { commonType } from "../types/coercion.js";
import { type Context, inTurn, type Named, type Table } from "./context.js";
import { checkComparableRows } from "./ordering.js";
import { sqlDistinctRows } from "./select.js";
import { columnFor, relationOf } from "./tables.js";

type Members = readonly Named[];

/** Lines the members of two rows or structs up by name, nested ones too. */
function alignByName(left: Members, right: Members, allowMissing: boolean, settings: Settings): [Members, Members] {
  const find = (members: Members, name: string): Named | undefined => {
    const found = members.filter((member) => sameName(member.name, name, settings));
    if (found.length > 1)
      throw new SparkError("COLUMN_ALREADY_EXISTS", `unionByName needs distinct names, but \`${name}\` is there twice.`);
    return found[0];
  };
  const extra = right.filter(({ name }) => !find(left, name));
  const missing = left.find(({ name }) => !find(right, name));
  if (!allowMissing && missing) {
    const names = right.map(({ name }) => name).join(", ");
    throw new SparkError(
      "UNRESOLVED_COLUMN_AMONG_FIELD_NAMES",
      `There is no "${missing.name}" among (${names}). Pass allowMissingColumns to fill it with nulls.`,
    );
  }
  const names = [...left, ...(allowMissing ? extra : [])].map(({ name }) => name);
  const pairs = names.map((name) => {
    const [a, b] = [left, right].map((side) => find(side, name)?.value ?? constant(null, NULL));
    return alignValues(a, b, allowMissing, settings).map((value) => ({ name, value }));
  });
  return [pairs.map(([a]) => a), [...pairs.map(([, b]) => b), ...(allowMissing ? [] : extra)]];
}

function alignValues(a: Typed, b: Typed, allowMissing: boolean, settings: Settings): Typed[] {
  if (a.type.kind === "array" && b.type.kind === "array") {
    const elements = [variable(a.type.element), variable(b.type.element)];
    return alignValues(elements[0], elements[1], allowMissing, settings).map((body, i) =>
      body === elements[i] ? [a, b][i] : sql(arrayOf(body.type))`list_transform(${[a, b][i]}, lambda ${elements[i]}: ${body})`,
    );
  }
  if (a.type.kind !== "struct" || b.type.kind !== "struct" || sqlString(a.type) === sqlString(b.type)) return [a, b];
  const left = a.type.fields.map(({ name }, i) => ({ name, value: structField(a, i) }));
  const right = b.type.fields.map(({ name }, i) => ({ name, value: structField(b, i) }));
  return alignByName(left, right, allowMissing, settings)
    .map(makeStruct)
    .map((struct, i) => whereThere([a, b][i], struct));
}

/** A long chain of one kind of union is one operator with many inputs. */
function branchesOf(plan: SetOperation): Plan[] {
  const operands = [plan.right];
  let { left } = plan;
  const continues = (next: Plan): next is SetOperation =>
    next.kind === "setOperation" &&
    plan.operator === "union" &&
    next.operator === "union" &&
    next.all === plan.all &&
    !next.byName &&
    !plan.byName;
  for (; continues(left); left = left.left) operands.push(left.right);
  return [left, ...operands.reverse()];
}

function columnType(rows: readonly Members[], index: number, operator: string, settings: Settings): DataType {
  return rows
    .map((row) => row[index].value.type)
    .reduce((a, b) => {
      const type = commonType([a, b], settings);
      if (type) return type;
      throw new SparkError(
        "INCOMPATIBLE_COLUMN_TYPE",
        `${operator} needs compatible columns, but column ${index + 1} is ${sqlString(a)} and ${sqlString(b)}.`,
      );
    });
}

export async function analyzeSetOperation(plan: SetOperation, context: Context): Promise<Table> {
  const { settings } = context;
  const operator = plan.operator.toUpperCase();
  const tables = await inTurn(branchesOf(plan), (operand) => context.analyze(operand, context));
  const rows: readonly Members[] = plan.byName
    ? alignByName(tables[0].columns, tables[1].columns, plan.allowMissingColumns === true, settings)
    : tables.map((table) => table.columns);
  const other = rows.find((row) => row.length !== rows[0].length);
  if (other)
    throw new SparkError(
      "NUM_COLUMNS_MISMATCH",
      `${operator} needs the same number of columns on each side, not ${rows[0].length} and ${other.length}.`,
    );

  const taken = new Set<number>();
  const output = rows[0].map(({ name, value }, i) => {
    const type = columnType(rows, i, operator, settings);
    const mayBeNull = (row: Members): boolean => cast(row[i].value, type, settings).nullable;
    const nullable = { union: rows.some(mayBeNull), intersect: rows.every(mayBeNull), except: mayBeNull(rows[0]) }[plan.operator];
    const field = { ...newField(name, type, nullable), eventTime: value.eventTime };
    // The first input's columns keep their identity, so that `df.col()` still finds them.
    if (value.kind !== "column" || taken.has(value.id)) return field;
    taken.add(value.id);
    return { ...field, id: value.id };
  });
  const inputs = rows.map((row, n) =>
    relationOf(
      tables[n].relation,
      row.map(({ name, value }, i) => ({ name, value: cast(value, output[i].type, settings) })),
    ),
  );
  const isUnion = plan.operator === "union";
  if (!isUnion) checkComparableRows(output);
  const table: Table = {
    relation: { kind: "setOperation", operator: plan.operator, all: plan.all || isUnion, inputs, output },
    columns: output.map((field, i) => ({ ...columnFor(field), qualifier: rows[0][i].qualifier })),
  };
  return isUnion && !plan.all ? sqlDistinctRows(table) : table;
}
