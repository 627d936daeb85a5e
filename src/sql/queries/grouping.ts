import type { Expression } from "../../plan/expression.js";
import { groupingSets } from "../../plan/grouping.js";
import type { Aggregate, Grouping } from "../../plan/plan.js";
import type { Parser } from "../parser.js";

type GroupingSet = readonly Expression[];
type Analytics = Exclude<Grouping, { kind: "key" }>;

function groupingSet(parser: Parser): GroupingSet {
  return parser.accept("(", ")") ? [] : parser.membersOf(parser.expression());
}

function analytics(parser: Parser): Analytics | undefined {
  if (parser.accept("GROUPING", "SETS")) {
    const elements = parser.parenthesizedList(() => {
      const inner = parser.nested(() => analytics(parser));
      return inner ? groupingSets(inner) : [groupingSet(parser)];
    });
    return { kind: "sets", sets: elements.flat() };
  }
  if (!parser.at("ROLLUP", "(") && !parser.at("CUBE", "(")) return undefined;
  const token = parser.next();
  const sets = parser.parenthesizedList(() => groupingSet(parser));
  if (sets.some((set) => set.length === 0))
    throw parser.error("_LEGACY_ERROR_TEMP_0051", `${token.key} cannot hold an empty set.`, token);
  return { kind: token.key === "CUBE" ? "cube" : "rollup", sets };
}

/** What follows GROUP BY. */
export function groupBy(parser: Parser): Aggregate["groupBy"] {
  const startsWithAll = parser.at("ALL");
  const elements = parser.list((): Grouping => analytics(parser) ?? { kind: "key", key: parser.expression() });
  const keys = elements.flatMap((element) => (element.kind === "key" ? [element.key] : []));
  if (keys.length < elements.length) return elements;
  if (parser.accept("WITH")) {
    return [{ kind: parser.expectAny("ROLLUP", "CUBE") === "CUBE" ? "cube" : "rollup", sets: keys.map((key) => [key]) }];
  }
  const trailingSets = parser.at("GROUPING", "SETS") && analytics(parser);
  if (trailingSets) return [{ kind: "sets", sets: trailingSets.sets, keys }];
  return startsWithAll && keys.length === 1 && keys[0].kind === "attribute" && keys[0].parts.length === 1 ? "all" : elements;
}
