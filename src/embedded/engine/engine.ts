import { randomUUID } from "node:crypto";
import { rmSync } from "node:fs";
import { rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import path from "node:path";
import duckdb, { type Connection, type Database } from "@duckdb/node-bindings";
import { SparkError } from "../../plan/errors.js";
import { ScriptRegistry } from "./scripts.js";

export interface EngineLimits {
  readonly memoryBytes?: number;
  readonly threads?: number;
}

/** The folders of the engines that are open. A program need not stop its session before it ends. */
const openFolders = new Set<string>();

process.once("exit", () => {
  for (const folder of openFolders) {
    try {
      rmSync(folder, { recursive: true, force: true });
    } catch {
      // A file that is still open must not change the exit status.
    }
  }
});

/** A session's DuckDB instance. Work on it goes through a `Workspace`. */
export class Engine {
  /** For spilled data and scratch files. It is made on first use and removed by `close`, or at exit. */
  readonly folder: string;
  readonly scripts: ScriptRegistry;
  readonly #database: Database;
  readonly #control: Connection;
  readonly #idle: Connection[] = [];
  #closed = false;

  private constructor(database: Database, control: Connection, folder: string) {
    this.#database = database;
    this.#control = control;
    this.folder = folder;
    openFolders.add(folder);
    this.scripts = new ScriptRegistry(control);
  }

  static async open({ memoryBytes, threads }: EngineLimits): Promise<Engine> {
    const folder = path.join(tmpdir(), `millrace-${randomUUID()}`);
    const settings = {
      autoinstall_known_extensions: "false",
      autoload_known_extensions: "false",
      temp_directory: folder,
      ...(memoryBytes ? { memory_limit: `${memoryBytes}B` } : {}),
      ...(threads ? { threads: String(threads) } : {}),
    };
    const config = duckdb.create_config();
    for (const [name, value] of Object.entries(settings)) duckdb.set_config(config, name, value);
    const database = await duckdb.open(":memory:", config);
    const control = await duckdb.connect(database);
    await duckdb.query(control, "SET GLOBAL TimeZone = 'UTC'");
    return new Engine(database, control, folder);
  }

  async connect(): Promise<Connection> {
    if (this.#closed)
      throw new SparkError("NO_ACTIVE_SESSION", "The session has been stopped. Start another with getOrCreate().");
    return this.#idle.pop() ?? duckdb.connect(this.#database);
  }

  /** Takes back a connection that has no statement or transaction under way. */
  giveBack(connection: Connection): void {
    if (this.#closed) duckdb.disconnect_sync(connection);
    else this.#idle.push(connection);
  }

  async close(): Promise<void> {
    if (this.#closed) return;
    this.#closed = true;
    for (const connection of [...this.#idle.splice(0), this.#control]) duckdb.disconnect_sync(connection);
    duckdb.close_sync(this.#database);
    await rm(this.folder, { recursive: true, force: true });
    openFolders.delete(this.folder);
  }
}
