import { fileURLToPath } from "node:url";
import type { Options } from "../../plan/plan.js";
import { parseName } from "../../sql/index.js";
import { type OptionValue, type OptionValues, text, withOptions } from "../arguments.js";
import { INSPECT } from "../internals.js";

/** A path, as text or as a `file:` URL. */
export type Path = string | URL;

export function pathText(path: Path): string {
  return path instanceof URL && path.protocol === "file:"
    ? fileURLToPath(path)
    : text(path instanceof URL ? path.href : path, "A path");
}

export function tableName(name: string): string[] {
  return parseName(text(name, "The table's name"));
}

/** What readers and writers share: a format and its options. As in Spark, each call changes this object and returns it. */
export abstract class Configurable {
  /** @internal */
  protected chosenFormat: string | undefined;
  /** @internal */
  protected chosenOptions: Options = {};

  /** Names the source or the sink, such as `json`, `csv`, `parquet`, `text` or `kafka`. */
  format(source: string): this {
    this.chosenFormat = text(source, "The format").toLowerCase();
    return this;
  }

  /** Sets one option. Its name may be in any letter case. */
  option(key: string, value: OptionValue): this {
    return this.options({ [text(key, "The option's name")]: value });
  }

  /** Sets several options. */
  options(options: OptionValues): this {
    this.chosenOptions = withOptions(this.chosenOptions, options);
    return this;
  }

  /** @internal Options may hold secrets, so only their names are shown. */
  [INSPECT](): string {
    return `${this.constructor.name}<${[this.chosenFormat ?? "no format", ...Object.keys(this.chosenOptions)].join(", ")}>`;
  }
}
