import { currentLaunch, hasStarted, isRemote, lazySession } from "../../src/hosting.js";
import { SparkSession } from "../../src/index.js";
import type { SessionLog } from "./log.js";
import { overDefaults, type Settings, toConf } from "./settings.js";

/** The notebook's `spark`, and the settings that it starts with. */
export class Session {
  readonly #log: SessionLog;
  readonly #bind: (spark: SparkSession) => void;
  #configured: Settings = {};
  #own: SparkSession;

  constructor(log: SessionLog, bind: (spark: SparkSession) => void) {
    this.#log = log;
    this.#bind = bind;
    this.#own = this.#create();
  }

  /** The session that magics use: the one that a cell built after stopping ours, if it did. */
  get spark(): SparkSession {
    return SparkSession.getActiveSession() ?? this.#own;
  }

  get hasStarted(): boolean {
    return hasStarted(this.spark);
  }

  get settings(): Settings {
    return overDefaults(this.#configured);
  }

  /** The address of the Spark server that the session runs on, or will. Empty for the embedded engine. */
  async remote(): Promise<string> {
    if (!this.hasStarted) return this.#conf()["spark.remote"] ?? process.env.SPARK_REMOTE ?? "";
    // A cell may have named another with the builder.
    return isRemote(this.spark) ? String(await this.spark.conf.get("spark.remote")) : "";
  }

  /** Stops the session, and binds `spark` to a new one that starts on first use. */
  async configure(settings: Settings): Promise<void> {
    await this.stop();
    this.#configured = settings;
    this.#own = this.#create();
  }

  async stop(): Promise<void> {
    if (this.hasStarted) this.#log.add("INFO", "Stopping the session.");
    for (const spark of new Set([this.spark, this.#own])) await spark.stop();
  }

  /** What `millrace submit` was given outranks the defaults, but not `%%configure`. */
  #conf(): Record<string, string> {
    return { ...toConf(this.settings), ...currentLaunch().settings, ...toConf(this.#configured) };
  }

  #create(): SparkSession {
    const spark = lazySession(() => {
      const conf = this.#conf();
      this.#log.conf = conf;
      return conf;
    });
    this.#log.add("INFO", "A new session will start on first use.");
    this.#bind(spark);
    return spark;
  }
}
