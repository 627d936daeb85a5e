/** How alike two strings are. */

import { DOUBLE, INT, STRING } from "../../../plan/types.js";
import { once } from "../../ir/bind.js";
import { script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import { editDistance } from "../../suggest.js";
import { onlyStrings } from "../checks.js";
import type { FunctionCall, FunctionDefinition } from "../definition.js";
import { isAscii } from "./forms.js";

/** The code of each letter from A to Z. A vowel (0) separates equal codes; H and W (7) do not. */
const SOUNDEX_CODES = "01230127022455012623017202";
const WINKLER_PREFIX = 4;
const WINKLER_WEIGHT = 0.1;

function levenshtein({ args: [left, right, limit] }: FunctionCall): Typed {
  // DuckDB counts bytes.
  const distance = sql(INT)`CASE WHEN ${isAscii(left)} AND ${isAscii(right)} THEN CAST(levenshtein(${left}, ${right}) AS INTEGER)
    ELSE ${script(INT, [left, right], editDistance)} END`;
  if (!limit) return distance;
  return once(distance, (edits) => sql(INT)`CASE WHEN ${edits} <= ${limit} THEN ${edits} WHEN ${edits} > ${limit} THEN -1 END`);
}

function jaroWinkler(left: string, right: string): number {
  if (left === right) return 1;
  const reach = Math.max(Math.floor(Math.max(left.length, right.length) / 2) - 1, 0);
  const taken = new Set<number>();
  const matched = left.split("").filter((unit, i) => {
    let at = right.indexOf(unit, i - reach);
    while (taken.has(at)) at = right.indexOf(unit, at + 1);
    return at >= 0 && at <= i + reach && taken.add(at);
  });
  const count = matched.length;
  if (count === 0) return 0;
  const misplaced = [...taken].sort((a, b) => a - b).filter((at, i) => right[at] !== matched[i]).length;
  const jaro = (count / left.length + count / right.length + (count - misplaced / 2) / count) / 3;
  let prefix = 0;
  while (prefix < WINKLER_PREFIX && left[prefix] === right[prefix]) prefix++;
  return jaro + prefix * WINKLER_WEIGHT * (1 - jaro);
}

function soundex(text: string): string {
  if (!/^[a-zA-Z]/.test(text)) return text;
  const codeOf = (character: string): string =>
    /[a-zA-Z]/.test(character) ? SOUNDEX_CODES[character.toUpperCase().charCodeAt(0) - 65] : "0";
  let result = text[0].toUpperCase();
  let previous = codeOf(text[0]);
  for (const code of [...text.slice(1)].map(codeOf)) {
    if (code === "7") continue;
    if (code !== "0" && code !== previous) result += code;
    previous = code;
  }
  return result.padEnd(4, "0").slice(0, 4);
}

export const similarity: FunctionDefinition[] = [
  { name: "levenshtein", params: [STRING, STRING, INT], required: 2, resolve: levenshtein },
  { name: "jaro_winkler_similarity", params: [STRING, STRING], resolve: ({ args }) => script(DOUBLE, args, jaroWinkler) },
  { name: "soundex", params: ["any"], resolve: (call) => script(STRING, onlyStrings(call), soundex) },
];
