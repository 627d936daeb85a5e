import { type DataType, NULL, type StructType, sameType, sqlString } from "../../../plan/types.js";
import { constant, structField } from "../../ir/build.js";
import { tuple } from "../../ir/nested.js";
import type { Typed } from "../../ir/typed.js";
import { arrayTypeAt, wrongInput } from "../checks.js";
import { constantArgument, type FunctionCall, type Generator, type GeneratorDefinition, typeMismatch } from "../definition.js";
import { makeArray } from "../forms.js";
import { entriesOf } from "./maps.js";

type Columns = ReturnType<Generator["columns"]>;

/** One column for each field of a struct. */
export function fieldColumns(struct: Typed): Columns {
  return (struct.type as StructType).fields.map(({ name }, i) => ({ name, value: structField(struct, i) }));
}

/** A generator and its `_outer` form. */
export function withOuterForm(definition: Omit<GeneratorDefinition, "kind">): GeneratorDefinition[] {
  const resolve = async (call: FunctionCall): Promise<Generator> => ({ ...(await definition.resolve(call)), outer: true });
  return [
    { ...definition, kind: "generator" },
    { ...definition, kind: "generator", name: `${definition.name}_outer`, resolve },
  ];
}

function explode(call: FunctionCall): Generator {
  const [collection] = call.args;
  if (collection.type.kind === "map") return { array: entriesOf(collection), columns: fieldColumns };
  if (collection.type.kind !== "array") throw wrongInput(call, 0, "ARRAY or MAP");
  return { array: collection, columns: (value) => [{ name: "col", value }] };
}

function posexplode(call: FunctionCall): Generator {
  const { array, columns } = explode(call);
  return { array, columns: (element, position) => [{ name: "pos", value: position }, ...columns(element, position)] };
}

function inline(call: FunctionCall): Generator {
  if (arrayTypeAt(call, 0).element.kind !== "struct") throw wrongInput(call, 0, "ARRAY<STRUCT>");
  return { array: call.args[0], columns: fieldColumns };
}

function stack(call: FunctionCall): Generator {
  if (call.args[0].type.kind !== "integer") throw wrongInput(call, 0, "INT");
  const height = constantArgument<number>(call, 0) ?? 0;
  if (height < 1) throw typeMismatch(call, "VALUE_OUT_OF_RANGE", "the number of rows must be at least 1.");
  const cells = call.args.slice(1);
  const width = Math.ceil(cells.length / height);
  const types = Array.from({ length: width }, (_, column): DataType => {
    const typed = cells.filter((cell, i) => i % width === column && cell.type.kind !== "null").map((cell) => cell.type);
    const other = typed.find((type) => !sameType(type, typed[0]));
    if (!other) return typed[0] ?? NULL;
    const reason = `column ${column} holds both ${sqlString(typed[0])} and ${sqlString(other)}. Cast them to one type.`;
    throw typeMismatch(call, "STACK_COLUMN_DIFF_TYPES", reason);
  });
  const cellAt = (row: number, column: number): Typed => {
    const cell: Typed | undefined = cells[row * width + column];
    return cell && cell.type.kind !== "null" ? cell : constant(null, types[column]);
  };
  const rows = Array.from({ length: height }, (_, row) => tuple(...types.map((_, column) => cellAt(row, column))));
  return {
    array: makeArray(rows, rows[0].type),
    columns: (row) => types.map((_, i) => ({ name: `col${i}`, value: { ...structField(row, i), nullable: true } })),
  };
}

export const generators: GeneratorDefinition[] = [
  ...withOuterForm({ name: "explode", params: ["any"], parameterNames: ["collection"], resolve: explode }),
  ...withOuterForm({ name: "posexplode", params: ["any"], parameterNames: ["collection"], resolve: posexplode }),
  ...withOuterForm({ name: "inline", params: ["any"], parameterNames: ["input"], resolve: inline }),
  { kind: "generator", name: "stack", params: ["any", "any"], rest: "any", fold: [0], resolve: stack },
];
