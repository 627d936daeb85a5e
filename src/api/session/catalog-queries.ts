/** What the catalog knows, asked in SQL so that both back ends can answer. */
import { SparkError } from "../../plan/errors.js";
import { backquote, quoteString } from "../../plan/types.js";
import { text } from "../arguments.js";
import { collectRows, type Row } from "../dataframe/actions.js";
import type { Engine } from "./engine.js";

/** A table or a view. */
export interface CatalogTable {
  readonly name: string;
  /** Null for a temporary view. */
  readonly database: string | null;
  /** The parts of the database's name. */
  readonly namespace: string[];
  /** `MANAGED`, `EXTERNAL`, `VIEW` or `TEMPORARY`. */
  readonly tableType: string;
  readonly isTemporary: boolean;
}

interface ListedTable extends Pick<CatalogTable, "name" | "database" | "isTemporary"> {
  /** The name under which SQL finds it, with the catalog if one was asked for. */
  readonly parts: readonly string[];
}

export function quoted(parts: readonly string[]): string {
  return parts.map(backquote).join(".");
}

export function literal(value: string): string {
  return quoteString(text(value, "A pattern or a path"));
}

export function like(pattern: string | undefined): string {
  return pattern === undefined ? "" : ` LIKE ${literal(pattern)}`;
}

async function show(engine: Engine, what: string): Promise<Row[]> {
  return collectRows(engine, await engine.command(`SHOW ${what}`));
}

export async function names(engine: Engine, what: string): Promise<{ name: string }[]> {
  return (await show(engine, what)).map((row) => ({ name: String(Object.values(row)[0]) }));
}

export async function tablesIn(engine: Engine, database: readonly string[], pattern?: string): Promise<ListedTable[]> {
  const rows = await show(engine, `TABLES${database.length > 0 ? ` IN ${quoted(database)}` : ""}${like(pattern)}`);
  return rows.map((row) => ({
    name: String(row.tableName),
    database: (row.namespace as string) || null,
    isTemporary: row.isTemporary === true,
    parts: [...(database.length > 0 ? database : String(row.namespace).split(".")), String(row.tableName)],
  }));
}

export async function findTable(engine: Engine, parts: readonly string[]): Promise<ListedTable | undefined> {
  const same = await engine.nameMatcher();
  const tables = await tablesIn(engine, parts.slice(0, -1)).catch((error) => {
    if (error instanceof SparkError && error.errorClass === "SCHEMA_NOT_FOUND") return [];
    throw error;
  });
  const found = tables.filter(
    (table) => same(table.name, parts[parts.length - 1]) && (parts.length === 1 || table.database !== null),
  );
  return found.find((table) => table.isTemporary) ?? found[0];
}

/** The names and values under one heading of `DESCRIBE`. */
async function describedUnder(engine: Engine, parts: readonly string[], heading: string): Promise<Map<string, string>> {
  const rows = await engine.rows(await engine.command(`DESCRIBE EXTENDED ${quoted(parts)}`));
  const start = rows.findIndex(([name]) => name === heading);
  const after = start < 0 ? [] : rows.slice(start + 1);
  const end = after.findIndex(([name]) => name === "");
  return new Map((end < 0 ? after : after.slice(0, end)).map(([name, value]) => [String(name), String(value)]));
}

export async function describeTable(engine: Engine, { parts, ...table }: ListedTable): Promise<CatalogTable> {
  const namespace = table.database?.split(".") ?? [];
  if (table.isTemporary) return { ...table, namespace, tableType: "TEMPORARY" };
  const details = await describedUnder(engine, parts, "# Detailed Table Information");
  return { ...table, namespace, tableType: details.get("Type") ?? "VIEW" };
}

export async function partitionColumns(engine: Engine, parts: readonly string[]): Promise<Set<string>> {
  return new Set((await describedUnder(engine, parts, "# Partition Information")).keys());
}
