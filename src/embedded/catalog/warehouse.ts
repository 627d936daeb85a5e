/** The tables and databases that outlive a session. `docs/sql.md` describes the files. */
import { SparkError } from "../../plan/errors.js";
import type { Options } from "../../plan/plan.js";
import type { StructType } from "../../plan/types.js";
import type { Settings } from "../settings.js";
import { storageFor } from "../storage/index.js";
import type { Storage } from "../storage/storage.js";

const FORMAT_VERSION = 1;
export const DEFAULT_DATABASE = "default";

/** A folder of files with a name. Partition columns come last in `schema`. */
export interface StoredTable {
  readonly kind: "table";
  readonly name: string;
  readonly format: string;
  readonly location: string;
  /** Whether the user chose the location, in which case dropping the table leaves its files. */
  readonly isExternal: boolean;
  readonly schema: StructType;
  readonly options: Options;
  readonly partitionBy: readonly string[];
}

interface TableFile extends Pick<StoredTable, "format" | "schema" | "options" | "partitionBy"> {
  readonly version: number;
  readonly externalLocation?: string;
}

export function isValidName(name: string): boolean {
  return /^\w+$/.test(name);
}

/** Names are in lower case and have passed `isValidName`, so they are safe in paths. */
export class Warehouse {
  readonly storage: Storage;
  readonly #root: string;

  private constructor(storage: Storage, root: string) {
    this.storage = storage;
    this.#root = root;
  }

  static async open(settings: Settings): Promise<Warehouse> {
    const folder = settings.get("spark.sql.warehouse.dir") as string;
    const storage = await storageFor(folder, settings);
    return new Warehouse(storage, storage.resolve(folder));
  }

  managedLocation(database: string, name: string): string {
    return database === DEFAULT_DATABASE ? `${this.#root}/${name}` : `${this.#root}/${database}.db/${name}`;
  }

  async databases(): Promise<string[]> {
    const folders = (await this.storage.list(`${this.#root}/.catalog`)).filter((entry) => entry.isFolder);
    return [...new Set([DEFAULT_DATABASE, ...folders.map((entry) => entry.name)])].sort();
  }

  createDatabase(database: string): Promise<void> {
    return this.storage.write(`${this.#root}/.catalog/${database}/.database`, JSON.stringify({ version: FORMAT_VERSION }));
  }

  dropDatabase(database: string): Promise<void> {
    return this.storage.remove(`${this.#root}/.catalog/${database}`);
  }

  async tableNames(database: string): Promise<string[]> {
    const entries = await this.storage.list(`${this.#root}/.catalog/${database}`);
    return entries.flatMap(({ name }) => /^(\w+)\.json$/.exec(name)?.[1] ?? []);
  }

  async table(database: string, name: string): Promise<StoredTable | undefined> {
    const path = this.#definitionPath(database, name);
    const bytes = await this.storage.read(path);
    if (!bytes) return undefined;
    const { externalLocation, format, schema, options, partitionBy } = parseTableFile(Buffer.from(bytes).toString(), path);
    const location = externalLocation ?? this.managedLocation(database, name);
    return { kind: "table", name, format, location, isExternal: externalLocation !== undefined, schema, options, partitionBy };
  }

  putTable(database: string, { name, format, location, isExternal, schema, options, partitionBy }: StoredTable): Promise<void> {
    const file: TableFile = {
      version: FORMAT_VERSION,
      format,
      externalLocation: isExternal ? location : undefined,
      schema,
      options,
      partitionBy,
    };
    return this.storage.write(this.#definitionPath(database, name), `${JSON.stringify(file)}\n`);
  }

  async dropTable(database: string, table: StoredTable): Promise<void> {
    await this.storage.remove(this.#definitionPath(database, table.name));
    if (!table.isExternal) await this.storage.remove(table.location);
  }

  #definitionPath(database: string, name: string): string {
    return `${this.#root}/.catalog/${database}/${name}.json`;
  }
}

function parseTableFile(text: string, path: string): TableFile {
  let file: TableFile | undefined;
  try {
    file = JSON.parse(text);
  } catch {
    // Reported below.
  }
  if (file && file.version > FORMAT_VERSION) {
    throw new SparkError(
      "MILLRACE_NEWER_FORMAT",
      `${path} has format version ${file.version}, and this release reads up to ${FORMAT_VERSION}. Upgrade Millrace.`,
    );
  }
  if (file?.version === FORMAT_VERSION && file.schema?.kind === "struct") return file;
  throw new SparkError(
    "MILLRACE_CORRUPT_TABLE",
    `The table definition ${path} is damaged. Restore it, or delete it and read the table's folder by path.`,
  );
}
