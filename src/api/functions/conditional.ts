/** Nulls, conditions and facts about the session. */
import type { Many } from "../arguments.js";
import type { Column } from "../column.js";
import { type Col, define, type Val } from "./define.js";

/** The first value that is not null. */
export const coalesce: (...cols: Many<Col>) => Column = define("coalesce", "cols...");
/** The largest value, skipping nulls. */
export const greatest: (...cols: Many<Col>) => Column = define("greatest", "cols...");
/** The smallest value, skipping nulls. */
export const least: (...cols: Many<Col>) => Column = define("least", "cols...");
/** Whether the value is NaN. */
export const isnan: (col: Col) => Column = define("isnan", "col");
/** Whether the value is null. */
export const isnull: (col: Col) => Column = define("isnull", "col");
/** Whether the value is not null. */
export const isnotnull: (col: Col) => Column = define("isnotnull", "col");
/** `col1`, or `col2` where that is NaN. */
export const nanvl: (col1: Col, col2: Col) => Column = define("nanvl", "col1 col2");
/** `col1`, or `col2` where that is null. */
export const nvl: (col1: Col, col2: Col) => Column = define("nvl", "col1 col2");
/** `col1`, or `col2` where that is null. */
export const ifnull: typeof nvl = define("ifnull", "col1 col2");
/** `col2` where `col1` is not null, and `col3` elsewhere. */
export const nvl2: (col1: Col, col2: Col, col3: Col) => Column = define("nvl2", "col1 col2 col3");
/** `col1`, or null where it equals `col2`. */
export const nullif: (col1: Col, col2: Col) => Column = define("nullif", "col1 col2");
/** The value, with null for 0. */
export const nullifzero: (col: Col) => Column = define("nullifzero", "col");
/** The value, with 0 for null. */
export const zeroifnull: (col: Col) => Column = define("zeroifnull", "col");
/** Equality under which null equals null. */
export const equal_null: (col1: Col, col2: Col) => Column = define("equal_null", "col1 col2");
/** The opposite of a condition. */
export const not: (col: Col) => Column = define("not", "col");
/** Null where the condition holds; fails the query elsewhere. */
export const assert_true: (col: Col, errMsg?: Val<string>) => Column = define("assert_true", "col 'errMsg?");
/** Fails the query with this message. */
export const raise_error: (errMsg: Val<string>) => Column = define("raise_error", "'errMsg");
/** The name of the value's type. */
const typeOf: (col: Col) => Column = define("typeof", "col");

export { typeOf as typeof };

/** The path of the file that the row came from. */
export const input_file_name: () => Column = define("input_file_name");
/** The offset of the block that the row came from. */
export const input_file_block_start: () => Column = define("input_file_block_start");
/** The length of the block that the row came from. */
export const input_file_block_length: () => Column = define("input_file_block_length");
/** A unique, rising number for each row; there may be gaps. */
export const monotonically_increasing_id: () => Column = define("monotonically_increasing_id");
/** The same as `monotonically_increasing_id`. */
export const monotonicallyIncreasingId: typeof monotonically_increasing_id = monotonically_increasing_id;
/** The number of the row's partition. */
export const spark_partition_id: () => Column = define("spark_partition_id");
/** The name of the current catalog. */
export const current_catalog: () => Column = define("current_catalog");
/** The name of the current database. */
export const current_database: () => Column = define("current_database");
/** The name of the current database. */
export const current_schema: typeof current_database = define("current_schema");
/** The name of the current user. */
export const current_user: () => Column = define("current_user");
/** The name of the current user. */
export const user: typeof current_user = define("user");
/** The name of the current user. */
export const session_user: typeof current_user = define("session_user");
/** Spark's version. */
export const version: () => Column = define("version");
/** A random UUID, as text. */
export const uuid: (seed?: Val<number> | { seed?: Val<number> }) => Column = define("uuid", "'seed?");
