/** The columns of one of DuckDB's file readers, by position. They are only in scope in the `SELECT` directly above it. */
import { type DataType, STRING } from "../../../plan/types.js";
import { columnName } from "../../engine/physical.js";
import { columnOf } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";

export function readerColumn(index: number, type: DataType = STRING): Typed {
  return columnOf({ id: index, name: "", type, nullable: true });
}

export function readerColumnName(index: number): string {
  return columnName({ id: index });
}

/** Follows the call of a reader, and gives its `count` columns those names. */
export function readerAlias(count: number): string {
  return `AS reader(${Array.from({ length: count }, (_, i) => readerColumnName(i)).join(", ")})`;
}
