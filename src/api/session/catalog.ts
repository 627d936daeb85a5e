import { SparkError } from "../../plan/errors.js";
import { quoteIfNeeded, simpleString } from "../../plan/types.js";
import { flag, keyword, keywords, type OptionValues, text, withOptions } from "../arguments.js";
import type { DataFrame } from "../dataframe/dataframe.js";
import { tableName } from "../io/configurable.js";
import { planSchema, publicSchema, type SchemaLike } from "../types/data-types.js";
import {
  type CatalogTable,
  describeTable,
  findTable,
  like,
  literal,
  names,
  partitionColumns,
  quoted,
  tablesIn,
} from "./catalog-queries.js";
import type { SessionCore } from "./core.js";

/** A column of a table or a view. */
export interface CatalogColumn {
  readonly name: string;
  readonly description: string | null;
  readonly dataType: string;
  readonly nullable: boolean;
  readonly isPartition: boolean;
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

/** The arguments of `dropDatabase`, by name. */
export interface DropDatabaseOptions {
  readonly ifExists?: boolean;
  readonly cascade?: boolean;
}

function qualified(name: string, dbName: string | undefined): string[] {
  return [...(dbName ? tableName(dbName) : []), ...tableName(name)];
}

/** `clause` if an argument, given in order or by name, is true. */
function clauseIf(value: unknown, name: string, clause: string): string {
  return flag(value ?? false, name) ? ` ${clause}` : "";
}

function findName(list: readonly { name: string }[], name: string): { name: string } | undefined {
  return list.find((entry) => entry.name.toLowerCase() === text(name, "The name").toLowerCase());
}

/** The session's databases, tables, views and functions. Patterns take `*` for any text and `|` between alternatives. */
export class Catalog {
  readonly #core: SessionCore;

  /** @internal */
  constructor(core: SessionCore) {
    this.#core = core;
  }

  /** The name of the current catalog. */
  currentCatalog(): Promise<string> {
    return this.#current("catalog");
  }

  /** The catalogs. */
  listCatalogs(pattern?: string): Promise<{ name: string }[]> {
    return this.#core.act((engine) => names(engine, `CATALOGS${like(pattern)}`));
  }

  /** The name of the current database. */
  currentDatabase(): Promise<string> {
    return this.#current("database");
  }

  /** Makes a database the current one. */
  setCurrentDatabase(dbName: string): Promise<void> {
    return this.#run(`USE ${quoted(tableName(dbName))}`);
  }

  /** The databases. */
  listDatabases(pattern?: string): Promise<{ name: string }[]> {
    return this.#core.act((engine) => names(engine, `DATABASES${like(pattern)}`));
  }

  /** Whether there is a database of this name. */
  databaseExists(dbName: string): Promise<boolean> {
    return this.#core.act(async (engine) => findName(await names(engine, "DATABASES"), dbName) !== undefined);
  }

