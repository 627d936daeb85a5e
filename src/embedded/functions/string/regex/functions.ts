/** Functions that take a regular expression. A constant pattern runs in DuckDB wherever that gives Java's answer. */

import { arrayOf, BOOLEAN, INT, STRING } from "../../../../plan/types.js";
import { once } from "../../../ir/bind.js";
import { constant, type Fragment, fragment, list, script, sql } from "../../../ir/build.js";
import { mapElements } from "../../../ir/nested.js";
import type { Typed } from "../../../ir/typed.js";
import { onlyStrings } from "../../checks.js";
import { buildMap } from "../../collection/maps.js";
import { constantArgument, type FunctionCall, type FunctionDefinition, typeMismatch } from "../../definition.js";
import { byDefault, elementAt, known, withDefaults } from "../../forms.js";
import { isAscii } from "../forms.js";
import { LINE_ENDS } from "./classes.js";
import { extractAll, firstPosition, matcherFor, parseReplacement, replaceAll, split } from "./operations.js";
import { hasAnchor, literalText, re2Source, separatorsBesideSpace, setSource } from "./re2.js";
import { canBeEmpty, type Regex } from "./syntax.js";

const STRINGS = arrayOf(STRING, false);
const WHOLE_MATCH = constant(0, INT);
const NO_LIMIT = byDefault(-1, INT);
const LAST_RE2_GROUP = 9;

interface Translated extends Regex {
  readonly source: string;
}

/** `native` where the pattern translates and `native` accepts it, and otherwise `general`. */
function either(
  whole: Typed,
  pattern: Typed,
  native: (text: Typed, regex: Translated) => Fragment | undefined,
  general: (text: Typed) => Typed,
): Typed {
  const written = known<string>(pattern);
  const regex = written === undefined ? undefined : matcherFor(written).regex;
  const source = regex && re2Source(regex.root);
  const fallback = general(whole);
  const unguarded = regex && source !== undefined && native(whole, { ...regex, source });
  if (!unguarded) return fallback;
  const exceptions = (text: Typed): Fragment[] => [
    ...(hasAnchor(regex.root, "boundary", "notBoundary") ? [fragment`NOT ${isAscii(text)}`] : []),
    ...(hasAnchor(regex.root, "lastLineEnd") ? [fragment`regexp_matches(right(${text}, 1), ${setSource(LINE_ENDS)})`] : []),
  ];
  if (exceptions(whole).length === 0) return sql(fallback.type)`${unguarded}`;
  return once(whole, (text) => {
    const usual = native(text, { ...regex, source }) as Fragment;
    return sql(fallback.type)`CASE WHEN ${list(exceptions(text), " OR ")} THEN ${general(text)} ELSE ${usual} END`;
  });
}

function isNativeGroup(group: Typed, { groupCount }: Regex): boolean {
  const index = known<number>(group) ?? -1;
  return index >= 0 && index <= Math.min(groupCount, LAST_RE2_GROUP);
}

function matches({ args: [whole, pattern] }: FunctionCall): Typed {
  return either(
    whole,
    pattern,
    (text, { source }) => fragment`regexp_matches(${text}, ${source})`,
    (text) => script(BOOLEAN, [text, pattern], (s: string, p: string) => matcherFor(p).matches(s, 1).length > 0),
  );
}

function firstGroup(whole: Typed, pattern: Typed, group: Typed): Typed {
  return either(
    whole,
    pattern,
    (text, regex) => (isNativeGroup(group, regex) ? fragment`regexp_extract(${text}, ${regex.source}, ${group})` : undefined),
    (text) =>
      script(STRING, [text, pattern, group], (s: string, p: string, index: number) => extractAll(s, p, index, 1)[0] ?? ""),
  );
}

// The engines step past an empty match differently, so the functions that find every match leave such patterns to TypeScript.

function allGroups(whole: Typed, pattern: Typed, group: Typed): Typed {
  const native = (text: Typed, regex: Translated): Fragment | undefined => {
    if (!isNativeGroup(group, regex) || canBeEmpty(regex.root)) return undefined;
    const found = fragment`regexp_extract_all(${text}, ${regex.source}, ${group})`;
    return known(group) === 0 ? found : fragment`list_transform(${found}, lambda found: coalesce(found, ''))`;
  };
  return either(whole, pattern, native, (text) => script(arrayOf(STRING), [text, pattern, group], extractAll));
}

