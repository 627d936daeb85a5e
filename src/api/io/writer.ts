import type { SaveMode, WriteCommand } from "../../plan/backend.js";
import { unsupported } from "../../plan/errors.js";
import type { Plan } from "../../plan/plan.js";
import {
  choice,
  entries,
  flag,
  isKeywords,
  keyword,
  type Many,
  type OptionValue,
  type OptionValues,
  texts,
} from "../arguments.js";
import type { SessionCore } from "../session/core.js";
import { Configurable, type Path, pathText, tableName } from "./configurable.js";

/** A sink's options, and optionally the settings that also have methods: `{ mode: "overwrite", partitionBy: ["day"] }`. */
export type WriteOptions = Readonly<Record<string, OptionValue | readonly string[]>>;

/** What `df.write` and `df.writeStream` share. */
export abstract class Writer extends Configurable {
  /** @internal */
  protected readonly core: SessionCore;
  /** @internal */
  protected readonly plan: Plan;
  /** @internal */
  protected partitionColumns: readonly string[] = [];

  /** @internal */
  constructor(core: SessionCore, plan: Plan) {
    super();
    this.core = core;
    this.plan = plan;
  }

  /** Writes a folder `column=value` for each value of these columns. */
  partitionBy(...cols: Many<string>): this {
    this.partitionColumns = texts(cols, "A partition column");
    return this;
  }

  /** @internal Applies keyword arguments: through the method of the same name if there is one, and otherwise as options. */
  protected configure(options: WriteOptions | undefined, setters: Readonly<Record<string, (value: string) => unknown>>): void {
    for (const [key, value] of entries(options ?? {}, "The options")) {
      if (value === undefined || value === null) continue;
      if (key === "format") this.format(value as string);
      else if (key === "partitionBy") this.partitionBy(value as string);
      else if (Object.hasOwn(setters, key)) setters[key](value as string);
      else this.option(key, value as OptionValue);
    }
  }

  /** @internal Reads the arguments `(path?, options?)`, of which either may be left out. */
  protected pathAndOptions(
    path: Path | WriteOptions | undefined,
    options: WriteOptions | undefined,
  ): [string | undefined, WriteOptions | undefined] {
    if (isKeywords(path)) return [undefined, path as WriteOptions];
    return [path === undefined ? undefined : pathText(path as Path), options];
  }
}

/** Saves a batch DataFrame to files or a table. */
export class DataFrameWriter extends Writer {
  #mode: SaveMode = "errorifexists";

  /** What to do if the target exists: `append`, `overwrite`, `ignore`, or `error` (also `errorifexists`), the default. */
  mode(saveMode: string): this {
    const mode = choice(saveMode, "The save mode", ["append", "overwrite", "ignore", "error", "errorifexists", "default"]);
    this.#mode = mode === "error" || mode === "default" ? "errorifexists" : mode;
    return this;
  }

  /** Refused: tables are not bucketed. */
  bucketBy(_numBuckets: number, ..._cols: Many<string>): this {
    throw unsupported("bucketBy", "Use partitionBy, or on Spark CREATE TABLE … CLUSTERED BY in SQL.");
  }

  /** Refused: it sorts buckets, and tables are not bucketed. */
  sortBy(..._cols: Many<string>): this {
    throw unsupported("sortBy", "Sort the DataFrame with sortWithinPartitions before writing it.");
  }

  /** Writes the chosen format, by default Parquet, to a folder if it takes one. */
  save(path?: Path | WriteOptions, options?: WriteOptions): Promise<void> {
    const [folder, given] = this.pathAndOptions(path, options);
    return this.#write({ kind: "path", path: folder }, given);
  }

  /** Writes a folder of JSON files with one object on each line. */
  json(path: Path, modeOrOptions?: string | WriteOptions): Promise<void> {
    return this.#saveAs("json", path, modeOrOptions);
  }

  /** Writes a folder of CSV files. Set `header` for a line of names. */
  csv(path: Path, modeOrOptions?: string | WriteOptions): Promise<void> {
    return this.#saveAs("csv", path, modeOrOptions);
  }

  /** Writes a folder of Parquet files. */
  parquet(path: Path, modeOrOptions?: string | WriteOptions): Promise<void> {
    return this.#saveAs("parquet", path, modeOrOptions);
  }

  /** Writes the one string column as a folder of text files. */
  text(path: Path, options?: WriteOptions): Promise<void> {
    return this.format("text").save(path, options);
  }

  /** Writes a folder of ORC files, on Spark. */
  orc(path: Path, modeOrOptions?: string | WriteOptions): Promise<void> {
    return this.#saveAs("orc", path, modeOrOptions);
  }

  /** Writes a folder of XML files, on Spark. */
  xml(path: Path, options?: WriteOptions): Promise<void> {
    return this.format("xml").save(path, options);
  }

  /** Writes a database table over JDBC, on Spark. */
  jdbc(url: string, table: string, properties?: OptionValues): Promise<void>;
  jdbc(url: string, table: string, mode: string, properties?: OptionValues): Promise<void>;
  jdbc(url: string, table: string, third?: string | OptionValues, fourth?: OptionValues): Promise<void> {
    const options = typeof third === "string" ? { ...fourth, mode: third } : third;
    return this.format("jdbc").options({ url, dbtable: table }).save(undefined, options);
  }

  /** Saves the rows as a table. When appending, columns are matched by name. */
  saveAsTable(name: string, options?: WriteOptions): Promise<void> {
    return this.#write({ kind: "saveAsTable", name: tableName(name) }, options);
  }

  /** Adds the rows to a table that exists, or replaces its rows. Columns are matched by position. */
  insertInto(name: string, overwrite?: boolean | { readonly overwrite?: boolean }): Promise<void> {
    const given = keyword("insertInto", "overwrite", overwrite);
    if (given !== undefined) this.mode(flag(given, "overwrite") ? "overwrite" : "append");
    return this.#write({ kind: "insertInto", name: tableName(name) }, undefined);
  }

  /** PySpark takes the mode after the path. */
  #saveAs(format: string, path: Path, options: string | WriteOptions | undefined): Promise<void> {
    return this.format(format).save(path, typeof options === "string" ? { mode: options } : options);
  }

  #write(target: WriteCommand["target"], options: WriteOptions | undefined): Promise<void> {
    this.configure(options, { mode: (mode) => this.mode(mode) });
    const { plan, chosenFormat: format, partitionColumns: partitionBy } = this;
    const command: WriteCommand = {
      kind: "write",
      plan,
      format,
      mode: this.#mode,
      partitionBy,
      options: this.chosenOptions,
      target,
    };
    return this.core.actOn(plan, (engine) => engine.execute(command));
  }
}
