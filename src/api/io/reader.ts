import { SparkError } from "../../plan/errors.js";
import type { Plan } from "../../plan/plan.js";
import { fieldOf, STRING, type StructType, structOf } from "../../plan/types.js";
import { entries, isKeywords, type Many, type OptionValue, type OptionValues, texts } from "../arguments.js";
import type { DataFrame } from "../dataframe/dataframe.js";
import { isDataFrame, PLAN, SCHEMAS } from "../internals.js";
import type { SessionCore } from "../session/core.js";
import { deferredPlan } from "../session/engine.js";
import { planSchema, type SchemaLike } from "../types/data-types.js";
import { Configurable, type Path, pathText, tableName } from "./configurable.js";

/** A source's options, and optionally its `schema` and `format`: `{ header: true, schema: "a INT" }`. */
export type ReadOptions = Readonly<Record<string, OptionValue | SchemaLike>>;
/** Files, folders or globs, and then options. */
export type ReadArguments = Many<Path> | readonly [...Many<Path>, ReadOptions];

/** What `spark.read` and `spark.readStream` share. */
abstract class Reader extends Configurable {
  /** @internal */
  protected readonly core: SessionCore;
  /** @internal */
  protected abstract readonly streaming: boolean;
  /** @internal */
  protected chosenSchema: StructType | undefined;

  /** @internal */
  constructor(core: SessionCore) {
    super();
    this.core = core;
  }

  /** Gives the columns, as a `StructType` or DDL text, so that they need not be inferred. */
  schema(schema: SchemaLike): this {
    this.chosenSchema = planSchema(schema);
    return this;
  }

  /** Reads the chosen format, by default Parquet, from these paths if it takes any. */
  load(...pathsAndOptions: ReadArguments): DataFrame {
    const paths = this.takeOptions(pathsAndOptions).flat() as Path[];
    const read = {
      kind: "read",
      paths: paths.map(pathText),
      schema: this.chosenSchema,
      options: this.chosenOptions,
      streaming: this.streaming,
    } as const;
    if (this.chosenFormat !== undefined) return this.core.frame({ ...read, format: this.chosenFormat });
    const plan = deferredPlan(undefined, async ({ backend }) => ({
      ...read,
      format: (await backend.getConf("spark.sql.sources.default"))?.toLowerCase() ?? "parquet",
    }));
    return this.core.frame(plan);
  }

  /** Reads JSON files with one object on each line. For pretty-printed files, set `multiLine`. */
  json(...pathsAndOptions: ReadArguments): DataFrame {
    return this.format("json").load(...pathsAndOptions);
  }

  /** Reads CSV files. The usual options are `header`, `inferSchema` and `sep`. */
  csv(...pathsAndOptions: ReadArguments): DataFrame {
    return this.format("csv").load(...pathsAndOptions);
  }

  /** Reads Parquet files. */
  parquet(...pathsAndOptions: ReadArguments): DataFrame {
    return this.format("parquet").load(...pathsAndOptions);
  }

  /** Reads each line of text files as the column `value`. */
  text(...pathsAndOptions: ReadArguments): DataFrame {
    return this.format("text").load(...pathsAndOptions);
  }

  /** As `text`, without the columns of partition folders. */
  textFile(...pathsAndOptions: ReadArguments): DataFrame {
    return this.text(...pathsAndOptions).select("value");
  }

  /** Reads ORC files, on Spark. */
  orc(...pathsAndOptions: ReadArguments): DataFrame {
    return this.format("orc").load(...pathsAndOptions);
  }

  /** Reads XML files, on Spark. */
  xml(...pathsAndOptions: ReadArguments): DataFrame {
    return this.format("xml").load(...pathsAndOptions);
  }

  /** Reads a table or a view. */
  table(name: string): DataFrame {
    if (this.chosenSchema) throw new SparkError("MILLRACE_INVALID_ARGUMENT", "A table has its own schema. Leave schema() out.");
    return this.core.frame({ kind: "table", name: tableName(name), streaming: this.streaming, options: this.chosenOptions });
  }

  /** @internal Applies a last argument of options, and returns the others. */
  protected takeOptions(args: readonly unknown[]): readonly unknown[] {
    if (args.length > 1 && args.at(-1) === undefined) return args.slice(0, -1);
    if (!isKeywords(args.at(-1))) return args;
    for (const [key, value] of entries(args.at(-1) as ReadOptions, "The options")) {
      if (value === undefined || value === null) continue;
      if (key === "schema") this.schema(value as SchemaLike);
      else if (key === "format") this.format(value as string);
      else this.options({ [key]: value } as OptionValues);
    }
    return args.slice(0, -1);
  }
}

/** JSON text begins with a brace or a bracket that no glob such as `{a,b}.json` or `[0-9].json` continues so. */
const JSON_TEXT = /^\s*(\{\s*["'}]|\{[^/]*:|\[\s*[{\]])/;

/** An RDD, or an array that is no list of paths. */
function holdsJsonTexts(source: unknown): source is Iterable<unknown> {
  if (!Array.isArray(source)) return typeof source === "object" && source !== null && SCHEMAS in source;
  return source.length === 0 || source.some((item) => typeof item === "string" && JSON_TEXT.test(item));
}

/** Reads files and tables as they are now. */
export class DataFrameReader extends Reader {
  /** @internal */
  protected readonly streaming: boolean = false;

  /** Reads JSON: from files, from an array or an RDD of JSON texts, or from a DataFrame with one column of them. */
  override json(...sourceAndOptions: ReadArguments | readonly [DataFrame | Iterable<string>, ReadOptions?]): DataFrame {
    const [source] = sourceAndOptions;
    if (isDataFrame(source)) return this.#parse("json", source[PLAN], sourceAndOptions);
    if (!holdsJsonTexts(source)) return super.json(...(sourceAndOptions as ReadArguments));
    const rows = texts([...source], "A JSON text").map((line) => [line]);
    const lines: Plan = { kind: "local", schema: structOf([fieldOf("value", STRING)]), rows };
    return this.#parse("json", lines, sourceAndOptions);
  }

  /** Reads CSV: from files, or from a DataFrame with one column of lines. The usual options are `header`, `inferSchema` and `sep`. */
  override csv(...sourceAndOptions: ReadArguments | readonly [DataFrame, ReadOptions?]): DataFrame {
    const [source] = sourceAndOptions;
    return isDataFrame(source)
      ? this.#parse("csv", source[PLAN], sourceAndOptions)
      : super.csv(...(sourceAndOptions as ReadArguments));
  }

  /** Reads a database table over JDBC, on Spark. */
  jdbc(url: string, table: string, properties: OptionValues = {}): DataFrame {
    return this.format("jdbc").options(properties).options({ url, dbtable: table }).load();
  }

  #parse(format: "json" | "csv", input: Plan, args: readonly unknown[]): DataFrame {
    this.takeOptions(args);
    return this.core.frame({ kind: "parse", input, format, schema: this.chosenSchema, options: this.chosenOptions });
  }
}

/** Reads a source as it grows: a folder, `socket`, `rate`, `kafka` or a table. Files need a schema. */
export class DataStreamReader extends Reader {
  /** @internal */
  protected readonly streaming: boolean = true;
}
