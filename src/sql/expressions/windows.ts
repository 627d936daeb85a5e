import type { Expression, FrameBound, WindowFrame, WindowSpec } from "../../plan/expression.js";
import type { Parser } from "../parser.js";
import { sortOrders } from "./items.js";

function frameBound(parser: Parser): FrameBound {
  if (parser.accept("CURRENT", "ROW")) return { kind: "currentRow" };
  if (parser.accept("UNBOUNDED", "PRECEDING")) return { kind: "unboundedPreceding" };
  if (parser.accept("UNBOUNDED", "FOLLOWING")) return { kind: "unboundedFollowing" };
  const offset = parser.expression();
  return { kind: parser.expectAny("PRECEDING", "FOLLOWING") === "PRECEDING" ? "preceding" : "following", offset };
}

function frame(parser: Parser): WindowFrame {
  const unit = parser.next().key === "ROWS" ? "rows" : "range";
  if (!parser.accept("BETWEEN")) return { unit, lower: frameBound(parser), upper: { kind: "currentRow" } };
  const lower = frameBound(parser);
  parser.expect("AND");
  return { unit, lower, upper: frameBound(parser) };
}

/** A definition, or the name of one. */
function windowSpec(parser: Parser): WindowSpec | string {
  if (!parser.at("(")) return parser.word();
  return parser.parenthesized(() => {
    if (parser.atIdentifier() && parser.key(1) === ")") return parser.word();
    const partitioned = parser.accept("PARTITION", "BY") || parser.accept("DISTRIBUTE", "BY") || parser.accept("CLUSTER", "BY");
    const partitionBy = partitioned ? parser.expressions() : [];
    const orderBy = parser.accept("ORDER", "BY") || parser.accept("SORT", "BY") ? sortOrders(parser) : [];
    return parser.at("ROWS") || parser.at("RANGE") ? { partitionBy, orderBy, frame: frame(parser) } : { partitionBy, orderBy };
  });
}

/** What follows OVER. */
export function over(parser: Parser, call: Expression): Expression {
  const token = parser.peek();
  const spec = windowSpec(parser);
  if (typeof spec !== "string") return { kind: "over", call, spec };
  const waiting = { kind: "over" as const, call, spec: { partitionBy: [], orderBy: [] } };
  parser.windowReferences.push({ name: spec, token, call: waiting });
  return waiting;
}

/** By name in lower case. A string is the name of another window. */
type Windows = Map<string, WindowSpec | string>;

/** Takes a WINDOW clause, if one follows. */
export function windowDefinitions(parser: Parser): Windows {
  const windows: Windows = new Map();
  if (!parser.accept("WINDOW")) return windows;
  parser.list(() => {
    const token = parser.peek();
    const name = parser.word().toLowerCase();
    if (windows.has(name))
      throw parser.error("INVALID_SQL_SYNTAX.REPETITIVE_WINDOW_DEFINITION", `The window ${name} is defined twice.`, token);
    parser.expect("AS");
    windows.set(name, windowSpec(parser));
  });
  return windows;
}

/** Gives these definitions to the references from `firstReference` on. The others go on waiting. */
export function resolveWindows(parser: Parser, windows: Windows, firstReference: number): void {
  if (windows.size === 0) return;
  const definitionOf = (name: string): WindowSpec | undefined => {
    const named = windows.get(name.toLowerCase());
    if (typeof named !== "string") return named;
    const target = windows.get(named.toLowerCase());
    if (typeof target === "object") return target;
    throw parser.error(
      "INVALID_SQL_SYNTAX.UNRESOLVED_WINDOW_REFERENCE",
      `The window ${name} refers to ${named}, which is no definition.`,
    );
  };
  for (const reference of parser.windowReferences.splice(firstReference)) {
    const spec = definitionOf(reference.name);
    if (spec) reference.call.spec = spec;
    else parser.windowReferences.push(reference);
  }
}

export function windowClause(parser: Parser, firstReference: number): void {
  resolveWindows(parser, windowDefinitions(parser), firstReference);
}

export function checkWindowsDefined(parser: Parser): void {
  if (parser.windowReferences.length === 0) return;
  const [{ name, token }] = parser.windowReferences;
  throw parser.error(
    "MISSING_WINDOW_SPECIFICATION",
    `The window ${name} is not defined. Add WINDOW ${name} AS (…) to the query.`,
    token,
  );
}
