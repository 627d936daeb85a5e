import type { Datum } from "../../plan/datum.js";
import { type DataType, LONG, TIMESTAMP } from "../../plan/types.js";
import { physicalType, quoteText } from "../engine/physical.js";
import type { Field } from "./relation.js";
import type { AggregateState, ColumnRef, Constant, Script, Template, Typed, Variable } from "./typed.js";

let lastId = 0;

/** Ids are unique in the process, so columns never clash across self-joins and correlated subqueries. */
export function nextId(): number {
  return ++lastId;
}

/** SQL text of our own with expressions in it. It has no type yet. */
export class Fragment {
  constructor(readonly pieces: readonly (string | Typed)[]) {}
}

/** What `${}` takes: numbers are written as they are, and strings become quoted literals, so users' text stays text. */
export type Insert = Typed | Fragment | string | number | bigint;

function piecesOf(insert: Insert): readonly (string | Typed)[] {
  if (insert instanceof Fragment) return insert.pieces;
  if (typeof insert === "string") return [quoteText(insert)];
  if (typeof insert === "object") return [insert];
  return [insert < 0 ? `(${insert})` : String(insert)];
}

export function fragment(strings: TemplateStringsArray, ...inserts: readonly Insert[]): Fragment {
  return new Fragment(strings.flatMap((text, i) => (i < inserts.length ? [text, ...piecesOf(inserts[i])] : [text])));
}

/** SQL text of our own, such as an operator. Never pass it a user's text. */
export function raw(text: string): Fragment {
  return new Fragment([text]);
}

export function list(inserts: readonly Insert[], separator = ", "): Fragment {
  return new Fragment(inserts.flatMap((insert, i) => (i === 0 ? piecesOf(insert) : [separator, ...piecesOf(insert)])));
}

/** DuckDB's name for a type, for `CAST(… AS ${typeName(type)})`. */
export function typeName(type: DataType): Fragment {
  return raw(physicalType(type));
}

/** Fails the query with Spark's error class when it is evaluated. `message` may mix text with string expressions. */
export function raise(errorClass: string, ...message: readonly Insert[]): Fragment {
  return fragment`error(concat(${list([`[${errorClass}] `, ...message])}))`;
}

export interface TemplateOptions {
  /** By default, whether any inserted expression is nullable. */
  readonly nullable?: boolean;
  readonly volatile?: boolean;
}

/**
 * An expression in DuckDB SQL: ``sql(INT)`CAST(length(${text}) AS INTEGER)` ``. Inserted expressions are parenthesised.
 * One may be inserted several times: the compiler evaluates a long or volatile one once.
 */
export function sql(type: DataType, options: TemplateOptions = {}) {
  return (strings: TemplateStringsArray, ...inserts: readonly Insert[]): Template => {
    const parts = [""];
    const slots: number[] = [];
    const slotOf = new Map<Typed, number>();
    for (const piece of fragment(strings, ...inserts).pieces) {
      if (typeof piece === "string") {
        parts[parts.length - 1] += piece;
        continue;
      }
      if (!slotOf.has(piece)) slotOf.set(piece, slotOf.size);
      slots.push(slotOf.get(piece) as number);
      parts.push("");
    }
    const args = [...slotOf.keys()];
    const nullable = options.nullable ?? args.some((arg) => arg.nullable);
    return { kind: "template", type, nullable, name: "", parts, slots, args, volatile: options.volatile };
  };
}

export function constant(value: Datum, type: DataType): Constant {
  return { kind: "constant", type, value, nullable: value === null, name: "" };
}

/** An expression in TypeScript, for what DuckDB cannot do exactly. `fn` takes and returns datums. */
export function script(
  type: DataType,
  args: readonly Typed[],
  fn: (...args: never[]) => Datum,
  options: TemplateOptions & { readonly takesNulls?: boolean } = {},
): Script {
  const nullable = options.nullable ?? args.some((arg) => arg.nullable);
  return {
    kind: "script",
    type,
    nullable,
    name: "",
    fn,
    args,
    takesNulls: options.takesNulls ?? false,
    volatile: options.volatile,
  };
}

export function aggregateState(
  type: DataType,
  args: readonly Typed[],
  partial: AggregateState["partial"],
  merge?: AggregateState["merge"],
): AggregateState {
  return { kind: "aggregate", type, nullable: true, name: "", args, partial, merge };
}

export function variable(type: DataType, nullable = true): Variable {
  return { kind: "variable", type, nullable, name: "namedlambdavariable()", id: nextId() };
}

export const CURRENT_TIME: Typed = { kind: "currentTime", type: TIMESTAMP, nullable: false, name: "current_timestamp()" };

/** A row's place in its input. DuckDB reads the input on one thread to number it. */
export const ROW_PLACE: Typed = sql(LONG, { nullable: false })`row_number() OVER ()`;

export function newField(name: string, type: DataType, nullable = true): Field {
  return { id: nextId(), name, type, nullable };
}

export function columnOf({ id, name, type, nullable, eventTime }: Field): ColumnRef {
  return { kind: "column", id, name, type, nullable, eventTime };
}

/** The field at `index` of a struct. */
export function structField(struct: Typed, index: number): Typed {
  if (struct.type.kind !== "struct") throw new TypeError("structField needs a struct");
  const field = struct.type.fields[index];
  return sql(field.type, { nullable: struct.nullable || field.nullable })`struct_extract(${struct}, ${`f${index}`})`;
}

export function makeStruct(members: readonly { readonly name: string; readonly value: Typed }[]): Typed {
  const fields = members.map(({ name, value }) => ({ name, type: value.type, nullable: value.nullable }));
  const values = members.map(({ value }, i) => fragment`f${i} := ${value}`);
  return sql({ kind: "struct", fields }, { nullable: false })`struct_pack(${values.length ? list(values) : raw("f0 := true")})`;
}
