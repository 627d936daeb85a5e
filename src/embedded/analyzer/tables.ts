/** Small ways to build a `Table`. */
import { SparkError } from "../../plan/errors.js";
import { STRING, type StructType } from "../../plan/types.js";
import { FILE_METADATA, FILE_METADATA_TYPE, INPUT_FILE, type Scan, type StreamDefinition } from "../connectors/connector.js";
import { columnOf, newField } from "../ir/build.js";
import type { Field, Relation } from "../ir/relation.js";
import type { ColumnRef, Typed } from "../ir/typed.js";
import { columnIdsOf, computed, extend, passThrough, project } from "../ir/walk.js";
import type { Column, Named, Table } from "./context.js";

export function fieldOfColumn({ id, name, type, nullable, eventTime }: ColumnRef): Field {
  return { id, name, type, nullable, eventTime };
}

export function columnFor(field: Field): Column {
  return { name: field.name, value: columnOf(field) };
}

export function tableOf(relation: Relation): Table {
  return { relation, columns: relation.output.map(columnFor) };
}

function leafColumns(schema: StructType, hasFiles: boolean | undefined) {
  const fields = schema.fields.map(({ name, type, nullable }) => newField(name, type, nullable));
  const file = hasFiles ? [newField("input_file_name()", STRING, false)] : [];
  const metadata = hasFiles ? [newField("_metadata", FILE_METADATA_TYPE, false)] : [];
  const positions = [...fields.keys(), ...(hasFiles ? [INPUT_FILE, FILE_METADATA] : [])];
  return {
    leaf: { output: [...fields, ...file, ...metadata], positions },
    names: { columns: fields.map(columnFor), hidden: metadata.map(columnFor), inputFile: file.map(columnOf).at(0) },
  };
}

export function scanTable(scan: Scan): Table {
  const { leaf, names } = leafColumns(scan.schema, scan.hasFiles);
  return { relation: { kind: "scan", scan, ...leaf }, ...names };
}

export function streamTable(definition: StreamDefinition): Table {
  const { leaf, names } = leafColumns(definition.schema, definition.hasFiles);
  return { relation: { kind: "stream", definition, ...leaf }, ...names };
}

/** A column of a result. One that `passes` is an input column as it stands, and keeps its identity. */
export interface Output extends Named {
  readonly passes?: boolean;
}

export function passing(column: Column): Output {
  return { ...column, passes: true };
}

/** A projection of `input`, over `relation` if that has grown from the input's. */
export function projected(input: Table, outputs: readonly Output[], relation: Relation = input.relation): Table {
  const added = outputs.map(({ name, value, passes }) => (passes && value.kind === "column" ? undefined : computed(value, name)));
  const columns = outputs.map(({ name, qualifier, value }, i) => {
    const fresh = added[i];
    return fresh ? columnFor(fresh.field) : { name, qualifier, value: value as ColumnRef };
  });
  const grown = extend(
    relation,
    added.filter((column) => column !== undefined),
  );
  return {
    relation: grown,
    columns,
    hidden: input.hidden?.filter(({ value }) => !columns.some((column) => column.value.id === value.id)),
    dropped: [input.columns, input.hidden ?? [], ...(input.dropped ?? [])],
    inputFile: input.inputFile,
  };
}

/** A relation with just these columns, each once. */
export function narrowed(relation: Relation, values: readonly (ColumnRef | undefined)[]): Relation {
  const distinct = new Map(values.filter((value) => value !== undefined).map((value) => [value.id, fieldOfColumn(value)]));
  return project(relation, [...distinct.values()].map(passThrough));
}

/** A relation that outputs these values in order, in fresh columns. */
export function relationOf(input: Relation, outputs: readonly { readonly name: string; readonly value: Typed }[]): Relation {
  return project(
    input,
    outputs.map(({ name, value }) => computed(value, name)),
  );
}

export function renamedTo(input: Table, names: readonly string[]): Table {
  if (names.length !== input.columns.length) {
    throw new SparkError(
      "ASSIGNMENT_ARITY_MISMATCH",
      `${names.length} names were given for the ${input.columns.length} columns ${input.columns.map((column) => column.name).join(", ")}.`,
    );
  }
  return projected(
    input,
    input.columns.map(({ value }, i) => ({ name: names[i], value })),
  );
}

/** The table as a subquery called `qualifier`: only its columns can be named. */
export function qualified({ relation, columns, inputFile }: Table, qualifier: readonly string[]): Table {
  return { relation, inputFile, columns: columns.map((column) => ({ ...column, qualifier })) };
}

/** The columns that none of `outputs` reads. */
export function unusedBy(input: Table, outputs: readonly { readonly value: Typed }[]): Output[] {
  const used = new Set(outputs.flatMap(({ value }) => [...columnIdsOf(value)]));
  return input.columns.filter(({ value }) => !used.has(value.id)).map(passing);
}
