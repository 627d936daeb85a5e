/** Case mapping. DuckDB maps one character to one; Java also expands (ß to SS) and reads the context (final sigma). */
import { STRING } from "../../../plan/types.js";
import { type Fragment, fragment } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { FunctionDefinition } from "../definition.js";
import { asciiOr } from "./forms.js";

const DIGRAPH_TITLES: Readonly<Record<string, string>> = { ǆ: "ǅ", ǉ: "ǈ", ǌ: "ǋ", ǳ: "ǲ", ŉ: "ʼN" };
const GEORGIAN = /[\u10d0-\u10ff]/;
const IOTA_SUBSCRIPT = "\u0345";

function titleCase(letter: string): string {
  if (GEORGIAN.test(letter)) return letter;
  const [base, ...marks] = letter.normalize("NFD");
  if (marks.includes(IOTA_SUBSCRIPT)) return [base.toUpperCase(), ...marks].join("").normalize("NFC");
  const [first, ...rest] = letter.toUpperCase();
  return DIGRAPH_TITLES[letter.toLowerCase()] ?? first + rest.join("").toLowerCase();
}

function capitalise(word: string, initial: string): string {
  return titleCase(initial) + word.toLowerCase().slice(initial.toLowerCase().length);
}

function capitaliseAscii(text: Typed): Fragment {
  const words = fragment`list_transform(string_split(lower(${text}), ' '), lambda word: upper(left(word, 1)) || substring(word, 2))`;
  return fragment`list_aggregate(${words}, 'string_agg', ' ')`;
}

export function lowerCase(text: Typed): Typed {
  return asciiOr(
    text,
    (ascii) => fragment`lower(${ascii})`,
    (other) => other.toLowerCase(),
  );
}

export const letterCase: FunctionDefinition[] = [
  { name: "lower", aliases: ["lcase"], params: [STRING], resolve: ({ args: [text] }) => lowerCase(text) },
  {
    name: "upper",
    aliases: ["ucase"],
    params: [STRING],
    resolve: ({ args: [text] }) =>
      asciiOr(
        text,
        (ascii) => fragment`upper(${ascii})`,
        (other) => other.toUpperCase(),
      ),
  },
  {
    name: "initcap",
    params: [STRING],
    resolve: ({ args: [text] }) => asciiOr(text, capitaliseAscii, (other) => other.replace(/([^ ])[^ ]*/gu, capitalise)),
  },
];
