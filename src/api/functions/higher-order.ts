/** Functions that take a lambda. It is called once, with columns, to build an expression. */
import type { Column } from "../column.js";
import { type Any, type Col, define } from "./define.js";

/** The array with `f` applied to each element, and if it takes one, its index from 0. */
export const transform: (col: Col, f: (element: Column, index: Column) => Any) => Column = define("transform", "col >f");
/** The elements for which `f` holds. */
export const filter: (col: Col, f: (element: Column, index: Column) => Any) => Column = define("filter", "col >f");
/** Whether `f` holds for any element. */
export const exists: (col: Col, f: (element: Column) => Any) => Column = define("exists", "col >f");
/** Whether `f` holds for every element. */
export const forall: (col: Col, f: (element: Column) => Any) => Column = define("forall", "col >f");
/** Folds an array into one value, and passes that through `finish` if given. */
export const aggregate: (
  col: Col,
  initialValue: Col,
  merge: (total: Column, element: Column) => Any,
  finish?: (total: Column) => Any,
) => Column = define("aggregate", "col initialValue >>merge >finish?");
/** Folds an array into one value, and passes that through `finish` if given. */
export const reduce: typeof aggregate = define("reduce", "col initialValue >>merge >finish?");
/** Sorts the array with nulls last, or by a comparator that gives a negative, zero or positive int. */
export const array_sort: (col: Col, comparator?: (left: Column, right: Column) => Any) => Column = define(
  "array_sort",
  "col >>comparator?",
);
/** Merges two arrays element by element, padding the shorter with nulls. */
export const zip_with: (left: Col, right: Col, f: (left: Column, right: Column) => Any) => Column = define(
  "zip_with",
  "left right >>f",
);
/** The map with each key replaced by what `f` gives. */
export const transform_keys: (col: Col, f: (key: Column, value: Column) => Any) => Column = define("transform_keys", "col >>f");
/** The map with each value replaced by what `f` gives. */
export const transform_values: (col: Col, f: (key: Column, value: Column) => Any) => Column = define(
  "transform_values",
  "col >>f",
);
/** The entries for which `f` holds. */
export const map_filter: (col: Col, f: (key: Column, value: Column) => Any) => Column = define("map_filter", "col >>f");
/** Merges two maps key by key. */
export const map_zip_with: (col1: Col, col2: Col, f: (key: Column, left: Column, right: Column) => Any) => Column = define(
  "map_zip_with",
  "col1 col2 >>>f",
);
