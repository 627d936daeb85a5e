import type { Expression } from "./expression.js";
import type { Options, Plan } from "./plan.js";
import type { StructType } from "./types.js";

/** One parsed SQL statement. Everything but `query` is a command. */
export type Statement =
  | { readonly kind: "query"; readonly plan: Plan }
  | {
      readonly kind: "createView";
      readonly name: readonly string[];
      readonly columns?: readonly string[];
      readonly plan: Plan;
      readonly scope: "temporary" | "global" | "permanent";
      readonly ifExists: "fail" | "replace" | "skip";
    }
  | {
      readonly kind: "createTable";
      readonly name: readonly string[];
      readonly schema?: StructType;
      readonly format?: string;
      readonly options: Options;
      readonly partitionBy: readonly string[];
      readonly location?: string;
      readonly plan?: Plan;
      readonly ifExists: "fail" | "replace" | "skip";
    }
  | { readonly kind: "drop"; readonly what: "view" | "table"; readonly name: readonly string[]; readonly ifExists: boolean }
  | {
      readonly kind: "insert";
      readonly name: readonly string[];
      readonly columns?: readonly string[] | "byName";
      readonly partition: readonly { readonly column: string; readonly value?: Expression }[];
      readonly overwrite: boolean;
      readonly plan: Plan;
    }
  /** `SET TIME ZONE` is a `set` of `spark.sql.session.timeZone`. */
  | { readonly kind: "set"; readonly key?: string; readonly value?: string }
  | { readonly kind: "reset"; readonly key?: string }
  /** `CREATE TEMPORARY VIEW … USING`: a view over a data source. Its path is among the options. */
  | {
      readonly kind: "createSourceView";
      readonly name: readonly string[];
      readonly schema?: StructType;
      readonly format: string;
      readonly options: Options;
      readonly scope: "temporary" | "global";
      readonly ifExists: "fail" | "replace" | "skip";
    }
  /** `pattern` is Spark's: `*` for any text, `|` between alternatives, letter case ignored. */
  | {
      readonly kind: "show";
      readonly what: "tables" | "views" | "databases" | "catalogs";
      readonly database?: readonly string[];
      readonly pattern?: string;
    }
  | { readonly kind: "showFunctions"; readonly scope: "all" | "user" | "system"; readonly pattern?: string }
  | { readonly kind: "showColumns"; readonly name: readonly string[] }
  | { readonly kind: "describeTable"; readonly name: readonly string[]; readonly extended: boolean }
  | { readonly kind: "describeQuery"; readonly plan: Plan }
  | {
      readonly kind: "explain";
      readonly mode: "simple" | "extended" | "formatted" | "codegen" | "cost";
      readonly statement: Statement;
    }
  | { readonly kind: "use"; readonly name: readonly string[] }
  | { readonly kind: "createDatabase"; readonly name: readonly string[]; readonly ifNotExists: boolean }
  | { readonly kind: "dropDatabase"; readonly name: readonly string[]; readonly ifExists: boolean; readonly cascade: boolean }
  | { readonly kind: "truncate"; readonly name: readonly string[] }
  /** With a plan, `CACHE TABLE name AS …`, which also creates a temporary view. */
  | { readonly kind: "cache"; readonly name: readonly string[]; readonly isLazy: boolean; readonly plan?: Plan }
  | { readonly kind: "uncache"; readonly name: readonly string[]; readonly ifExists: boolean }
  | { readonly kind: "clearCache" }
  | { readonly kind: "refresh"; readonly name: readonly string[] }
  | { readonly kind: "refresh"; readonly path: string };
