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
  | { readonly kind: "set"; readonly key?: string; readonly value?: string }
  | { readonly kind: "reset"; readonly key?: string };
