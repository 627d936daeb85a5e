/** SQL that rebuilds arrays, maps and structs from their parts. */

import { type ArrayType, arrayOf, type DataType, type MapType, mapOf } from "../../plan/types.js";
import { quoteName } from "../engine/physical.js";
import { fragment, list, raw, sql } from "../ir/build.js";
import { mapElements } from "../ir/nested.js";
import type { Typed } from "../ir/typed.js";

/** `mapElements` for an array in a file's form, whose elements are to be read as `type`. */
export function mapElementsAs(array: Typed, type: DataType, change: (element: Typed) => Typed): Typed {
  const typed = { ...array, type: arrayOf(type) };
  const changed = mapElements(typed, (element) => change(element));
  return changed === typed ? array : changed;
}

function elementType(array: Typed): DataType {
  return (array.type as ArrayType).element;
}

export function mapEntries(map: Typed, type: MapType, key: (key: Typed) => Typed, value: (value: Typed) => Typed): Typed {
  const keys = sql(arrayOf(type.key))`map_keys(${map})`;
  const values = sql(arrayOf(type.value))`map_values(${map})`;
  const [newKeys, newValues] = [mapElementsAs(keys, type.key, key), mapElementsAs(values, type.value, value)];
  return newKeys === keys && newValues === values
    ? map
    : sql(mapOf(elementType(newKeys), elementType(newValues)))`map(${newKeys}, ${newValues})`;
}

export function memberAt(struct: Typed, index: number, type: DataType): Typed {
  return sql(type, { nullable: true })`struct_extract_at(${struct}, ${index + 1})`;
}

/** A struct of `members`, null where `original` is. Its fields have the physical names unless `names` gives others. */
export function repack(original: Typed, type: DataType, members: readonly Typed[], names?: readonly string[]): Typed {
  const named = members.map((member, i) => fragment`${raw(quoteName(names?.[i] ?? `f${i}`))} := ${member}`);
  return sql(type)`CASE WHEN ${original} IS NOT NULL THEN struct_pack(${named.length ? list(named) : raw("f0 := true")}) END`;
}
