import { SparkError } from "../../plan/errors.js";
import { optionText, text } from "../arguments.js";
import type { SessionCore } from "./core.js";

/** A session's settings, such as `spark.sql.session.timeZone` and `spark.sql.ansi.enabled`. */
export class RuntimeConfig {
  readonly #core: SessionCore;

  /** @internal */
  constructor(core: SessionCore) {
    this.#core = core;
  }

  /** Changes a setting for the calls that follow. Running queries keep the settings that they began with. */
  set(key: string, value: string | number | bigint | boolean): Promise<void> {
    return this.#change(key, optionText(value, key));
  }

  /** Restores a setting's default. */
  unset(key: string): Promise<void> {
    return this.#change(key, undefined);
  }

  /** A setting's value. If it was never set: `defaultValue` when given, and otherwise Spark's default or an error. */
  get(key: string): Promise<string>;
  get<T>(key: string, defaultValue: T): Promise<string | T>;
  get(key: string, ...fallback: unknown[]): Promise<unknown> {
    text(key, "The setting's name");
    return this.#core.act(async ({ backend }) => {
      if (fallback.length > 0) return new Map(Object.entries(await backend.allConf())).get(key) ?? fallback[0];
      const value = await backend.getConf(key);
      if (value === undefined)
        throw new SparkError("SQL_CONF_NOT_FOUND", `The setting ${key} is not set. Check its name, or pass a default.`);
      return value;
    });
  }

  /** A setting's value or Spark's default, or `undefined` if it has neither. */
  getOption(key: string): Promise<string | undefined> {
    return this.#core.act(({ backend }) => backend.getConf(text(key, "The setting's name")));
  }

  /** The settings that were set. */
  getAll(): Promise<Record<string, string>> {
    return this.#core.act(({ backend }) => backend.allConf());
  }

  #change(key: string, value: string | undefined): Promise<void> {
    text(key, "The setting's name");
    return this.#core.act((engine) => engine.execute({ kind: "setConf", key, value }));
  }
}
