import {
  arrayOf,
  BOOLEAN,
  containsType,
  fieldOf,
  type MapType,
  mapOf,
  STRING,
  sqlString,
  structOf,
} from "../../../plan/types.js";
import { once } from "../../ir/bind.js";
import { constant, fragment, list, raise, sql, structField } from "../../ir/build.js";
import { elementVariable, mapElements } from "../../ir/nested.js";
import type { Typed } from "../../ir/typed.js";
import { cast } from "../../types/cast.js";
import { commonType } from "../../types/coercion.js";
import { arrayTypeAt, differentTypes, mapTypeAt, refuseUntypedNull, unify, wrongInput } from "../checks.js";
import { type FunctionCall, type FunctionDefinition, typeMismatch } from "../definition.js";
import { elementAt, makeArray } from "../forms.js";
import { alternating } from "./constructors.js";
import { distinct } from "./ordering.js";

export function keysOf(map: Typed): Typed {
  return sql(arrayOf((map.type as MapType).key))`map_keys(${map})`;
}

export function valuesOf(map: Typed): Typed {
  const { value, valueContainsNull } = map.type as MapType;
  return sql(arrayOf(value, valueContainsNull))`map_values(${map})`;
}

export function entriesOf(map: Typed): Typed {
  const { key, value, valueContainsNull } = map.type as MapType;
  const type = arrayOf(structOf([fieldOf("key", key, false), fieldOf("value", value, valueContainsNull)]), false);
  return sql(type)`list_transform(map_entries(${map}), lambda entry: struct_pack(f0 := entry.key, f1 := entry.value))`;
}

export function valueAt(map: Typed, key: Typed): Typed {
  return sql((map.type as MapType).value, { nullable: true })`map_extract_value(${map}, ${key})`;
}

/** A map from two arrays of one length. A null key fails, and so does a repeated one unless the session lets the last win. */
export function buildMap(call: FunctionCall, keys: Typed, values: Typed): Typed {
  const [key, value] = [elementVariable(keys), elementVariable(values)];
  if (containsType(key.type, ({ kind }) => kind === "map" || kind === "variant"))
    throw typeMismatch(call, "INVALID_MAP_KEY_TYPE", `a map's key cannot be ${sqlString(key.type)}.`);
  const map = sql(mapOf(key.type, value.type, value.nullable), { nullable: keys.nullable || values.nullable });
  if (call.settings.get("spark.sql.mapKeyDedupPolicy")?.trim().toUpperCase() !== "LAST_WIN") return map`map(${keys}, ${values})`;
  return once(keys, (all) => {
    const last = (one: Typed): Typed => elementAt(values, fragment`-list_position(list_reverse(${all}), ${one})`);
    return once(distinct(all), (unique) => map`map(${unique}, ${mapElements(unique, last)})`);
  });
}

/** A map from an array of (key, value) structs, none of them null. */
export function mapOfEntries(call: FunctionCall, entries: Typed): Typed {
  return once(entries, (all) => {
    const side = (index: number): Typed => mapElements(all, (entry) => structField(entry, index));
    return buildMap(call, side(0), side(1));
  });
}

export const maps: FunctionDefinition[] = [
  {
    name: "map",
    params: [],
    rest: "any",
    resolve(call) {
      const [written, writtenValues] = alternating(call);
      const keys = unify(call, written, "CREATE_MAP_KEY_DIFF_TYPES");
      const values = unify(call, writtenValues, "CREATE_MAP_VALUE_DIFF_TYPES");
      return buildMap(call, makeArray(keys.values, keys.type), makeArray(values.values, values.type));
    },
  },
  {
    name: "map_from_arrays",
    params: ["any", "any"],
    resolve(call) {
      arrayTypeAt(call, 0);
      arrayTypeAt(call, 1);
      const uneven = raise("_LEGACY_ERROR_TEMP_2128", "The key array and the value array of a map must have the same length.");
      return once(call.args[0], (keys) =>
        once(call.args[1], (values) => {
          const map = buildMap(call, keys, values);
          return sql(map.type)`CASE WHEN len(${keys}) <> len(${values}) THEN ${uneven} ELSE ${map} END`;
        }),
      );
    },
  },
  {
    name: "map_from_entries",
    params: ["any"],
    resolve(call) {
      const { element, containsNull } = arrayTypeAt(call, 0);
      if (element.kind !== "struct" || element.fields.length !== 2) throw wrongInput(call, 0, "an ARRAY of pairs");
      return once(call.args[0], (entries) => {
        const map = mapOfEntries(call, entries);
        const nullable = entries.nullable || containsNull;
        return sql(map.type, { nullable })`CASE WHEN list_count(${entries}) = len(${entries}) THEN ${map} END`;
      });
    },
  },
  {
    name: "map_concat",
    params: [],
    rest: "any",
    resolve(call) {
      if (call.args.length === 0) return constant([], mapOf(STRING, STRING, false));
      if (call.args.some((arg) => arg.type.kind !== "map")) throw differentTypes(call, "MAP_CONCAT_DIFF_TYPES");
      const entries = unify(call, call.args).values.map(entriesOf);
      return mapOfEntries(call, sql(entries[0].type)`${list(entries, " || ")}`);
    },
  },
  ...Object.entries({ map_keys: keysOf, map_values: valuesOf, map_entries: entriesOf }).map(
    ([name, read]): FunctionDefinition => ({
      name,
      params: ["any"],
      resolve(call) {
        mapTypeAt(call, 0);
        return read(call.args[0]);
      },
    }),
  ),
  {
    name: "map_contains_key",
    params: ["any", "any"],
    resolve(call) {
      refuseUntypedNull(call);
      const [map, key] = call.args;
      const type = commonType([mapTypeAt(call, 0).key, key.type], call.settings, { promoteStrings: false });
      if (!type) throw differentTypes(call, "MAP_FUNCTION_DIFF_TYPES");
      return sql(BOOLEAN)`list_contains(${cast(keysOf(map), arrayOf(type), call.settings)}, ${cast(key, type, call.settings)})`;
    },
  },
];
