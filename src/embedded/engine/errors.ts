import { internalError, SparkError, unsupported } from "../../plan/errors.js";

const ANSI_HINT = 'Use a `try_` function to get NULL instead, or set "spark.sql.ansi.enabled" to "false".';

export function tooDeep(): SparkError {
  return unsupported("A query nested this deeply", "Store a part of it in a table first.");
}

/** DuckDB's own failures that are the user's to mend, as Spark names them. */
const TRANSLATIONS: readonly (readonly [RegExp, (detail: string) => SparkError])[] = [
  [
    /More than one row returned by a subquery/,
    () => new SparkError("SCALAR_SUBQUERY_TOO_MANY_ROWS", "More than one row returned by a subquery used as an expression."),
  ],
  [/Map keys must be unique/, () => new SparkError("DUPLICATED_MAP_KEY", "A map has the same key twice. Check the input data.")],
  [/Map keys can ?not be NULL/i, () => new SparkError("NULL_MAP_KEY", "Cannot use null as map key.")],
  [
    /Overflow.*DECIMAL|to DECIMAL\(/i,
    (detail) => new SparkError("NUMERIC_VALUE_OUT_OF_RANGE.WITH_SUGGESTION", `${detail}. ${ANSI_HINT}`),
  ],
  [/(Date|Timestamp).* out of range|Overflow in timestamp/i, (detail) => new SparkError("DATETIME_OVERFLOW", `${detail}.`)],
  [
    /^Out of Range Error|out of range for the destination type/,
    (detail) => new SparkError("ARITHMETIC_OVERFLOW", `${detail}. ${ANSI_HINT}`),
  ],
  [
    /No space left on device|Disk quota exceeded/,
    (detail) => new SparkError("MILLRACE_DISK_FULL", `${detail}. Free some space and try again.`),
  ],
  [
    /^Out of Memory Error/,
    (detail) => new SparkError("UNABLE_TO_ACQUIRE_MEMORY", `${detail}. Raise "driverMemory" with %%configure.`),
  ],
  [/^(IO|Permission) Error/, (detail) => new SparkError("FAILED_READ_FILE.NO_HINT", detail)],
  [/Max expression depth|memory exhausted/, tooDeep],
  [/^Not implemented Error|correlated/i, (detail) => unsupported(`This form of query (${detail})`)],
];

/** Turns DuckDB's error text into a `SparkError`. `raise` in `ir/build.ts` puts the class into the text. */
export function translateError(error: Error): SparkError {
  const raised = /^Invalid Input Error: \[([A-Z_][A-Z0-9_.]*)\] (.*)$/s.exec(error.message);
  if (raised) return new SparkError(raised[1], raised[2]);
  const firstLine = error.message.split("\n")[0];
  const detail = firstLine.replace(/^[\w ]+ Error: /, "").replace(/[.!]$/, "");
  const translated = TRANSLATIONS.find(([pattern]) => pattern.test(firstLine))?.[1](detail);
  return translated ? Object.assign(translated, { cause: error }) : internalError(`DuckDB failed: ${firstLine}.`, error);
}
