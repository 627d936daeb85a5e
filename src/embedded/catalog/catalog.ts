import { SparkError } from "../../plan/errors.js";
import type { UserFunction } from "../../plan/expression.js";
import type { Plan, SqlText } from "../../plan/plan.js";
import { asNullable, type DataType, type StructType, sameType, simpleString } from "../../plan/types.js";
import type { Conf } from "../conf.js";
import type { Scan } from "../connectors/connector.js";
import type { Settings } from "../settings.js";
import { namesOf, quoted, suggest } from "../suggest.js";
import { Cache, cacheKeyOf } from "./cache.js";
import { DEFAULT_DATABASE, isValidName, type StoredTable, Warehouse } from "./warehouse.js";

export const CATALOG_NAME = "spark_catalog";
export const GLOBAL_DATABASE = "global_temp";

/** A view means what it meant when it was made: it keeps the database and the settings of that moment. */
export interface View {
  readonly kind: "view";
  readonly name: string;
  readonly plan: Plan;
  readonly namespace: Namespace;
  readonly settings: Settings;
  /** Set for a view of a SQL query, which follows the views that it reads when they are replaced. A DataFrame's does not. */
  readonly query?: ViewQuery;
}

export interface ViewQuery {
  readonly parameters: SqlText["args"];
  readonly isTemporary: boolean;
  /** The view's columns. `source` is the query's name for each. */
  readonly columns: readonly { readonly name: string; readonly source: string; readonly type: DataType }[];
}

/** A memory sink's table. */
export interface Rows {
  readonly kind: "rows";
  readonly name: string;
  readonly scan: Scan;
}

export type CatalogEntry = View | Rows | StoredTable;

/** By `viewKey`. Never changed in place, so that a view can keep one. */
type Views = ReadonlyMap<string, View | Rows>;

/** What the names of tables mean. */
export interface Namespace {
  readonly database: string;
  readonly views: Views;
  /** Inside a SQL view, a temporary view hides a table only if its name was among these when the view was made. */
  readonly viewsAtCreation?: Views;
}

/** Where a view lives: "" for the session, `GLOBAL_DATABASE`, or a database. */
export interface Place {
  readonly database: string;
  readonly name: string;
}

function viewKey({ database, name }: Place): string {
  return `${database}/${name.toLowerCase()}`;
}

/** Everything that has a name in a session. */
export class Catalog {
  /** Registered UDFs, by lower-case name. */
  readonly functions = new Map<string, UserFunction>();
  /** What each SQL command gave when it ran. */
  readonly commandResults = new WeakMap<SqlText, Scan>();
  readonly cache = new Cache();
  currentDatabase = DEFAULT_DATABASE;
  readonly #conf: Conf;
  #views: Views = new Map();
  #warehouse: Warehouse | undefined;

  constructor(conf: Conf) {
    this.#conf = conf;
  }

