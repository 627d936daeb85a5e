/** How values travel from JSON or CSV text through DuckDB's readers into their physical types. */
import type { DataType, StructField } from "../../plan/types.js";
import { quoteName } from "../engine/physical.js";
import type { Typed } from "../ir/typed.js";
import { mapElementsAs, mapEntries, memberAt, repack } from "./nested.js";

export interface Carried {
  /** The DuckDB type to read the text as. */
  readonly sqlType: string;
  /** From that type to the physical one, where they differ. */
  readonly convert?: (value: Typed) => Typed;
}

export interface Carrier {
  scalar(type: DataType): Carried;
  key(field: StructField, index: number): string;
}

export function carry(type: DataType, carrier: Carrier): Required<Carried> {
  switch (type.kind) {
    case "array": {
      const { sqlType, convert } = carry(type.element, carrier);
      return { sqlType: `${sqlType}[]`, convert: (value) => mapElementsAs(value, type.element, convert) };
    }
    case "map": {
      const { sqlType, convert } = carry(type.value, carrier);
      return { sqlType: `MAP(VARCHAR, ${sqlType})`, convert: (value) => mapEntries(value, type, (key) => key, convert) };
    }
    case "struct": {
      const members = type.fields.map((field) => carry(field.type, carrier));
      const columns = type.fields.map((field, i) => `${quoteName(carrier.key(field, i))} ${members[i].sqlType}`);
      const membersOf = (value: Typed): Typed[] =>
        members.map(({ convert }, i) => convert(memberAt(value, i, type.fields[i].type)));
      return {
        sqlType: `STRUCT(${columns.join(", ") || "f0 BOOLEAN"})`,
        convert: (value) => repack(value, type, membersOf(value)),
      };
    }
    default:
      return { convert: (value) => value, ...carrier.scalar(type) };
  }
}