function replace(call: FunctionCall): Typed {
  const [whole, pattern, replacement, position] = call.args;
  const start = constantArgument<number>(call, 3);
  if (start !== null && start < 1) throw typeMismatch(call, "VALUE_OUT_OF_RANGE", "the position must be at least 1.");
  const written = known<string>(replacement);
  const native = (text: Typed, regex: Translated): Fragment | undefined => {
    const pieces = written === undefined ? undefined : parseReplacement(written, regex);
    if (start !== 1 || !pieces || canBeEmpty(regex.root)) return undefined;
    if (pieces.some((piece) => typeof piece === "number" && piece > LAST_RE2_GROUP)) return undefined;
    const rewrite = pieces.map((piece) => (typeof piece === "number" ? `\\${piece}` : piece.replaceAll("\\", "\\\\")));
    return fragment`regexp_replace(${text}, ${regex.source}, ${rewrite.join("")}, 'g')`;
  };
  return either(whole, pattern, native, (text) => script(STRING, [text, pattern, replacement, position], replaceAll));
}

function splitText(whole: Typed, pattern: Typed, limit: Typed): Typed {
  const most = known<number>(limit);
  const native = (text: Typed, { root, source }: Translated): Fragment | undefined => {
    if (most === undefined) return undefined;
    const literal = literalText(root);
    if (most > 0) return literal ? splitAtMost(text, literal, most) : undefined;
    if (literal || known(pattern) === "") return fragment`string_split(${text}, ${literal ?? ""})`;
    // DuckDB looks for each separator in the rest of the text alone, where anchors would mean something else.
    if (canBeEmpty(root) || hasAnchor(root)) return undefined;
    // Most separators are one space, and a plain split is several times quicker than a match for each of them.
    const others = separatorsBesideSpace(root);
    if (others) return fragment`string_split(regexp_replace(${text}, ${others}, ' ', 'g'), ' ')`;
    return fragment`string_split_regex(${text}, ${source})`;
  };
  return either(whole, pattern, native, (text) => script(STRINGS, [text, pattern, limit], split));
}

function splitAtMost(text: Typed, separator: string, most: number): Fragment {
  const limited = once(sql(STRINGS)`string_split(${text}, ${separator})`, (parts) => {
    const last = fragment`list_aggregate(${parts}[${most}:], 'string_agg', ${separator})`;
    return sql(STRINGS)`CASE WHEN len(${parts}) > ${most} THEN ${parts}[1:${most - 1}] || [${last}] ELSE ${parts} END`;
  });
  return fragment`${limited}`;
}

function stringToMap(call: FunctionCall): Typed {
  const [text, between, within] = onlyStrings(call);
  const halved = mapElements(splitText(text, between, NO_LIMIT), (pair) => splitText(pair, within, constant(2, INT)));
  return once(halved, (pairs) => {
    const side = (position: number): Typed => mapElements(pairs, (pair) => elementAt(pair, fragment`${position}`));
    const map = buildMap(call, side(1), side(2));
    return sql(map.type)`CASE WHEN ${within} IS NOT NULL THEN ${map} END`;
  });
}

export const regexFunctions: FunctionDefinition[] = [
  {
    name: "rlike",
    aliases: ["regexp", "regexp_like"],
    params: [STRING, STRING],
    fold: [1],
    display: (names, { name }) => `${name.toUpperCase()}(${names.join(", ")})`,
    resolve: matches,
  },
  withDefaults([byDefault(1, INT)], {
    name: "regexp_extract",
    params: [STRING, STRING, INT],
    fold: [1, 2],
    resolve: ({ args: [text, pattern, group] }) => firstGroup(text, pattern, group),
  }),
  withDefaults([byDefault(1, INT)], {
    name: "regexp_extract_all",
    params: [STRING, STRING, INT],
    fold: [1, 2],
    resolve: ({ args: [text, pattern, group] }) => allGroups(text, pattern, group),
  }),
  {
    name: "regexp_substr",
    params: [STRING, STRING],
    fold: [1],
    resolve: ({ args: [text, pattern] }) =>
      sql(STRING, { nullable: true })`nullif(${firstGroup(text, pattern, WHOLE_MATCH)}, '')`,
  },
  {
    name: "regexp_count",
    params: [STRING, STRING],
    fold: [1],
    resolve: ({ args: [text, pattern] }) => sql(INT)`CAST(len(${allGroups(text, pattern, WHOLE_MATCH)}) AS INTEGER)`,
  },
  withDefaults([byDefault(0, INT)], {
    name: "regexp_instr",
    params: [STRING, STRING, INT],
    resolve: ({ args }) => script(INT, args, firstPosition),
  }),
  withDefaults([byDefault(1, INT)], {
    name: "regexp_replace",
    params: [STRING, STRING, STRING, INT],
    fold: [1, 2, 3],
    resolve: replace,
  }),
  withDefaults([NO_LIMIT], {
    name: "split",
    params: [STRING, STRING, INT],
    fold: [1, 2],
    resolve: ({ args: [text, pattern, limit] }) => splitText(text, pattern, limit),
  }),
  withDefaults([byDefault(",", STRING), byDefault(":", STRING)], {
    name: "str_to_map",
    params: ["any", "any", "any"],
    fold: [1, 2],
    resolve: stringToMap,
  }),
];
