/** The clauses that change the shape of the relation before them: PIVOT, UNPIVOT, LATERAL VIEW and TABLESAMPLE. */
import { unsupported } from "../../plan/errors.js";
import type { Expression } from "../../plan/expression.js";
import type { Plan, Unpivot } from "../../plan/plan.js";
import { functionName } from "../expressions/calls.js";
import { namedExpression, withoutAlias } from "../expressions/items.js";
import { atTableAlias } from "../lookahead.js";
import { identifier, identifierList, qualifiedName } from "../names.js";
import type { Parser } from "../parser.js";

function column(parser: Parser): Expression {
  return { kind: "attribute", parts: qualifiedName(parser) };
}

function columns(parser: Parser): Expression[] {
  return parser.at("(") ? parser.parenthesizedList(() => column(parser)) : [column(parser)];
}

function optionalAlias(parser: Parser): string | undefined {
  return parser.accept("AS") || atTableAlias(parser) ? identifier(parser) : undefined;
}

function pivotValue(parser: Parser): Expression {
  const item = namedExpression(parser);
  const members = parser.rows.get(withoutAlias(item));
  if (!members) return item;
  const child: Expression = { kind: "call", name: "struct", args: members };
  return item.kind === "alias" ? { ...item, child } : child;
}

function pivot(parser: Parser, input: Plan): Plan {
  const aggregates = parser.list(() => {
    const child = parser.expression();
    return parser.accept("AS") || (parser.atIdentifier() && !parser.at("FOR"))
      ? ({ kind: "alias", child, names: [identifier(parser)] } as const)
      : child;
  });
  parser.expect("FOR");
  const pivotColumns = columns(parser);
  parser.expect("IN");
  const values = parser.parenthesizedList(() => pivotValue(parser));
  parser.expect(")");
  return { kind: "pivot", input, aggregates, columns: pivotColumns, values };
}

function unpivot(parser: Parser, input: Plan): Plan {
  const dropNulls = !parser.accept("INCLUDE", "NULLS");
  if (dropNulls) parser.accept("EXCLUDE", "NULLS");
  parser.expect("(");
  const valueNames = parser.at("(") ? identifierList(parser) : [identifier(parser)];
  parser.expect("FOR");
  const variableName = identifier(parser);
  parser.expect("IN");
  const values: Unpivot["values"] = parser.parenthesizedList(() => {
    const group = columns(parser);
    const label = optionalAlias(parser);
    return label === undefined ? { columns: group } : { columns: group, label };
  });
  parser.expect(")");
  const plan: Plan = { kind: "unpivot", input, values, variableName, valueNames, dropNulls };
  const name = optionalAlias(parser);
  return name === undefined ? plan : { kind: "alias", input: plan, name };
}

function lateralView(parser: Parser, input: Plan): Plan {
  const outer = parser.key(1) !== "(" && parser.accept("OUTER");
  const generatorName = functionName(qualifiedName(parser));
  const args = parser.parenthesized(() => (parser.at(")") ? [] : parser.expressions()));
  // Spark reads the AS of `explode(a) AS x` as the relation's name, with the same effect.
  const name = parser.at("AS") ? undefined : identifier(parser);
  const named = parser.accept("AS") || atTableAlias(parser);
  const generator: Expression = { kind: "call", name: generatorName, args };
  return { kind: "lateralView", input, generator, outer, name, columns: named ? parser.list(() => identifier(parser)) : [] };
}

/** Takes a PIVOT, UNPIVOT or LATERAL VIEW clause, if one follows. */
export function reshaped(parser: Parser, input: Plan): Plan | undefined {
  if (parser.accept("PIVOT", "(")) return pivot(parser, input);
  if (parser.accept("UNPIVOT")) return unpivot(parser, input);
  return parser.accept("LATERAL", "VIEW") ? lateralView(parser, input) : undefined;
}

function sampleFraction(parser: Parser): number {
  if (parser.accept("BUCKET")) {
    const buckets = parser.integer();
    parser.expect("OUT", "OF");
    const total = parser.integer();
    if (parser.at("ON")) throw unsupported("TABLESAMPLE (BUCKET … ON …)", "Leave out ON, as Spark also requires.");
    return buckets / total;
  }
  const sign = parser.accept("-") ? -1 : 1;
  const percent = Number(parser.next().text);
  parser.expect("PERCENT");
  return (sign * percent) / 100;
}

/** Takes a TABLESAMPLE clause, if one follows, and returns what applies it. */
export function sampling(parser: Parser): (input: Plan) => Plan {
  if (!parser.accept("TABLESAMPLE", "(")) return (input) => input;
  const token = parser.peek();
  const byFraction = parser.at("BUCKET") || parser.key(parser.at("-") ? 2 : 1) === "PERCENT";
  const size = byFraction ? sampleFraction(parser) : parser.expression();
  if (!byFraction) parser.expect("ROWS");
  parser.expect(")");
  const seed = parser.accept("REPEATABLE") ? parser.parenthesized(() => parser.integer()) : Math.floor(Math.random() * 1000);
  if (typeof size !== "number") return (input) => ({ kind: "limit", input, count: size });
  if (!(size >= 0 && size <= 1))
    throw parser.error("_LEGACY_ERROR_TEMP_0064", "A sample must be between 0 and 100 percent.", token);
  return (input) => ({
    kind: "sample",
    input,
    lower: 0,
    upper: size,
    withReplacement: false,
    seed: BigInt(Math.min(seed, Number.MAX_SAFE_INTEGER)),
  });
}
