import { definitions as aggregate } from "./aggregate/index.js";
import { definitions as collection } from "./collection/index.js";
import { definitions as datetime } from "./datetime/index.js";
import type { FunctionDefinition } from "./definition.js";
import { definitions as math } from "./math/index.js";
import { definitions as operators } from "./operators/index.js";
import { definitions as semistructured } from "./semistructured/index.js";
import { definitions as string } from "./string/index.js";

export const FAMILIES: Readonly<Record<string, readonly FunctionDefinition[]>> = {
  "Operators and conditions": operators,
  "Math, bits and hashes": math,
  "Dates, times and intervals": datetime,
  "Aggregates and window functions": aggregate,
  "Strings and URLs": string,
  "Arrays, maps, structs and generators": collection,
  "JSON, CSV and variant": semistructured,
};

export const FUNCTIONS: ReadonlyMap<string, FunctionDefinition> = new Map(
  Object.values(FAMILIES)
    .flat()
    .flatMap((definition) => [definition.name, ...(definition.aliases ?? [])].map((name) => [name, definition] as const)),
);

/** Names that the parser gives to syntax, which Spark does not list as functions. */
export const SYNTAX_ONLY: ReadonlySet<string> = new Set(["likeany", "likeall", "notlikeany", "notlikeall"]);

/** Functions that only DataFrames have. */
export const NOT_IN_SQL: ReadonlySet<string> = new Set(["product"]);
