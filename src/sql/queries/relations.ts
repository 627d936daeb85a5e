import { unsupported } from "../../plan/errors.js";
import type { Join, JoinType, Plan } from "../../plan/plan.js";
import { argument, functionName } from "../expressions/calls.js";
import { atInterval, intervalLiteral } from "../expressions/intervals.js";
import { atClause, atQuery, atTableAlias, atWatermark } from "../lookahead.js";
import { identifier, identifierList, qualifiedName } from "../names.js";
import { optionList } from "../options.js";
import type { Parser } from "../parser.js";
import { reshaped, sampling } from "./reshape.js";

/** Spark's name for a subquery without an alias. */
const ANONYMOUS = "__auto_generated_subquery_name";

const JOIN_WORDS: readonly (readonly [string[], JoinType])[] = (
  [
    ["JOIN", "inner"],
    ["INNER JOIN", "inner"],
    ["CROSS JOIN", "cross"],
    ["LEFT JOIN", "left"],
    ["LEFT OUTER JOIN", "left"],
    ["RIGHT JOIN", "right"],
    ["RIGHT OUTER JOIN", "right"],
    ["FULL JOIN", "full"],
    ["FULL OUTER JOIN", "full"],
    ["SEMI JOIN", "semi"],
    ["LEFT SEMI JOIN", "semi"],
    ["ANTI JOIN", "anti"],
    ["LEFT ANTI JOIN", "anti"],
  ] as const
).map(([words, type]) => [words.split(" "), type]);

function aliased(parser: Parser, input: Plan, fallback?: string): Plan {
  if (!parser.accept("AS") && !atTableAlias(parser)) return fallback ? { kind: "alias", input, name: fallback } : input;
  const name = identifier(parser);
  return parser.at("(") ? { kind: "alias", input, name, columns: identifierList(parser) } : { kind: "alias", input, name };
}

/** What follows VALUES. */
export function inlineTable(parser: Parser): Plan {
  const rows = parser.list(() => parser.membersOf(parser.expression()));
  const table = aliased(parser, { kind: "values", rows });
  const named = table.kind === "alias" ? table.columns?.length : undefined;
  if (!named || named === rows[0].length) return table;
  throw parser.error("INVALID_INLINE_TABLE.NUM_COLUMNS_MISMATCH", `VALUES has ${rows[0].length} columns, but ${named} names.`);
}

/** `WATERMARK column DELAY OF INTERVAL …`. */
function watermarked(parser: Parser, input: Plan): Plan {
  if (!atWatermark(parser)) return input;
  parser.next();
  const column = parser.peek().text;
  parser.word();
  parser.expect("DELAY", "OF");
  if (!atInterval(parser)) throw parser.unexpected("an interval");
  const { type, value } = intervalLiteral(parser);
  return { kind: "watermark", input, column, delay: `${value} ${type.kind === "yearMonthInterval" ? "months" : "microseconds"}` };
}

function namedRelation(parser: Parser): Plan {
  if (parser.at("STREAM", "(") || (parser.at("STREAM") && parser.atIdentifier(1) && parser.key(2) === "WATERMARK")) {
    parser.next();
    const name = parser.at("(") ? parser.parenthesized(() => qualifiedName(parser)) : qualifiedName(parser);
    return { kind: "table", name, streaming: true };
  }
  if (parser.atString()) {
    throw parser.error("PARSE_SYNTAX_ERROR", "Syntax error: to read a file, name its format, as in json.`path`.");
  }
  if (atClause(parser) && parser.atIdentifier(1)) throw parser.unexpected("a table");
  const name = qualifiedName(parser);
  if (parser.at("(")) {
    const args = parser.parenthesized(() => (parser.at(")") ? [] : parser.list(() => argument(parser))));
    return { kind: "tableFunction", name: functionName(name), args };
  }
  const timeTravel = parser.at("FOR") ? 1 : 0;
  if (parser.key(timeTravel + 1) === "AS" && parser.key(timeTravel + 2) === "OF") throw unsupported("Time travel (AS OF)");
  if (!parser.at("WITH", "(")) return { kind: "table", name };
  parser.next();
  return { kind: "table", name, options: optionList(parser) };
}

function relationPrimary(parser: Parser): Plan {
  if (parser.at("VALUES") && atQuery(parser)) {
    parser.next();
    return inlineTable(parser);
  }
  const isSubquery = parser.at("(") && atQuery(parser, 1);
  let input: Plan;
  if (isSubquery) input = parser.parenthesized(() => parser.query());
  else if (parser.at("(")) input = parser.parenthesized(() => parser.nested(() => extended(parser, relationPrimary(parser))));
  else input = namedRelation(parser);
  if (input.kind === "tableFunction" && !isSubquery && parser.at("TABLESAMPLE", "(")) throw parser.unexpected("an alias");
  const sample = sampling(parser);
  return aliased(parser, sample(watermarked(parser, input)), isSubquery ? ANONYMOUS : undefined);
}

function joinCriteria(parser: Parser): Pick<Join, "condition" | "using"> {
  if (parser.accept("ON")) return { condition: parser.expression() };
  return parser.accept("USING") ? { using: identifierList(parser) } : {};
}

/** Takes one join, if one follows. */
export function joined(parser: Parser, left: Plan): Plan | undefined {
  const token = parser.peek();
  const natural = parser.accept("NATURAL");
  const type = JOIN_WORDS.find(([words]) => parser.accept(...words))?.[1];
  if (!type) {
    if (natural) throw parser.unexpected("'JOIN'");
    return undefined;
  }
  const lateral = parser.accept("LATERAL");
  const right = relationPrimary(parser);
  const criteria = natural ? { using: "natural" as const } : joinCriteria(parser);
  if (natural && (lateral || type === "cross")) {
    throw parser.error("INCOMPATIBLE_JOIN_TYPES", `A NATURAL join cannot also be ${lateral ? "LATERAL" : "CROSS"}.`, token);
  }
  if (natural && (type === "semi" || type === "anti")) {
    throw parser.error("UNSUPPORTED_JOIN_TYPE", `A NATURAL join cannot be ${type}. Name its columns with USING.`, token);
  }
  if (lateral && criteria.using)
    throw parser.error("UNSUPPORTED_FEATURE.LATERAL_JOIN_USING", "A LATERAL join takes ON, not USING.", token);
  if (lateral && !["inner", "cross", "left"].includes(type)) {
    throw parser.error("INVALID_LATERAL_JOIN_TYPE", "A LATERAL join must be INNER, CROSS or LEFT.", token);
  }
  return { kind: "join", left, right, type, ...criteria, ...(lateral && { lateral }) };
}

function extended(parser: Parser, first: Plan): Plan {
  let plan = first;
  for (;;) {
    const next = joined(parser, plan) ?? reshaped(parser, plan);
    if (!next) return plan;
    plan = next;
  }
}

/** What follows FROM. As in Spark, a comma binds as tightly as JOIN. */
export function fromClause(parser: Parser): Plan {
  parser.accept("LATERAL");
  let left = extended(parser, relationPrimary(parser));
  while (parser.accept(",")) {
    const lateral = parser.accept("LATERAL");
    left = extended(parser, { kind: "join", left, right: relationPrimary(parser), type: "inner", ...(lateral && { lateral }) });
  }
  return left;
}
