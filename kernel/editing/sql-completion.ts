import { hasStarted, outOfTurn, within } from "../../src/hosting.js";
import type { SparkSession } from "../../src/index.js";
import type { Completions } from "../protocol/language.js";

export type Candidate = Completions["matches"][number];

/** A busy or distant server must not hold up typing. */
const ANSWER_WAIT_MS = 1500;
const NAME = "(?:`[^`]+`|[\\p{L}\\p{N}_]+)";
const RELATION = new RegExp(
  `(?:\\b(?:from|join|into|table)\\s+|,\\s*)(${NAME}(?:\\.${NAME})*)(?=(?:\\s+as)?\\s+(${NAME})|)`,
  "giu",
);
const QUALIFIER = new RegExp(`(${NAME})\\.$`, "u");
const BEFORE_TABLE = /\b(from|join|into|table|view|describe|desc)\s+$/i;
const KEYWORDS =
  `SELECT DISTINCT FROM WHERE GROUP BY HAVING ORDER LIMIT JOIN LEFT RIGHT FULL INNER CROSS ON USING UNION ALL WITH AS AND OR NOT
  NULL IS IN BETWEEN LIKE CASE WHEN THEN ELSE END CAST OVER PARTITION ASC DESC INTERVAL CREATE REPLACE TEMPORARY VIEW TABLE INSERT INTO
  VALUES DROP SHOW TABLES FUNCTIONS DESCRIBE EXPLAIN SET`.split(/\s+/);

export function typed(type: string, texts: readonly string[]): Candidate[] {
  return texts.map((text) => ({ text, type }));
}

/** What could stand at `start` in SQL text. It asks only the catalog, and never starts a session. */
export async function sqlCandidates(spark: SparkSession, text: string, start: number): Promise<Candidate[]> {
  const ask = async (statement: string, column: string): Promise<string[]> => {
    if (!hasStarted(spark)) return [];
    const rows = await within(
      ANSWER_WAIT_MS,
      outOfTurn(() => spark.sql(statement).collect()),
    ).catch(() => undefined);
    return (rows ?? []).map((row) => String(row[column])).filter((name) => name !== "" && !name.startsWith("#"));
  };
  const before = text.slice(0, start);
  const tables = await ask("SHOW TABLES", "tableName");
  if (BEFORE_TABLE.test(before)) return typed("table", tables.map(quoted));

  const known = new Set(tables.map(plain));
  const qualifier = QUALIFIER.exec(before)?.[1];
  const mentioned = [...text.matchAll(RELATION)]
    .filter(([whole, table]) => known.has(plain(table)) || (table.includes(".") && !whole.startsWith(",")))
    .filter(([, table, alias = table]) => !qualifier || [table, alias].map(plain).includes(plain(qualifier)))
    .map(([, table]) => table);
  const described = await Promise.all([...new Set(mentioned)].map((table) => ask(`DESCRIBE ${table}`, "col_name")));
  const columns = typed("column", described.flat().map(quoted));
  if (qualifier) return columns;
  const functions = (await ask("SHOW FUNCTIONS", "function")).filter((name) => /^\w+$/.test(name));
  return [...columns, ...typed("table", tables.map(quoted)), ...typed("function", functions), ...typed("keyword", KEYWORDS)];
}

function quoted(name: string): string {
  return /^[a-z_]\w*$/i.test(name) ? name : `\`${name.replaceAll("`", "``")}\``;
}

function plain(name: string): string {
  return name.replaceAll("`", "").toLowerCase();
}
