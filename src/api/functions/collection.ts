/** Arrays, maps, structs, and the generators that turn them into rows. */
import type { Many } from "../arguments.js";
import type { Column } from "../column.js";
import { type Any, type Col, define, type Num, type Val } from "./define.js";

/** An array of the values. */
export const array: (...cols: Many<Col>) => Column = define("array", "cols...");
/** A struct of the columns, under their names. */
export const struct: (...cols: Many<Col>) => Column = define("struct", "cols...");
/** A struct of names and values in turn. Give the names with `lit`. */
export const named_struct: (...cols: Many<Col>) => Column = define("named_struct", "cols...");
/** A map of keys and values in turn. */
export const create_map: (...cols: Many<Col>) => Column = define("map", "cols...");
/** The same as `create_map`. */
export const map: typeof create_map = create_map;
/** The number of elements of an array or a map. */
export const size: (col: Col) => Column = define("size", "col");
/** The number of elements of an array or a map. */
export const cardinality: typeof size = define("cardinality", "col");
/** The number of elements of an array. */
export const array_size: (col: Col) => Column = define("array_size", "col");
/** Whether the array has the value. */
export const array_contains: (col: Col, value: Any) => Column = define("array_contains", "col 'value");
/** Where the value first is in the array, counted from 1, or 0. */
export const array_position: (col: Col, value: Any) => Column = define("array_position", "col 'value");
/** The array with the value added at its end. */
export const array_append: (col: Col, value: Any) => Column = define("array_append", "col 'value");
/** The array with the value added at its start. */
export const array_prepend: (col: Col, value: Any) => Column = define("array_prepend", "col 'value");
/** The array with the value put at `pos`, counted from 1, or from the end if negative. */
export const array_insert: (arr: Col, pos: Num, value: Any) => Column = define("array_insert", "arr pos 'value");
/** The array without the elements that equal this one. */
export const array_remove: (col: Col, element: Any) => Column = define("array_remove", "col 'element");
/** The array without repeats. */
export const array_distinct: (col: Col) => Column = define("array_distinct", "col");
/** The array without nulls. */
export const array_compact: (col: Col) => Column = define("array_compact", "col");
/** The distinct elements that are in either array. */
export const array_union: (col1: Col, col2: Col) => Column = define("array_union", "col1 col2");
/** The distinct elements that are in both arrays. */
export const array_intersect: (col1: Col, col2: Col) => Column = define("array_intersect", "col1 col2");
/** The distinct elements that are in the first array only. */
export const array_except: (col1: Col, col2: Col) => Column = define("array_except", "col1 col2");
/** Whether the arrays share an element that is not null. */
export const arrays_overlap: (a1: Col, a2: Col) => Column = define("arrays_overlap", "a1 a2");
/** An array of structs, the nth of which holds each array's nth element. */
export const arrays_zip: (...cols: Many<Col>) => Column = define("arrays_zip", "cols...");
/** Joins the elements as text. Nulls are skipped unless they have a replacement. */
export const array_join: (col: Col, delimiter: Val<string>, null_replacement?: Val<string>) => Column = define(
  "array_join",
  "col 'delimiter 'null_replacement?",
);
/** The least element. */
export const array_min: (col: Col) => Column = define("array_min", "col");
/** The greatest element. */
export const array_max: (col: Col) => Column = define("array_max", "col");
/** An array of the value `count` times. */
export const array_repeat: (col: Col, count: Num) => Column = define("array_repeat", "col count");
/** Sorts the array, with nulls as the least. */
export const sort_array: (col: Col, asc?: Val<boolean> | { asc?: Val<boolean> }) => Column = define("sort_array", "col 'asc?", {
  defaults: { asc: true },
});
/** The array in random order. */
export const shuffle: (col: Col, seed?: Val<number> | { seed?: Val<number> }) => Column = define("shuffle", "col 'seed?");
/** `length` elements from `start`, counted from 1, or from the end if negative. */
export const slice: (x: Col, start: Num, length: Num) => Column = define("slice", "x start length");
/** Joins an array of arrays into one. */
export const flatten: (col: Col) => Column = define("flatten", "col");
/** The numbers, dates or times from `start` to `stop`, both included. */
export const sequence: (start: Num, stop: Num, step?: Num) => Column = define("sequence", "start stop step?");
/** An array's element, counted from 1, or a map's value. */
export const element_at: (col: Col, extraction: Any) => Column = define("element_at", "col 'extraction");
/** As `element_at`, with null beyond the array. A string names a column. */
export const try_element_at: (col: Col, extraction: Num) => Column = define("try_element_at", "col extraction");
/** An array's element, counted from 0, or null beyond the array. */
export const get: (col: Col, index: Num) => Column = define("get", "col index");
/** The map's keys, as an array. */
export const map_keys: (col: Col) => Column = define("map_keys", "col");
/** The map's values, as an array. */
export const map_values: (col: Col) => Column = define("map_values", "col");
/** The map's key-value structs, as an array. */
export const map_entries: (col: Col) => Column = define("map_entries", "col");
/** Whether the map has the key. */
export const map_contains_key: (col: Col, value: Any) => Column = define("map_contains_key", "col 'value");
/** One map of all the maps' entries. */
export const map_concat: (...cols: Many<Col>) => Column = define("map_concat", "cols...");
/** A map of an array of keys and an array of values. */
export const map_from_arrays: (col1: Col, col2: Col) => Column = define("map_from_arrays", "col1 col2");
/** A map of an array of key-value structs. */
export const map_from_entries: (col: Col) => Column = define("map_from_entries", "col");
/** Splits text into a map, at the regular expressions in two columns. */
export const str_to_map: (text: Col, pairDelim?: Col | { pairDelim?: Col; keyValueDelim?: Col }, keyValueDelim?: Col) => Column =
  define("str_to_map", "text pairDelim? keyValueDelim?", { defaults: { pairDelim: ",", keyValueDelim: ":" } });
/** A row for each element of an array or entry of a map. */
export const explode: (col: Col) => Column = define("explode", "col");
/** A row for each element of an array or entry of a map, or one row of nulls if there is none. */
export const explode_outer: (col: Col) => Column = define("explode_outer", "col");
/** As `explode`, with the position from 0 first. */
export const posexplode: (col: Col) => Column = define("posexplode", "col");
/** As `explode_outer`, with the position from 0 first. */
export const posexplode_outer: (col: Col) => Column = define("posexplode_outer", "col");
/** A row for each struct of an array, with its fields as columns. */
export const inline: (col: Col) => Column = define("inline", "col");
/** A row for each struct of an array, with its fields as columns, or one row of nulls. */
export const inline_outer: (col: Col) => Column = define("inline_outer", "col");
/** Deals the values after the first into as many rows as the first says. */
export const stack: (...cols: Many<Col>) => Column = define("stack", "cols...");
