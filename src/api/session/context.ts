import { choice } from "../arguments.js";

const LOG_LEVELS = ["ALL", "DEBUG", "ERROR", "FATAL", "INFO", "OFF", "TRACE", "WARN"];

/** The little of Spark's `SparkContext` that jobs on DataFrames use. */
export class SparkContext {
  /** Checks the level and does nothing else: the embedded engine keeps no log, and a server's is its own. */
  setLogLevel(logLevel: string): void {
    choice(logLevel, "The log level", LOG_LEVELS);
  }
}
