// Livy's session request, as `%%configure` takes it, and the Spark settings that it stands for.
import { existsSync, readFileSync } from "node:fs";
import { UsageError } from "../usage-error.js";

type Scalar = string | number | boolean;

export interface Settings {
  readonly [key: string]: unknown;
  readonly conf?: Readonly<Record<string, Scalar>>;
}

const DEFAULTS_FILE = "millrace.json";

const CONF_KEYS: Readonly<Record<string, string>> = {
  name: "spark.app.name",
  remote: "spark.remote",
  driverMemory: "spark.driver.memory",
  driverCores: "spark.driver.cores",
  executorMemory: "spark.executor.memory",
  executorCores: "spark.executor.cores",
  numExecutors: "spark.executor.instances",
  queue: "spark.yarn.queue",
  jars: "spark.jars",
  files: "spark.files",
  archives: "spark.archives",
  pyFiles: "spark.submit.pyFiles",
};
const LIVY_ONLY_KEYS = ["kind", "proxyUser", "heartbeatTimeoutInSecond", "ttl"];
export const SETTING_KEYS: readonly string[] = ["conf", ...Object.keys(CONF_KEYS), ...LIVY_ONLY_KEYS];

const KAFKA_PACKAGE = /^(org\.apache\.spark:spark-(sql|streaming|token-provider)-kafka-|org\.apache\.kafka:kafka-clients:)/;
const CLUSTER_CONF = /^spark\.(executor|yarn|kubernetes|dynamicAllocation|jars|files|archives|submit|master|serializer|ui)(\.|$)/;

/** `firstLine` is the line of the cell on which `text` starts. */
export function parseSettings(text: string, source: string, firstLine = 1): Settings {
  let settings: unknown;
  try {
    settings = text.trim() === "" ? undefined : JSON.parse(text);
  } catch (error) {
    // JSON.parse's own message may quote the text, secrets and all.
    const lines = text.slice(0, errorOffset(text, String(error))).split("\n");
    const place = `line ${firstLine + lines.length - 1}, column ${(lines.at(-1)?.length ?? 0) + 1}`;
    throw new UsageError(
      `${source} has invalid JSON at ${place}. JSON needs double quotes, and has no comments or trailing commas.`,
    );
  }
  if (!isObject(settings)) throw new UsageError(`${source} needs a JSON object, such as {"driverMemory": "2g"}.`);
  for (const [key, value] of Object.entries(settings)) checkSetting(key, value);
  return settings;
}

/** Merges over the built-in defaults and those of the notebook's folder. */
export function overDefaults(settings: Settings): Settings {
  const folder = existsSync(DEFAULTS_FILE) ? parseSettings(readFileSync(DEFAULTS_FILE, "utf8"), DEFAULTS_FILE) : {};
  return { name: "millrace", ...folder, ...settings, conf: { ...folder.conf, ...settings.conf } };
}

export function toConf(settings: Settings): Record<string, string> {
  const named = Object.entries(CONF_KEYS).map(([key, confKey]) => [confKey, settings[key]]);
  const entries = [...named, ...Object.entries(settings.conf ?? {})].filter(([, value]) => value !== undefined && value !== null);
  return Object.fromEntries(entries.map(([key, value]) => [key, String(value)]));
}

/** Whether each package that the settings ask for is Spark's Kafka connector, or its client. */
export function asksOnlyForKafka(settings: Settings): boolean {
  const packages = String(settings.conf?.["spark.jars.packages"] ?? "").split(",");
  return packages.every((name) => KAFKA_PACKAGE.test(name.trim()));
}

/** The keys that only a cluster manager or Livy would act on. */
export function idleKeys(settings: Settings, isRemote: boolean): string[] {
  const isBuiltIn = (key: string): boolean => /^spark\.jars\.(packages|excludes)$/.test(key) && asksOnlyForKafka(settings);
  const isIdle = (key: string): boolean =>
    isRemote ? /^spark\.(driver|executor|yarn)\./.test(key) : CLUSTER_CONF.test(key) && !isBuiltIn(key);
  return [
    ...Object.keys(settings).filter((key) => LIVY_ONLY_KEYS.includes(key) || isIdle(CONF_KEYS[key] ?? "")),
    ...Object.keys(settings.conf ?? {}).filter(isIdle),
  ];
}

function checkSetting(key: string, value: unknown): void {
  if (!SETTING_KEYS.includes(key)) {
    const fix = key.includes(".") ? `Put Spark's settings under "conf".` : `The keys are ${SETTING_KEYS.join(", ")}.`;
    throw new UsageError(`"${key}" is not a session setting. ${fix}`);
  }
  const expect = (isValid: boolean, what: string): void => {
    if (!isValid) throw new UsageError(`"${key}" must be ${what}.`);
  };
  const isFlat = isObject(value) && Object.values(value).every((item) => typeof item !== "object");
  if (key === "conf") expect(isFlat, "an object of strings, numbers and booleans");
  else if (value === null) return;
  else if (key.endsWith("Memory")) expect(/^[1-9]\d*([kmgt]b?)?$/i.test(String(value)), 'a size such as "512m" or "4g"');
  else if (key.endsWith("Cores")) expect(/^[1-9]\d*$/.test(String(value)), "a whole number above 0");
  else if (key === "remote") expect(String(value).startsWith("sc://"), 'a Spark Connect address such as "sc://host:15002"');
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** V8 gives no position for an unexpected token, but every prefix before one fails only for being short. */
function errorOffset(text: string, message: string): number {
  const stated = /at position (\d+)/.exec(message);
  if (stated) return Number(stated[1]);
  let [good, bad] = [0, text.length + 1];
  while (bad - good > 1) {
    const middle = (good + bad) >> 1;
    if (hasUnexpectedToken(text.slice(0, middle))) bad = middle;
    else good = middle;
  }
  return good;
}

function hasUnexpectedToken(text: string): boolean {
  try {
    JSON.parse(text);
    return false;
  } catch (error) {
    return /not valid JSON/.test(String(error));
  }
}
