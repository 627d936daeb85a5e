import type { Options } from "../plan/plan.js";
import type { Cursor } from "./cursor.js";
import { stringValue } from "./lexer.js";

function optionKey(cursor: Cursor): string {
  if (cursor.atString()) return stringToken(cursor);
  let key = cursor.word();
  while (cursor.accept(".")) key += `.${cursor.word()}`;
  return key;
}

/** One string alone: in `'key' 'value'` the two must not be joined. */
function stringToken(cursor: Cursor): string {
  return stringValue(cursor.next());
}

function optionValue(cursor: Cursor): string {
  if (cursor.atString()) return cursor.string();
  const sign = cursor.accept("-") ? "-" : "";
  if (cursor.peek().kind === "number") return sign + cursor.next().text;
  if (sign === "" && (cursor.at("TRUE") || cursor.at("FALSE"))) return cursor.next().key.toLowerCase();
  throw cursor.unexpected("a string, a number, TRUE or FALSE");
}

/** `(key = 'value', other.key 2)`. */
export function optionList(cursor: Cursor): Options {
  const entries = cursor.parenthesizedList(() => {
    const key = optionKey(cursor).toLowerCase();
    cursor.accept("=");
    return [key, optionValue(cursor)];
  });
  return Object.fromEntries(entries);
}
