import { statSync } from "node:fs";
import { CommandError } from "../command.js";

export type Conf = Readonly<Record<string, string>>;

/** An application to run. It reaches its process as a message, because others can read a command line. */
export interface Job {
  /** Absolute. */
  readonly app: string;
  readonly args: readonly string[];
  readonly conf: Conf;
}

/** What a job's settings ask of whoever runs it. */
export interface RunPolicy {
  readonly heapMegabytes: number | undefined;
  readonly stopTimeoutMs: number;
  readonly maxRestarts: number;
  readonly firstBackoffMs: number;
}

export const REMOTE = "spark.remote";
export const MASTER = "spark.master";
export const SUPERVISE = "spark.driver.supervise";

/** Millrace's own code needs about this much, however little the engine is given. */
const SMALLEST_HEAP_MEGABYTES = 256;

/** Refuses, before any process starts, a job that could never run. */
export function checkJob({ app, conf }: Job): void {
  if (!/\.(m?[jt]s|ipynb)$/.test(app))
    throw new CommandError(`${app} is not a .ts, .js or .ipynb file. Jars and Python files are for spark-submit.`);
  if (!statSync(app, { throwIfNoEntry: false })?.isFile()) throw new CommandError(`There is no file ${app}.`);
  checkConf(conf);
}

export function checkConf(conf: Conf): void {
  setting(conf, MASTER, /^local(\[(\*|[1-9]\d*)(,\s*\d+)?\])?$/, `local[N] or local[*]. To use a cluster, set ${REMOTE}`);
  setting(conf, REMOTE, /^(sc:\/\/|$)/i, "a Spark Connect address such as sc://host:15002");
  setting(conf, "spark.driver.cores", /^[1-9]\d*$/, "a whole number above 0");
  policyOf(conf);
}

export function policyOf(conf: Conf): RunPolicy {
  const number = (name: string, byDefault: number): number =>
    Number(setting(conf, `spark.millrace.submit.${name}`, /^\d{1,6}(\.\d+)?$/, "a number")?.[0] ?? byDefault);
  const memory = setting(conf, "spark.driver.memory", /^([1-9]\d{0,8})([kmgt]?)b?$/i, "a size such as 512m or 4g");
  const megabytes = memory && Number(memory[1]) * 1024 ** ("kmgt".indexOf(memory[2].toLowerCase() || "m") - 1);
  const isSupervised = setting(conf, SUPERVISE, /^(true|false)$/i, "true or false")?.[0].toLowerCase() === "true";
  return {
    heapMegabytes: megabytes && Math.max(Math.round(megabytes), SMALLEST_HEAP_MEGABYTES),
    stopTimeoutMs: number("stopTimeoutSeconds", 30) * 1000,
    maxRestarts: isSupervised ? number("maxRestarts", Infinity) : 0,
    firstBackoffMs: number("backoffSeconds", 1) * 1000,
  };
}

function setting(conf: Conf, key: string, form: RegExp, expected: string): RegExpExecArray | undefined {
  if (conf[key] === undefined) return undefined;
  const match = form.exec(conf[key]);
  if (!match) throw new CommandError(`${key} must be ${expected}.`);
  return match;
}
