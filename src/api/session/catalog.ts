import { SparkError } from "../../plan/errors.js";
import { quoteIfNeeded, simpleString } from "../../plan/types.js";
import { type OptionValues, text, withOptions } from "../arguments.js";
import { collectRows, type Row } from "../dataframe/actions.js";
import type { DataFrame } from "../dataframe/dataframe.js";
import { tableName } from "../io/configurable.js";
import { planSchema, publicSchema, type SchemaLike } from "../types/data-types.js";
import type { SessionCore } from "./core.js";
import type { Engine } from "./engine.js";

/** A table or a view. */
export interface CatalogTable {
  readonly name: string;
  /** Null for a temporary view. */
  readonly database: string | null;
  readonly isTemporary: boolean;
}

/** A column of a table or a view. */
export interface CatalogColumn {
  readonly name: string;
  readonly description: string | null;
  readonly dataType: string;
  readonly nullable: boolean;
}

/** The table that `createTable` makes. */
export interface CreateTableOptions {
  /** The folder of its files. */
  readonly path?: string;
  /** Their format; Parquet unless given. */
  readonly source?: string;
  readonly schema?: SchemaLike;
  /** The format's options. */
  readonly options?: OptionValues;
}

function quoted(parts: readonly string[]): string {
  return parts.map((part) => `\`${part.replaceAll("`", "``")}\``).join(".");
}

function literal(value: string): string {
  return `'${text(value, "A pattern or a path").replace(/['\\]/g, "\\$&")}'`;
}

function like(pattern: string | undefined): string {
  return pattern === undefined ? "" : ` LIKE ${literal(pattern)}`;
}

async function show(engine: Engine, what: string): Promise<Row[]> {
  return collectRows(engine, await engine.command(`SHOW ${what}`));
}

async function names(engine: Engine, what: string): Promise<{ name: string }[]> {
  return (await show(engine, what)).map((row) => ({ name: String(Object.values(row)[0]) }));
}

async function tablesIn(engine: Engine, database: readonly string[], pattern?: string): Promise<CatalogTable[]> {
  const rows = await show(engine, `TABLES${database.length > 0 ? ` IN ${quoted(database)}` : ""}${like(pattern)}`);
  return rows.map((row) => ({
    name: String(row.tableName),
    database: (row.namespace as string) || null,
    isTemporary: row.isTemporary === true,
  }));
}

async function findTable(engine: Engine, parts: readonly string[]): Promise<CatalogTable | undefined> {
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

function hasName(list: readonly { name: string }[], name: string): boolean {
  return list.some((entry) => entry.name.toLowerCase() === text(name, "The name").toLowerCase());
}

/** The session's databases, tables, views and functions. Patterns take `*` for any text and `|` between alternatives. */
export class Catalog {
  readonly #core: SessionCore;

  /** Use `spark.catalog`. */
  constructor(core: SessionCore) {
    this.#core = core;
  }

  /** The name of the current catalog. */
  currentCatalog(): Promise<string> {
    return this.#current("catalog");
  }

  /** The name of the current database. */
  currentDatabase(): Promise<string> {
    return this.#current("database");
  }

  /** Makes a database the current one. */
  setCurrentDatabase(dbName: string): Promise<void> {
    return this.#core.act(async (engine) => void (await engine.command(`USE ${quoted(tableName(dbName))}`)));
  }

  /** The databases. */
  listDatabases(pattern?: string): Promise<{ name: string }[]> {
    return this.#core.act((engine) => names(engine, `DATABASES${like(pattern)}`));
  }

  /** Whether there is a database of this name. */
  databaseExists(dbName: string): Promise<boolean> {
    return this.#core.act(async (engine) => hasName(await names(engine, "DATABASES"), dbName));
  }

  /** The functions, built in and registered. */
  listFunctions(): Promise<{ name: string }[]> {
    return this.#core.act((engine) => names(engine, "FUNCTIONS"));
  }

  /** Whether there is a function of this name. */
  functionExists(functionName: string): Promise<boolean> {
    return this.#core.act(async (engine) => hasName(await names(engine, "FUNCTIONS"), functionName));
  }

  /** The tables and views of a database, by default the current one, and the temporary views. */
  listTables(dbName?: string | null, pattern?: string): Promise<CatalogTable[]> {
    return this.#core.act((engine) => tablesIn(engine, dbName ? tableName(dbName) : [], pattern));
  }

  /** Whether there is a table or a view of this name. */
  tableExists(name: string, dbName?: string): Promise<boolean> {
    const parts = [...(dbName ? tableName(dbName) : []), ...tableName(name)];
    return this.#core.act(async (engine) => (await findTable(engine, parts)) !== undefined);
  }

  /** The table or view of this name. */
  getTable(name: string): Promise<CatalogTable> {
    return this.#core.act(async (engine) => {
      const table = await findTable(engine, tableName(name));
      if (!table) throw new SparkError("TABLE_OR_VIEW_NOT_FOUND", `The table or view ${quoteIfNeeded(name)} cannot be found.`);
      return table;
    });
  }

  /** The columns of a table or a view. */
  listColumns(name: string): Promise<CatalogColumn[]> {
    return this.#core.act(async (engine) => {
      const fields = await engine.fields({ kind: "table", name: tableName(name) });
      return fields.map((field) => ({
        name: field.name,
        description: field.comment ?? null,
        dataType: simpleString(field.type),
        nullable: field.nullable,
      }));
    });
  }

  /** Creates a table, over the files at `path` if that is given. */
  createTable(name: string, { path, source = "parquet", schema, options = {} }: CreateTableOptions = {}): Promise<DataFrame> {
    const pairs = Object.entries(withOptions({}, options)).map((pair) => pair.map(literal).join(" "));
    const clauses = [
      `CREATE TABLE ${quoted(tableName(name))}`,
      schema && `(${publicSchema(planSchema(schema).fields).toDDL()})`,
      `USING ${quoteIfNeeded(text(source, "The source"))}`,
      pairs.length > 0 && `OPTIONS (${pairs.join(", ")})`,
      path && `LOCATION ${literal(path)}`,
    ];
    return this.#core.act(async (engine) => {
      await engine.command(clauses.filter(Boolean).join(" "));
      return this.#core.session.table(name);
    });
  }

  /** Drops a temporary view, and says whether there was one. */
  dropTempView(viewName: string): Promise<boolean> {
    return this.#dropView([text(viewName, "The view's name")]);
  }

  /** Drops a global temporary view, and says whether there was one. */
  dropGlobalTempView(viewName: string): Promise<boolean> {
    return this.#dropView(["global_temp", text(viewName, "The view's name")]);
  }

  /** Makes the engine look at a table's files afresh. */
  refreshTable(name: string): Promise<void> {
    return this.#run(`REFRESH TABLE ${quoted(tableName(name))}`);
  }

  /** Has Spark keep a table's rows. The embedded engine only checks that the table exists. */
  cacheTable(name: string): Promise<void> {
    return this.#run(`CACHE LAZY TABLE ${quoted(tableName(name))}`);
  }

  /** Has Spark free a table's rows. */
  uncacheTable(name: string): Promise<void> {
    return this.#run(`UNCACHE TABLE ${quoted(tableName(name))}`);
  }

  /** Has Spark free all that it has cached. */
  clearCache(): Promise<void> {
    return this.#run("CLEAR CACHE");
  }

  #run(command: string): Promise<void> {
    return this.#core.act(async (engine) => void (await engine.command(command)));
  }

  #current(what: string): Promise<string> {
    return this.#core.act(async (engine) => String((await engine.rows({ kind: "sql", text: `SELECT current_${what}()` }))[0][0]));
  }

  #dropView(parts: readonly string[]): Promise<boolean> {
    return this.#core.act(async (engine) => {
      const isThere = (await findTable(engine, parts))?.isTemporary === true;
      if (isThere) await engine.command(`DROP VIEW ${quoted(parts)}`);
      return isThere;
    });
  }
}
