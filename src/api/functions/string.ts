/** Text and URLs. Positions count from 1. */
import type { Many } from "../arguments.js";
import type { Column } from "../column.js";
import { type Col, define, type Num, randomSeed, type Val } from "./define.js";

/** The text in upper case. */
export const upper: (col: Col) => Column = define("upper", "col");
/** The text in upper case. */
export const ucase: typeof upper = define("ucase", "col");
/** The text in lower case. */
export const lower: (col: Col) => Column = define("lower", "col");
/** The text in lower case. */
export const lcase: typeof lower = define("lcase", "col");
/** The text with only each word's first letter in upper case. */
export const initcap: (col: Col) => Column = define("initcap", "col");
/** The number of characters. */
export const length: (col: Col) => Column = define("length", "col");
/** The number of characters. */
export const char_length: typeof length = define("char_length", "col");
/** The number of characters. */
export const character_length: typeof length = define("character_length", "col");
/** The number of bytes. */
export const octet_length: (col: Col) => Column = define("octet_length", "col");
/** The number of bits. */
export const bit_length: (col: Col) => Column = define("bit_length", "col");
/** The code of the first character. */
export const ascii: (col: Col) => Column = define("ascii", "col");
/** The character with this code, modulo 256. */
export const char: (col: Num) => Column = define("char", "col");
/** The character with this code, modulo 256. */
export const chr: typeof char = define("chr", "col");
/** The bytes as Base64 text. */
export const base64: (col: Col) => Column = define("base64", "col");
/** The bytes as Base32 text. */
export const to_base32: (col: Col) => Column = define("to_base32", "col");
/** The bytes that Base64 text stands for. */
export const unbase64: (col: Col) => Column = define("unbase64", "col");
/** The bytes that Base32 text stands for. */
export const from_base32: (col: Col) => Column = define("from_base32", "col");
/** Converts text to bytes in a character set such as `UTF-8`. */
export const encode: (col: Col, charset: Val<string>) => Column = define("encode", "col 'charset");
/** Converts bytes to text in a character set such as `UTF-8`. */
export const decode: (col: Col, charset: Val<string>) => Column = define("decode", "col 'charset");
/** Removes spaces, or the characters of the column `trim`, from both ends. */
export const trim: (col: Col, trim?: Col) => Column = define("trim", "col trim?", { reversed: true });
/** Removes spaces, or the characters of the column `trim`, from the start. */
export const ltrim: (col: Col, trim?: Col) => Column = define("ltrim", "col trim?", { reversed: true });
/** Removes spaces, or the characters of the column `trim`, from the end. */
export const rtrim: (col: Col, trim?: Col) => Column = define("rtrim", "col trim?", { reversed: true });
/** Removes spaces, or the characters of the column `trim`, from both ends. */
export const btrim: (str: Col, trim?: Col) => Column = define("btrim", "str trim?");
/** Pads the text at its start to `len` characters, or cuts it to that. */
export const lpad: (col: Col, len: Val<number>, pad: Val<string>) => Column = define("lpad", "col 'len 'pad");
/** Pads the text at its end to `len` characters, or cuts it to that. */
export const rpad: (col: Col, len: Val<number>, pad: Val<string>) => Column = define("rpad", "col 'len 'pad");
/** Joins texts, bytes or arrays; null if any is null. */
export const concat: (...cols: Many<Col>) => Column = define("concat", "cols...");
/** Joins texts, or arrays of them, with a separator, skipping nulls. */
export const concat_ws: (sep: Val<string>, ...cols: Many<Col>) => Column = define("concat_ws", "'sep cols...");
/** Fills a Java format such as `"%d %s"`. */
export const format_string: (format: Val<string>, ...cols: Many<Col>) => Column = define("format_string", "'format cols...");
/** As `format_string`, with the format in a column. */
export const printf: (format: Col, ...cols: Many<Col>) => Column = define("printf", "format cols...");
/** The number with thousands separators and `d` decimal places. */
export const format_number: (col: Col, d: Val<number>) => Column = define("format_number", "col 'd");
/** `len` characters from `pos`, counted from 1, or from the end if negative. */
export const substring: (str: Col, pos: Num, len: Num) => Column = define("substring", "str pos len");
/** The characters from `pos`, counted from 1: `len` of them, or all. */
export const substr: (str: Col, pos: Num, len?: Num) => Column = define("substr", "str pos len?");
/** The text before the `count`th delimiter, or after it counting from the end if negative. */
export const substring_index: (str: Col, delim: Val<string>, count: Val<number>) => Column = define(
  "substring_index",
  "str 'delim 'count",
);
/** The first `len` characters. */
export const left: (str: Col, len: Num) => Column = define("left", "str len");
/** The last `len` characters. */
export const right: (str: Col, len: Num) => Column = define("right", "str len");
/** Writes `replace` over `len` characters from `pos`; by default over as many as it has. */
export const overlay: (src: Col, replace: Col, pos: Num, len?: Num) => Column = define("overlay", "src replace pos len?", {
  defaults: { len: -1 },
});
/** Where `substr` first occurs, counted from 1, or 0. */
export const instr: (
  str: Col,
  substr: Val<string>,
  start?: Val<number> | { start?: Val<number>; occurrence?: Val<number> },
  occurrence?: Val<number>,
) => Column = define("instr", "str 'substr 'start? 'occurrence?", { fillers: { start: 1 } });
/** Where `substr` first occurs from `pos` on, counted from 1, or 0. */
export const locate: (substr: Val<string>, str: Col, pos?: Val<number>) => Column = define("locate", "'substr str 'pos?", {
  defaults: { pos: 1 },
});
/** Where the column `substr` first occurs, counted from 1, or 0. */
export const position: (substr: Col, str: Col, start?: Num) => Column = define("position", "substr str start?");
/** The place of `str` in a comma-separated list, counted from 1, or 0. */
export const find_in_set: (str: Col, str_array: Col) => Column = define("find_in_set", "str str_array");
/** Whether `str` contains the column `other`. */
export const contains: (str: Col, other: Col) => Column = define("contains", "str other");
/** Whether `str` begins with the column `other`. */
export const startswith: (str: Col, other: Col) => Column = define("startswith", "str other");
/** Whether `str` ends with the column `other`. */
export const endswith: (str: Col, other: Col) => Column = define("endswith", "str other");
/** SQL's `LIKE` with the pattern in a column, heeding letter case. */
export const like: (str: Col, pattern: Col, escapeChar?: Col) => Column = define("like", "str pattern escapeChar?");
/** SQL's `LIKE` with the pattern in a column, ignoring letter case. */
export const ilike: (str: Col, pattern: Col, escapeChar?: Col) => Column = define("ilike", "str pattern escapeChar?");
/** Whether the Java regular expression in the column `regexp` matches anywhere. */
export const rlike: (str: Col, regexp: Col) => Column = define("rlike", "str regexp");
/** Whether the Java regular expression in the column `regexp` matches anywhere. */
export const regexp: typeof rlike = define("regexp", "str regexp");
/** Whether the Java regular expression in the column `regexp` matches anywhere. */
export const regexp_like: typeof rlike = define("regexp_like", "str regexp");
/** The number of matches of the regular expression in the column `regexp`. */
export const regexp_count: (str: Col, regexp: Col) => Column = define("regexp_count", "str regexp");
/** The first match of the regular expression in the column `regexp`. */
export const regexp_substr: (str: Col, regexp: Col) => Column = define("regexp_substr", "str regexp");
/** Group `idx` of the first match of a Java regular expression, or empty text. */
export const regexp_extract: (str: Col, pattern: Val<string>, idx: Val<number>) => Column = define(
  "regexp_extract",
  "str 'pattern 'idx",
);
/** Group `idx`, by default 1, of every match of the column `regexp`. Use `lit` for a fixed pattern. */
export const regexp_extract_all: (str: Col, regexp: Col, idx?: Num) => Column = define("regexp_extract_all", "str regexp idx?");
/** Where the column `regexp` first matches, counted from 1, or 0. */
export const regexp_instr: (str: Col, regexp: Col, idx?: Num) => Column = define("regexp_instr", "str regexp idx?");
/** Replaces every match of a Java regular expression. `$1` is the first group. */
export const regexp_replace: (str: Col, pattern: Val<string>, replacement: Val<string>, position?: Val<number>) => Column =
  define("regexp_replace", "str 'pattern 'replacement 'position?");