  /** The database of this name. */
  getDatabase(dbName: string): Promise<{ name: string }> {
    return this.#core.act(async (engine) => {
      const database = findName(await names(engine, "DATABASES"), dbName);
      if (!database) throw new SparkError("SCHEMA_NOT_FOUND", `The database ${quoteIfNeeded(dbName)} cannot be found.`);
      return database;
    });
  }

  /** Creates a database. */
  createDatabase(dbName: string, ifNotExists?: boolean | { readonly ifNotExists?: boolean }): Promise<void> {
    const guard = clauseIf(keyword("createDatabase", "ifNotExists", ifNotExists), "ifNotExists", "IF NOT EXISTS");
    return this.#run(`CREATE DATABASE${guard} ${quoted(tableName(dbName))}`);
  }

  /** Drops a database; with `cascade`, also one that has tables. */
  dropDatabase(dbName: string, ifExists?: boolean | DropDatabaseOptions, cascade?: boolean | DropDatabaseOptions): Promise<void>;
  dropDatabase(dbName: string, ...args: unknown[]): Promise<void> {
    const { ifExists, cascade } = keywords<DropDatabaseOptions>("dropDatabase", ["ifExists", "cascade"], args);
    const target = `${clauseIf(ifExists, "ifExists", "IF EXISTS")} ${quoted(tableName(dbName))}`;
    return this.#run(`DROP DATABASE${target}${clauseIf(cascade, "cascade", "CASCADE")}`);
  }

  /** The functions that are built in, registered, or in a database, by default the current one. */
  listFunctions(dbName?: string | null, pattern?: string): Promise<{ name: string }[]> {
    const place = dbName ? ` IN ${quoted(tableName(dbName))}` : "";
    return this.#core.act((engine) => names(engine, `FUNCTIONS${place}${like(pattern)}`));
  }

  /** Whether there is a function of this name. */
  functionExists(functionName: string): Promise<boolean> {
    return this.#core.act(async (engine) => findName(await names(engine, "FUNCTIONS"), functionName) !== undefined);
  }

  /** The tables and views of a database, by default the current one, and the temporary views. */
  listTables(dbName?: string | null, pattern?: string): Promise<CatalogTable[]> {
    return this.#core.act(async (engine) => {
      const tables: CatalogTable[] = [];
      for (const table of await tablesIn(engine, dbName ? tableName(dbName) : [], pattern))
        tables.push(await describeTable(engine, table));
      return tables;
    });
  }

  /** Whether there is a table or a view of this name. */
  tableExists(name: string, dbName?: string): Promise<boolean> {
    const parts = qualified(name, dbName);
    return this.#core.act(async (engine) => (await findTable(engine, parts)) !== undefined);
  }

  /** The table or view of this name. */
  getTable(name: string): Promise<CatalogTable> {
    return this.#core.act(async (engine) => {
      const table = await findTable(engine, tableName(name));
      if (!table) throw new SparkError("TABLE_OR_VIEW_NOT_FOUND", `The table or view ${quoteIfNeeded(name)} cannot be found.`);
      return describeTable(engine, table);
    });
  }

  /** The columns of a table or a view. */
  listColumns(name: string, dbName?: string): Promise<CatalogColumn[]> {
    const parts = qualified(name, dbName);
    return this.#core.act(async (engine) => {
      const fields = await engine.fields({ kind: "table", name: parts });
      const partitions = await partitionColumns(engine, parts);
      return fields.map((field) => ({
        name: field.name,
        description: field.comment ?? null,
        dataType: simpleString(field.type),
        nullable: field.nullable,
        isPartition: partitions.has(field.name),
      }));
    });
  }

  /** Creates a table, over the files at `path` if that is given. */
  createTable(
    name: string,
    path?: string | null | CreateTableOptions,
    source?: string | CreateTableOptions,
    schema?: SchemaLike | CreateTableOptions,
  ): Promise<DataFrame>;
  createTable(name: string, ...args: unknown[]): Promise<DataFrame> {
    const given = keywords<CreateTableOptions>("createTable", ["path", "source", "schema", "options"], args);
    const { path, source = "parquet", schema, options = {} } = given;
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

  /** Drops a table, and its files unless it was given a path. */
  dropTable(name: string, ifExists?: boolean | { readonly ifExists?: boolean }): Promise<void> {
    return this.#drop("TABLE", name, keyword("dropTable", "ifExists", ifExists));
  }

  /** Drops a view. */
  dropView(name: string, ifExists?: boolean | { readonly ifExists?: boolean }): Promise<void> {
    return this.#drop("VIEW", name, keyword("dropView", "ifExists", ifExists));
  }

  /** Removes all rows of a table. */
  truncateTable(name: string): Promise<void> {
    return this.#run(`TRUNCATE TABLE ${quoted(tableName(name))}`);
  }

  /** Drops a temporary view, and says whether there was one. */
  dropTempView(viewName: string): Promise<boolean> {
    return this.#dropTemporary([text(viewName, "The view's name")]);
  }

  /** Drops a global temporary view, and says whether there was one. */
  dropGlobalTempView(viewName: string): Promise<boolean> {
    return this.#dropTemporary(["global_temp", text(viewName, "The view's name")]);
  }

  /** Makes the engine look at a table's files afresh. */
  refreshTable(name: string): Promise<void> {
    return this.#run(`REFRESH TABLE ${quoted(tableName(name))}`);
  }

  /** Makes the engine look at the files under a path afresh. */
  refreshByPath(path: string): Promise<void> {
    return this.#run(`REFRESH ${literal(path)}`);
  }

  /** Has the rows of a table or a view kept once they have been read. */
  cacheTable(name: string): Promise<void> {
    return this.#run(`CACHE LAZY TABLE ${quoted(tableName(name))}`);
  }

  /** Frees the cached rows of a table or a view. */
  uncacheTable(name: string): Promise<void> {
    return this.#run(`UNCACHE TABLE ${quoted(tableName(name))}`);
  }

  /** Frees all cached rows. */
  clearCache(): Promise<void> {
    return this.#run("CLEAR CACHE");
  }

  #run(command: string): Promise<void> {
    return this.#core.act(async (engine) => void (await engine.command(command)));
  }

  #drop(what: "TABLE" | "VIEW", name: string, ifExists: unknown): Promise<void> {
    return this.#run(`DROP ${what}${clauseIf(ifExists, "ifExists", "IF EXISTS")} ${quoted(tableName(name))}`);
  }

  #current(what: string): Promise<string> {
    return this.#core.act(async (engine) => String((await engine.rows({ kind: "sql", text: `SELECT current_${what}()` }))[0][0]));
  }

  #dropTemporary(parts: readonly string[]): Promise<boolean> {
    return this.#core.act(async (engine) => {
      const isThere = (await findTable(engine, parts))?.isTemporary === true;
      if (isThere) await engine.command(`DROP VIEW ${quoted(parts)}`);
      return isThere;
    });
  }
}
