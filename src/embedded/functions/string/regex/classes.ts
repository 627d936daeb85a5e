/** Java's named character classes. */
import { unsupported } from "../../../../plan/errors.js";
import { ANY, type CharSet, charSet, complement, unicodeSet } from "./char-set.js";

export const LINE_ENDS = charSet("\n\r\u0085\u2028\u2029");
export const VERTICAL_SPACE = charSet("\n-\r\u0085\u2028\u2029");
const HORIZONTAL_SPACE = charSet(" \t\u00a0\u1680\u180e\u2000-\u200a\u202f\u205f\u3000");

/** Each class in ASCII and, for the flag `U`, in Unicode. */
const POSIX: ReadonlyMap<string, readonly [ascii: string, unicode: string]> = new Map([
  ["Lower", ["a-z", "\\p{Lowercase}"]],
  ["Upper", ["A-Z", "\\p{Uppercase}"]],
  ["ASCII", ["\0-\x7f", "\\p{ASCII}"]],
  ["Alpha", ["a-zA-Z", "\\p{Alphabetic}"]],
  ["Digit", ["0-9", "\\p{Nd}"]],
  ["Alnum", ["a-zA-Z0-9", "\\p{Alphabetic}\\p{Nd}"]],
  ["Punct", ["!-/:-@[-`{-~", "\\p{P}"]],
  ["Graph", ["!-~", "^\\p{Z}\\p{Cc}\\p{Cs}\\p{Cn}"]],
  ["Print", [" -~", "^\\p{Zl}\\p{Zp}\\p{Cc}\\p{Cs}\\p{Cn}"]],
  ["Blank", [" \t", "\\p{Zs}\\t"]],
  ["Cntrl", ["\0-\x1f\x7f", "\\p{Cc}"]],
  ["XDigit", ["0-9a-fA-F", "\\p{Nd}\\p{Hex_Digit}"]],
  ["Space", ["\t-\r ", "\\p{White_Space}"]],
  ["Word", ["a-zA-Z0-9_", "\\p{Alphabetic}\\p{M}\\p{Nd}\\p{Pc}\\p{Join_Control}"]],
]);

/** What may follow `Is` or `java`, beside the POSIX names, categories and scripts. */
const PROPERTIES: ReadonlyMap<string, string> = new Map([
  ["alphabetic", "\\p{Alphabetic}"],
  ["letter", "\\p{L}"],
  ["letterordigit", "\\p{L}\\p{Nd}"],
  ["ideographic", "\\p{Ideographic}"],
  ["lowercase", "\\p{Lowercase}"],
  ["uppercase", "\\p{Uppercase}"],
  ["titlecase", "\\p{Lt}"],
  ["punctuation", "\\p{P}"],
  ["control", "\\p{Cc}"],
  ["whitespace", "\\p{White_Space}"],
  ["white_space", "\\p{White_Space}"],
  ["assigned", "\\p{Assigned}"],
  ...[...POSIX].map(([name, [, unicode]]) => [name.toLowerCase(), unicode] as const),
]);

/** The one Unicode block in common use: it strips accents. JavaScript knows none. */
const ACCENTS_BLOCK = /^In_?Combining[ _]?Diacritical[ _]?Marks$/i;

function posixClass(name: string, unicode: boolean): CharSet | undefined {
  const spellings = POSIX.get(name);
  return spellings && (unicode ? unicodeSet(spellings[1]) : charSet(spellings[0]));
}

export function wordCharacters(unicode: boolean): CharSet {
  return posixClass("Word", unicode) as CharSet;
}

/** The class that a letter after a backslash stands for. */
export function escapedClass(letter: string, unicode: boolean): CharSet | undefined {
  const lower = letter.toLowerCase();
  const posix = { d: "Digit", s: "Space", w: "Word" }[lower];
  const set = posix ? posixClass(posix, unicode) : { h: HORIZONTAL_SPACE, v: VERTICAL_SPACE }[lower];
  return set && letter !== lower ? complement(set) : set;
}

function unicodeProperty(key: "gc" | "sc", value: string): CharSet | undefined {
  if (!(key === "gc" ? /^(?:[A-Z][a-z]?|LC)$/ : /^\w+$/).test(value)) return undefined;
  const spelled = key === "gc" ? value : value.toLowerCase().replace(/(?<=^|_)./g, (initial) => initial.toUpperCase());
  try {
    return unicodeSet(`\\p{${key}=${spelled}}`);
  } catch {
    return undefined;
  }
}

/** The class `\p{name}`, or undefined if Java has none of that name. */
export function propertyClass(name: string, unicode: boolean): CharSet | undefined {
  if (name === "all") return ANY;
  if (ACCENTS_BLOCK.test(name)) return charSet("\u0300-\u036f");
  if (name === "javaWhitespace") return charSet("\t-\r\x1c- \u1680\u2000-\u2006\u2008-\u200a\u2028\u2029\u205f\u3000");
  const [, prefix = "", rest] = /^(Is|In|java|\w+=)?(.*)$/s.exec(name) as RegExpExecArray;
  if (prefix === "") return posixClass(name, unicode) ?? unicodeProperty("gc", name);
  if (/^(sc|script)=/i.test(prefix)) return unicodeProperty("sc", rest);
  if (/^(gc|general_category)=/i.test(prefix)) return unicodeProperty("gc", rest);
  const members = prefix === "Is" || prefix === "java" ? PROPERTIES.get(rest.toLowerCase()) : undefined;
  const set = members ? unicodeSet(members) : prefix === "Is" && (unicodeProperty("gc", rest) ?? unicodeProperty("sc", rest));
  if (set) return set;
  throw unsupported(`The character class \\p{${name}}`, "Check its name, or list its characters as a range in brackets.");
}