/** Replaces the column `search` by the column `replace`, or removes it. */
export const replace: (src: Col, search: Col, replace?: Col) => Column = define("replace", "src search replace?");
/** Replaces each character of `matching` by the one at its place in `replace`. */
export const translate: (srcCol: Col, matching: Val<string>, replace: Val<string>) => Column = define(
  "translate",
  "srcCol 'matching 'replace",
);
/** Splits at a Java regular expression, into at most `limit` parts if that is above 0. */
export const split: (str: Col, pattern: Val<string>, limit?: Num | { limit?: Num }) => Column = define(
  "split",
  "str 'pattern limit?",
  { defaults: { limit: -1 } },
);
/** One part of the text split at the column `delimiter`, counted from 1. */
export const split_part: (src: Col, delimiter: Col, partNum: Num) => Column = define("split_part", "src delimiter partNum");
/** Splits text into sentences, each an array of words. */
export const sentences: (str: Col, language?: Col | { language?: Col; country?: Col }, country?: Col) => Column = define(
  "sentences",
  "str language? country?",
  { defaults: { language: "", country: "" } },
);
/** The text `n` times over. */
export const repeat: (col: Col, n: Num) => Column = define("repeat", "col n");
/** The text or the array backwards. */
export const reverse: (col: Col) => Column = define("reverse", "col");
/** The input that the first one numbers, counted from 1. */
export const elt: (...inputs: Many<Col>) => Column = define("elt", "inputs...");
/** The edit distance, or -1 if it is above `threshold`. */
export const levenshtein: (left: Col, right: Col, threshold?: Val<number>) => Column = define(
  "levenshtein",
  "left right 'threshold?",
);
/** How alike two texts are, from 0 to 1. */
export const jaro_winkler_similarity: (left: Col, right: Col) => Column = define("jaro_winkler_similarity", "left right");
/** The four-character code of how a name sounds. */
export const soundex: (col: Col) => Column = define("soundex", "col");
/** Hides letters and digits behind fixed characters. */
export const mask: (
  col: Col,
  upperChar?: Col | Partial<Record<"upperChar" | "lowerChar" | "digitChar" | "otherChar", Col>>,
  lowerChar?: Col,
  digitChar?: Col,
  otherChar?: Col,
) => Column = define("mask", "col upperChar? lowerChar? digitChar? otherChar?", {
  defaults: { upperChar: "X", lowerChar: "x", digitChar: "n", otherChar: null },
});
/** The text as a SQL string literal. */
export const quote: (col: Col) => Column = define("quote", "col");
/** Random letters and digits. */
export const randstr: (length: Val<number>, seed?: Val<number> | { seed?: Val<number> }) => Column = define(
  "randstr",
  "'length 'seed?",
  { defaults: { seed: randomSeed } },
);
/** Writes a number, a time or bytes in the format that a column gives, such as `lit("999.99")`. */
export const to_char: (col: Col, format: Col) => Column = define("to_char", "col format");
/** Writes a number, a time or bytes in the format that a column gives, such as `lit("999.99")`. */
export const to_varchar: typeof to_char = define("to_varchar", "col format");
/** Reads a decimal in the format that a column gives. */
export const to_number: (col: Col, format: Col) => Column = define("to_number", "col format");
/** Reads a decimal in the format that a column gives, or gives null. */
export const try_to_number: (col: Col, format: Col) => Column = define("try_to_number", "col format");
/** Reads text as `hex` (the default), `base64` or `utf-8` bytes. */
export const to_binary: (col: Col, format?: Col | { format?: Col }) => Column = define("to_binary", "col format?");
/** Reads text as `hex` (the default), `base64` or `utf-8` bytes, or gives null. */
export const try_to_binary: (col: Col, format?: Col | { format?: Col }) => Column = define("try_to_binary", "col format?");
/** Whether the text is well-formed UTF-8. */
export const is_valid_utf8: (str: Col) => Column = define("is_valid_utf8", "str");
/** The text; for ill-formed UTF-8 with replacement characters. */
export const make_valid_utf8: (str: Col) => Column = define("make_valid_utf8", "str");
/** The text; for ill-formed UTF-8 an error. */
export const validate_utf8: (str: Col) => Column = define("validate_utf8", "str");
/** The text; for ill-formed UTF-8 null. */
export const try_validate_utf8: (str: Col) => Column = define("try_validate_utf8", "str");
/** Marks text to be compared by a collation. */
export const collate: (col: Col, collation: Val<string>) => Column = define("collate", "col 'collation");
/** The name of the text's collation. */
export const collation: (col: Col) => Column = define("collation", "col");
/** A part of a URL, such as `lit("HOST")`, or one key of its `QUERY`. A bad URL is an error. */
export const parse_url: (url: Col, partToExtract: Col, key?: Col) => Column = define("parse_url", "url partToExtract key?");
/** A part of a URL, such as `lit("HOST")`, or one key of its `QUERY`. A bad URL is null. */
export const try_parse_url: (url: Col, partToExtract: Col, key?: Col) => Column = define(
  "try_parse_url",
  "url partToExtract key?",
);
/** Encodes text as a form field. */
export const url_encode: (str: Col) => Column = define("url_encode", "str");
/** Decodes a form field. */
export const url_decode: (str: Col) => Column = define("url_decode", "str");
/** Decodes a form field, or gives null. */
export const try_url_decode: (str: Col) => Column = define("try_url_decode", "str");
/** The same as `length`, under another column name. */
export const len: (col: Col) => Column = define("len", "col");
/** Text of `n` spaces. */
export const space: (n: Num) => Column = define("space", "n");
/** Whether a string of digits passes the Luhn check, as card numbers do. */
export const luhn_check: (col: Col) => Column = define("luhn_check", "col");
