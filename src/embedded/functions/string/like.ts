import { SparkError } from "../../../plan/errors.js";
import { BOOLEAN, STRING } from "../../../plan/types.js";
import { once } from "../../ir/bind.js";
import { constant, fragment, list, script, sql } from "../../ir/build.js";
import type { Typed } from "../../ir/typed.js";
import type { FunctionCall, FunctionDefinition } from "../definition.js";
import { known } from "../forms.js";
import { lowerCase } from "./letter-case.js";

const BACKSLASH = "\\";

/** Checks a pattern, and respells it with the backslash as its escape character. */
function standardPattern(pattern: string, escaper: string): string {
  const characters = [...pattern];
  let result = "";
  for (let i = 0; i < characters.length; i++) {
    const escaped = characters[i] === escaper;
    const character: string | undefined = characters[escaped ? ++i : i];
    if (character === undefined)
      throw new SparkError("INVALID_FORMAT.ESC_AT_THE_END", `The pattern '${pattern}' must not end with its escape character.`);
    const isWildcard = character === "%" || character === "_";
    if (escaped && !isWildcard && character !== escaper) {
      const message = `In the pattern '${pattern}', the escape character must not come before '${character}'.`;
      throw new SparkError("INVALID_FORMAT.ESC_IN_THE_MIDDLE", message);
    }
    result += character === BACKSLASH || (escaped && isWildcard) ? BACKSLASH + character : character;
  }
  return result;
}

function like(text: Typed, pattern: Typed, escaper = BACKSLASH): Typed {
  const written = known<string>(pattern);
  if (written !== undefined) {
    const standard = standardPattern(written, escaper);
    // DuckDB turns a pattern into a prefix or substring search only when there is no ESCAPE.
    return sql(BOOLEAN)`${text} LIKE ${standard}${standard.includes(BACKSLASH) ? fragment` ESCAPE ${BACKSLASH}` : fragment``}`;
  }
  const standard = script(STRING, [pattern], (value: string) => standardPattern(value, escaper));
  return sql(BOOLEAN)`CASE WHEN contains(${pattern}, ${escaper}) THEN ${text} LIKE ${standard} ESCAPE ${BACKSLASH}
    ELSE ${text} LIKE ${pattern} END`;
}

function escaperOf({ args }: FunctionCall): string {
  const escaper = args.length > 2 ? known<string>(args[2]) : BACKSLASH;
  if (escaper?.length === 1) return escaper;
  throw new SparkError("INVALID_ESCAPE_CHAR", `The escape character must be a constant of one character, not "${args[2].name}".`);
}

function ilike(call: FunctionCall): Typed {
  const [text, pattern] = call.args;
  const written = known<string>(pattern);
  const lowered = written === undefined ? lowerCase(pattern) : constant(written.toLowerCase(), STRING);
  return like(lowerCase(text), lowered, escaperOf(call));
}

function quantified(name: string): FunctionDefinition {
  const [negated, operator] = [name.startsWith("not"), name.endsWith("any") ? " OR " : " AND "];
  return {
    name,
    params: [STRING, STRING],
    rest: STRING,
    fold: "all",
    display([text, ...patterns], { args }) {
      if (args.slice(1).every((pattern) => known(pattern) !== undefined)) return `${name}(${text})`;
      const terms = patterns.map((pattern) => (negated ? `(NOT ${text} LIKE ${pattern})` : `${text} LIKE ${pattern}`));
      return terms.reduce((left, right) => `(${left}${operator}${right})`);
    },
    resolve: ({ args: [value, ...patterns] }) =>
      once(value, (text) => {
        const tests = patterns.map((pattern) => like(text, pattern));
        const terms = negated ? tests.map((test) => fragment`NOT ${test}`) : tests;
        return sql(BOOLEAN)`${list(terms, operator)}`;
      }),
  };
}

export const likes: FunctionDefinition[] = [
  {
    name: "like",
    params: [STRING, STRING, STRING],
    required: 2,
    fold: [1, 2],
    display: ([text, pattern, escaper = BACKSLASH]) =>
      `${text} LIKE ${pattern}${escaper === BACKSLASH ? "" : ` ESCAPE '${escaper}'`}`,
    resolve: (call) => like(call.args[0], call.args[1], escaperOf(call)),
  },
  {
    name: "ilike",
    params: [STRING, STRING, STRING],
    required: 2,
    fold: [1, 2],
    display: ([text, pattern]) => `ilike(${text}, ${pattern})`,
    resolve: ilike,
  },
  ...["likeany", "likeall", "notlikeany", "notlikeall"].map(quantified),
];