  get namespace(): Namespace {
    return { database: this.currentDatabase, views: this.#views };
  }

  async warehouse(): Promise<Warehouse> {
    this.#warehouse ??= await Warehouse.open(this.#conf.settings());
    return this.#warehouse;
  }

  view(place: Place): View | Rows | undefined {
    return this.#views.get(viewKey(place));
  }

  viewsIn(database: string): (View | Rows)[] {
    return [...this.#views].filter(([key]) => key.startsWith(`${database}/`)).map(([, view]) => view);
  }

  isTemporary(entry: CatalogEntry): boolean {
    return ["", GLOBAL_DATABASE].some((database) => this.view({ database, name: entry.name }) === entry);
  }

  /** Without an entry, it drops the view. */
  setView(place: Place, entry: View | Rows | undefined): void {
    const views = new Map(this.#views);
    const old = views.get(viewKey(place));
    if (entry) views.set(viewKey(place), entry);
    else views.delete(viewKey(place));
    this.#views = views;
    if (old && cacheKeyOf(old) !== (entry && cacheKeyOf(entry))) this.cache.retire(old);
    if (old?.kind === "rows" && old.scan !== (entry as Rows | undefined)?.scan) old.scan.release?.();
  }

  putRows(name: string, scan: Scan): void {
    this.setView({ database: "", name }, { kind: "rows", name, scan });
  }

  async dropTable(database: string, table: StoredTable): Promise<void> {
    this.cache.refreshEntry(table);
    this.cache.remove(cacheKeyOf(table));
    await (await this.warehouse()).dropTable(database, table);
  }

  /** The database and name that a table's name stands for. */
  placeOf(parts: readonly string[], currentDatabase = this.currentDatabase): Place {
    const [database = currentDatabase, catalog = CATALOG_NAME, ...more] = parts.slice(0, -1).reverse();
    if (more.length || catalog.toLowerCase() !== CATALOG_NAME) throw this.notFound(parts);
    return { database: database.toLowerCase(), name: (parts.at(-1) as string).toLowerCase() };
  }

  #viewIn({ views }: Namespace, place: Place): View | Rows | undefined {
    const entry = views.get(viewKey(place));
    if (entry?.kind !== "rows") return entry;
    // A memory table that has been replaced has no rows any more, so its name always means the current one.
    const current = this.view(place);
    return current?.kind === "rows" ? current : undefined;
  }

  /** Temporary views hide tables. */
  async find(
    parts: readonly string[],
    namespace = this.namespace,
  ): Promise<{ entry: CatalogEntry; place: Place; qualifier: string[] } | undefined> {
    const stored = this.placeOf(parts, namespace.database);
    const temporary = { ...stored, database: "" };
    const mayBeTemporary = parts.length === 1 && (namespace.viewsAtCreation?.has(viewKey(temporary)) ?? true);
    for (const place of mayBeTemporary ? [temporary, stored] : [stored]) {
      const entry = this.#viewIn(namespace, place);
      if (entry) return { entry, place, qualifier: place.database ? [CATALOG_NAME, place.database, place.name] : [parts[0]] };
    }
    if (!isValidName(stored.database) || !isValidName(stored.name)) return undefined;
    const entry = await (await this.warehouse()).table(stored.database, stored.name);
    return entry && { entry, place: stored, qualifier: [CATALOG_NAME, stored.database, stored.name] };
  }

  notFound(parts: readonly string[]): SparkError {
    const known = namesOf([...this.#views.values()]);
    return new SparkError(
      "TABLE_OR_VIEW_NOT_FOUND",
      `The table or view ${quoted(parts)} cannot be found.${suggest(parts.join("."), known, 3)}`,
    );
  }

  async checkDatabase(database: string): Promise<void> {
    const databases = await (await this.warehouse()).databases();
    if (!databases.includes(database))
      throw new SparkError("SCHEMA_NOT_FOUND", `There is no database \`${database}\`.${suggest(database, databases)}`);
  }

  /** A new table's definition, not yet stored. */
  async defineTable(
    place: Place,
    table: Pick<StoredTable, "schema" | "options" | "partitionBy"> & { format?: string; location?: string },
  ): Promise<StoredTable> {
    if (!isValidName(place.name))
      throw new SparkError("INVALID_SCHEMA_OR_RELATION_NAME", `\`${place.name}\` may hold only letters, digits and _.`);
    await this.checkDatabase(place.database);
    const warehouse = await this.warehouse();
    const { fields } = asNullable(table.schema);
    const partitions = table.partitionBy.map((name) => {
      const field = fields.find((candidate) => candidate.name.toLowerCase() === name.toLowerCase());
      if (field) return field;
      throw new SparkError(
        "COLUMN_NOT_DEFINED_IN_TABLE",
        `The partition column \`${name}\` is not in the table.${suggest(name, namesOf(fields))}`,
      );
    });
    const repeated = fields.find(
      ({ name }, i) => fields.findIndex((other) => other.name.toLowerCase() === name.toLowerCase()) !== i,
    );
    if (repeated)
      throw new SparkError("COLUMN_ALREADY_EXISTS", `The table would have two columns called \`${repeated.name}\`. Rename one.`);
    return {
      kind: "table",
      name: place.name,
      format: table.format ?? (this.#conf.get("spark.sql.sources.default") as string),
      location: table.location ?? warehouse.managedLocation(place.database, place.name),
      isExternal: table.location !== undefined,
      schema: { kind: "struct", fields: [...fields.filter((field) => !partitions.includes(field)), ...partitions] },
      options: table.options,
      partitionBy: partitions.map((field) => field.name),
    };
  }

  /** The table that `toTable` writes to, which is created if it is missing. */
  async tableForStream(
    name: readonly string[],
    schema: StructType,
    format: string | undefined,
    partitionBy: readonly string[],
  ): Promise<StoredTable> {
    const found = await this.find(name);
    if (found && found.entry.kind !== "table") {
      throw new SparkError(
        "STREAMING_INTO_VIEW_NOT_SUPPORTED",
        `\`${name.join(".")}\` is a view, and toTable needs a table. Choose another name.`,
      );
    }
    const existing = found?.entry as StoredTable | undefined;
    const place = this.placeOf(name);
    const table = await this.defineTable(place, {
      schema,
      format: format ?? existing?.format,
      partitionBy: existing?.partitionBy ?? partitionBy,
      options: {},
    });
    if (existing && (existing.format !== table.format || !sameType(existing.schema, table.schema))) {
      const describe = (one: StoredTable): string => `${one.format} of ${simpleString(one.schema)}`;
      throw new SparkError(
        "INCOMPATIBLE_DATA_FOR_TABLE",
        `\`${place.name}\` is ${describe(existing)}, but the query writes ${describe(table)}.`,
      );
    }
    if (existing) return existing;
    await this.checkLocationIsFree(table);
    await (await this.warehouse()).putTable(place.database, table);
    return table;
  }

  /** A managed table must not adopt, and later delete, files that it did not write. */
  async checkLocationIsFree({ isExternal, location, name }: StoredTable): Promise<void> {
    if (isExternal || (await (await this.warehouse()).storage.list(location)).length === 0) return;
    throw new SparkError(
      "LOCATION_ALREADY_EXISTS",
      `The table \`${name}\` cannot be created, because ${location} holds files. Remove them, or choose another name.`,
    );
  }
}
