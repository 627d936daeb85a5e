import { unsupported } from "../../plan/errors.js";
import type { CommonTable, Plan, SetOperation } from "../../plan/plan.js";
import { balance } from "../limits.js";
import { atQuery } from "../lookahead.js";
import { identifier, identifierList, qualifiedName } from "../names.js";
import type { Parser } from "../parser.js";
import { pipeOperator } from "./pipes.js";
import { fromClause, inlineTable } from "./relations.js";
import { organized, select } from "./select.js";

/** Types widen from left to right, so a run of UNION ALL is only rebalanced once it is too long to keep as written. */
const LONGEST_PLAIN_UNION = 32;

function queryPrimary(parser: Parser): Plan {
  if (parser.at("(")) return parser.parenthesized(() => parser.query());
  if (parser.accept("SELECT")) return select(parser);
  if (parser.accept("VALUES")) return inlineTable(parser);
  if (parser.accept("TABLE")) return { kind: "table", name: qualifiedName(parser) };
  if (!parser.accept("FROM")) throw parser.unexpected("a query");
  const source = fromClause(parser);
  return parser.accept("SELECT") ? select(parser, source) : source;
}

function setOperation(operator: SetOperation["operator"], all: boolean, left: Plan, right: Plan): Plan {
  return { kind: "setOperation", operator, left, right, all };
}

function acceptAll(parser: Parser): boolean {
  return parser.acceptAny("ALL", "DISTINCT") === "ALL";
}

function intersections(parser: Parser, first: Plan): Plan {
  let left = first;
  while (parser.accept("INTERSECT")) left = setOperation("intersect", acceptAll(parser), left, queryPrimary(parser));
  return left;
}

function unionAll(operands: Plan[]): Plan {
  const join = (left: Plan, right: Plan): Plan => setOperation("union", true, left, right);
  return operands.length > LONGEST_PLAIN_UNION ? balance(operands, join) : operands.reduce(join);
}

/** INTERSECT binds more tightly than UNION and EXCEPT. */
function setOperations(parser: Parser, first: Plan): Plan {
  let run = [intersections(parser, first)];
  for (;;) {
    const operator = parser.acceptAny("UNION", "EXCEPT", "MINUS");
    if (!operator) return unionAll(run);
    const all = acceptAll(parser);
    const right = intersections(parser, queryPrimary(parser));
    if (operator === "UNION" && all) run.push(right);
    else run = [setOperation(operator === "UNION" ? "union" : "except", all, unionAll(run), right)];
  }
}

function commonTable(parser: Parser): CommonTable {
  const name = identifier(parser);
  const columns = parser.at("(") && !atQuery(parser, 1) ? { columns: identifierList(parser) } : {};
  if (parser.at("MAX", "RECURSION")) throw unsupported("MAX RECURSION LEVEL", "End the recursion with a WHERE clause.");
  parser.accept("AS");
  return { name, ...columns, plan: parser.parenthesized(() => parser.query()) };
}

/** Takes a WITH clause, if one follows, and returns what puts a plan under it. */
export function commonTables(parser: Parser): (input: Plan) => Plan {
  const token = parser.peek();
  if (!parser.accept("WITH")) return (input) => input;
  const recursive = parser.key(1) !== "AS" && parser.key(1) !== "(" && parser.accept("RECURSIVE");
  const tables = parser.list(() => commonTable(parser));
  const names = new Set<string>();
  for (const { name } of tables) {
    if (names.has(name.toLowerCase()))
      throw parser.error("DUPLICATED_CTE_NAMES", `WITH defines ${name} twice. Rename one.`, token);
    names.add(name.toLowerCase());
  }
  return (input) => ({ kind: "with", input, tables, recursive });
}

export function query(parser: Parser): Plan {
  const firstReference = parser.windowReferences.length;
  const underTables = commonTables(parser);
  let plan = organized(parser, setOperations(parser, queryPrimary(parser)), firstReference);
  while (parser.acceptAny("|>", "|")) {
    const combined = setOperations(parser, plan);
    plan = combined === plan ? pipeOperator(parser, plan) : combined;
  }
  return underTables(plan);
}
