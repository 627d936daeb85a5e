import { SparkError } from "../../plan/errors.js";
import type { ColumnRegex, Star } from "../../plan/expression.js";
import { sqlString } from "../../plan/types.js";
import { structField } from "../ir/build.js";
import { sameName } from "../settings.js";
import { quoted } from "../suggest.js";
import type { Named, Scope } from "./context.js";
import { updateField } from "./extract.js";
import { findLocal, fitsQualifier, inScope, matchIn, originTables, unresolvedColumn } from "./names.js";
import { type Output, passing } from "./tables.js";

function expandTarget(target: readonly string[], scope: Scope): Output[] {
  const { columns, hidden = [] } = scope.input;
  const own = [...hidden.filter(({ name }) => name !== "_metadata"), ...columns].filter((column) =>
    fitsQualifier(column, target, scope.context.settings),
  );
  if (own.length) return own.map(passing);
  const struct = findLocal({ parts: target }, scope);
  if (!struct) {
    const known = columns.map((column) => quoted([column.name])).join(", ");
    throw new SparkError(
      "CANNOT_RESOLVE_STAR_EXPAND",
      `${quoted(target)}.* names no relation or struct. The columns are ${known}.`,
    );
  }
  if (struct.type.kind !== "struct") {
    throw new SparkError(
      "_LEGACY_ERROR_TEMP_1050",
      `Only a struct can be expanded with *, and ${quoted(target)} is ${sqlString(struct.type)}.`,
    );
  }
  return struct.type.fields.map(({ name }, i) => ({
    name,
    value: { ...structField(struct, i), name: `${struct.name}.${name}` },
  }));
}

function without(outputs: readonly Output[], except: readonly (readonly string[])[], { context: { settings } }: Scope): Output[] {
  const matches = except.map((parts) => {
    const match = matchIn(parts, outputs, settings);
    if (!match) throw unresolvedColumn(parts, outputs);
    return match;
  });
  const startsWith = (a: readonly string[], b: readonly string[]): boolean =>
    b.every((part, i) => i < a.length && sameName(part, a[i], settings));
  if (matches.some((a) => matches.some((b) => a !== b && a.named === b.named && startsWith(a.path, b.path)))) {
    throw new SparkError(
      "EXCEPT_OVERLAPPING_COLUMNS",
      `The columns in EXCEPT (${except.map(quoted).join(", ")}) must not overlap.`,
    );
  }
  return outputs.flatMap((output) => {
    const paths = matches.filter((match) => match.named === output).map((match) => match.path);
    if (paths.length === 0) return [output];
    if (paths[0].length === 0) return [];
    return [
      { name: output.name, value: paths.reduce((value, path) => updateField(value, path, undefined, settings), output.value) },
    ];
  });
}

function expandOrigin({ origin }: Star, scope: Scope): Output[] | undefined {
  if (!origin) return undefined;
  const [table] = originTables(origin, scope, ({ columns }) => columns.every((column) => inScope(column, scope)));
  if (!table)
    throw new SparkError(
      "CANNOT_RESOLVE_DATAFRAME_COLUMN",
      'df.col("*") belongs to another DataFrame. Write "*" for the current one.',
    );
  return table.columns.map((column) => ({ ...(inScope(column, scope) as Named), passes: true }));
}

/** The columns that `*`, `t.*` or a column pattern stands for. */
export function expandStar(star: Star | ColumnRegex, scope: Scope): Output[] {
  if (star.kind === "columnRegex") {
    const source = star.pattern.replace(/^`(.*)`$/s, "$1");
    const pattern = compileColumnPattern(source, scope.context.settings.caseSensitive);
    return scope.input.columns.filter((column) => pattern.test(column.name)).map(passing);
  }
  const outputs =
    expandOrigin(star, scope) ?? (star.target?.length ? expandTarget(star.target, scope) : scope.input.columns.map(passing));
  return star.except ? without(outputs, star.except, scope) : outputs;
}

function compileColumnPattern(source: string, caseSensitive: boolean): RegExp {
  // `(a|b)?+.+`, Spark's idiom for "all but a and b", needs a possessive quantifier, which JavaScript lacks.
  const portable = source.replace(/^(\([^()]*\)\?)\+/, "(?=($1))\\1");
  try {
    return new RegExp(`^(?:${portable})$`, caseSensitive ? "" : "i");
  } catch {
    throw new SparkError(
      "INVALID_PARAMETER_VALUE.PATTERN",
      `colRegex cannot use the pattern ${source}. Select the columns by name.`,
    );
  }
}
