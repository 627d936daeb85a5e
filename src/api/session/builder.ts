import { entries, type OptionValue, type OptionValues, optionText, text } from "../arguments.js";
import { INSPECT } from "../internals.js";
import { REMOTE, type Settings } from "./core.js";
import type { SparkSession } from "./session.js";

type Open = (settings: Settings, reuse: boolean) => Promise<SparkSession>;

/** Gathers the settings of a session. */
export class SparkSessionBuilder {
  // Not #private: `SparkSession.builder` is a function that inherits from a builder.
  /** @internal */
  private readonly settings: Settings = {};
  /** @internal */
  private readonly open: Open;

  /** @internal */
  constructor(open: Open) {
    this.open = open;
  }

  /** Sets one setting, or an object of them. */
  config(key: string, value: OptionValue): this;
  config(settings: OptionValues): this;
  config(key: string | OptionValues, value?: OptionValue): this {
    for (const [name, given] of entries(typeof key === "string" ? { [key]: value } : key, "The settings")) {
      if (given === undefined || given === null) delete this.settings[name];
      else this.settings[name] = optionText(given, name);
    }
    return this;
  }

  /** Names the application. */
  appName(name: string): this {
    return this.config("spark.app.name", text(name, "The application's name"));
  }

  /** `local[4]` limits the embedded engine to four cores. For a cluster, use `remote`. */
  master(master: string): this {
    return this.config("spark.master", text(master, "The master"));
  }

  /** Runs on Apache Spark, through Spark Connect: `sc://host:15002`. */
  remote(url: string): this {
    return this.config(REMOTE, text(url, "The remote's address"));
  }

  /** Does nothing: the catalog is the engine's own, or the server's. */
  enableHiveSupport(): this {
    return this;
  }

  /** The active session with these settings applied, or else a new one. */
  getOrCreate(): Promise<SparkSession> {
    return this.open({ ...this.settings }, true);
  }

  /** A new session, even if one is active. It becomes the active one only if none is. */
  create(): Promise<SparkSession> {
    return this.open({ ...this.settings }, false);
  }

  // Settings may hold secrets, so only their names are shown.
  /** @internal */
  [INSPECT](): string {
    return `SparkSessionBuilder<${Object.keys(this.settings).join(", ")}>`;
  }
}
