import { SparkError, unsupported } from "../plan/errors.js";
import { checkZone } from "../plan/time/index.js";
import type { EngineLimits } from "./engine/engine.js";
import type { Settings } from "./settings.js";

const ANSI = "spark.sql.ansi.enabled";
const CASE_SENSITIVE = "spark.sql.caseSensitive";
const TIME_ZONE = "spark.sql.session.timeZone";
const SIZE_OF_NULL = "spark.sql.legacy.sizeOfNull";
export const MAX_RESULT_ROWS = "spark.millrace.maxResultRows";

const DEFAULTS: Readonly<Record<string, string>> = {
  [ANSI]: "true",
  [CASE_SENSITIVE]: "false",
  [MAX_RESULT_ROWS]: "2000000",
  [SIZE_OF_NULL]: "true",
  "spark.master": "local[*]",
  "spark.sql.cteRecursionLevelLimit": "100",
  "spark.sql.pivotMaxValues": "10000",
  "spark.sql.mapKeyDedupPolicy": "EXCEPTION",
  "spark.sql.shuffle.partitions": "200",
  "spark.sql.sources.default": "parquet",
  "spark.sql.warehouse.dir": "spark-warehouse",
};

/** Settings that would change answers and that the engine follows only at Spark's default. */
const FIXED: Readonly<Record<string, string>> = {
  "spark.sql.timestampType": "TIMESTAMP_LTZ",
  "spark.sql.storeAssignmentPolicy": "ANSI",
  "spark.sql.decimalOperations.allowPrecisionLoss": "true",
  "spark.sql.groupByOrdinal": "true",
  "spark.sql.orderByOrdinal": "true",
  "spark.sql.groupByAliases": "true",
  "spark.sql.retainGroupColumns": "true",
  "spark.sql.ansi.doubleQuotedIdentifiers": "false",
  "spark.sql.ansi.enforceReservedKeywords": "false",
  "spark.sql.parser.escapedStringLiterals": "false",
  "spark.sql.parser.quotedRegexColumnNames": "false",
  "spark.sql.function.concatBinaryAsString": "false",
  "spark.sql.function.eltOutputAsString": "false",
  "spark.sql.legacy.timeParserPolicy": "CORRECTED",
  "spark.sql.legacy.ctePrecedencePolicy": "CORRECTED",
};

const ALL_DEFAULTS: ReadonlyMap<string, string> = new Map(Object.entries({ ...FIXED, ...DEFAULTS }));

/** Fixed when the session starts. */
const STATIC = /^spark\.(driver\.|executor\.|master$|sql\.warehouse\.dir$|jars)/;

const SECRET_KEY = /secret|password|token|credential|access[.]?key|account\.key|\.sas\.|jaas/i;

export function redacted(key: string, value: string): string {
  return SECRET_KEY.test(key) || /\b(token|password)=/i.test(value) ? "*********(redacted)" : value;
}

/** Legacy settings about things that the engine does not have, or that only let Spark do what the engine does anyway. */
const HARMLESS_LEGACY =
  /RebaseModeIn(Read|Write)$|\.(createHiveTableByDefault|charVarcharAsString|allowUntypedScalaUDF|setCommandRejectsSparkCoreConfs)$|\.legacy\.(avro|orc|jdbc|execution|mssqlserver|mysql|oracle|postgres|db2|bucketedTableScan)\./;

const TRUE_OR_FALSE = [/^(true|false)$/i, "true or false"] as const;
const WHOLE_NUMBER = [/^\d{1,15}$/, "a whole number"] as const;

const FORMS: ReadonlyMap<string, readonly [form: RegExp, inWords: string]> = new Map<string, readonly [RegExp, string]>([
  [ANSI, TRUE_OR_FALSE],
  [CASE_SENSITIVE, TRUE_OR_FALSE],
  [SIZE_OF_NULL, TRUE_OR_FALSE],
  [MAX_RESULT_ROWS, WHOLE_NUMBER],
  ["spark.sql.pivotMaxValues", WHOLE_NUMBER],
  ["spark.sql.cteRecursionLevelLimit", [/^(-1|\d{1,15})$/, "a whole number, or -1 for no limit"]],
  ["spark.sql.mapKeyDedupPolicy", [/^(EXCEPTION|LAST_WIN)$/i, "EXCEPTION or LAST_WIN"]],
]);

function checkTimeZone(value: string): void {
  try {
    checkZone(value);
  } catch {
    throw new SparkError(
      "INVALID_CONF_VALUE.TIME_ZONE",
      `"${value}" is no time zone. Use a region such as Europe/Berlin, or an offset such as +05:30.`,
    );
  }
}

/** Whether Spark would give answers under this setting that the engine does not. */
function changesAnswers(key: string, value: string): boolean {
  if (Object.hasOwn(FIXED, key)) {
    const followed = FIXED[key] === "CORRECTED" ? ["corrected", "exception"] : [FIXED[key].toLowerCase()];
    return !followed.includes(value.toLowerCase());
  }
  const isLegacy = key.startsWith("spark.sql.legacy.") && key !== SIZE_OF_NULL && !HARMLESS_LEGACY.test(key);
  return isLegacy && !/^(false|corrected|exception)$/i.test(value);
}

function check(key: string, value: string): void {
  if (key === TIME_ZONE) checkTimeZone(value);
  const [form, inWords] = FORMS.get(key) ?? [];
  if (form && !form.test(value.trim()))
    throw new SparkError("INVALID_CONF_VALUE.TYPE_MISMATCH", `${key} must be ${inWords}, not "${value}".`);
  if (changesAnswers(key, value.trim()))
    throw unsupported(`Setting ${key} to ${value}`, "Leave it at Spark's default, or run the query on Spark.");
}

const MEMORY_UNITS = "bkmgtp";

function parseMemory(text: string): number {
  const match = /^(\d+)\s*([bkmgtp])?b?$/i.exec(text.trim());
  if (!match || Number(match[1]) === 0)
    throw new SparkError(
      "INVALID_CONF_VALUE.TYPE_MISMATCH",
      `spark.driver.memory must be a size such as 512m or 4g, not "${text}".`,
    );
  return Number(match[1]) * 1024 ** MEMORY_UNITS.indexOf((match[2] ?? "m").toLowerCase());
}

/** A session's settings. */
export class Conf {
  #values: ReadonlyMap<string, string>;
  readonly #initial: ReadonlyMap<string, string>;

  constructor(initial: Readonly<Record<string, string>>) {
    for (const [key, value] of Object.entries(initial)) check(key, value);
    this.#initial = new Map(Object.entries(initial));
    this.#values = this.#initial;
  }

  get(key: string): string | undefined {
    return this.settings().get(key);
  }

  /** Without a value, it restores the default. */
  set(key: string, value: string | undefined): void {
    if (STATIC.test(key) && value !== this.get(key)) {
      throw new SparkError(
        "CANNOT_MODIFY_CONFIG",
        `${key} is fixed when the session starts. Set it with %%configure -f, or on the builder.`,
      );
    }
    // Copied, so that running queries keep the settings that they began with.
    const values = new Map(this.#values);
    if (value === undefined) values.delete(key);
    else {
      check(key, value);
      values.set(key, value);
    }
    this.#values = values;
  }

  /** Gives one setting, or all, the value that the session started with. */
  reset(key?: string): void {
    if (key === undefined) this.#values = this.#initial;
    else this.set(key, this.#initial.get(key));
  }

  all(): Record<string, string> {
    return Object.fromEntries(this.#values);
  }

  /** A value as `SET` shows it. */
  shown(key: string): string {
    const value = this.get(key);
    return value === undefined ? "<undefined>" : redacted(key, value);
  }

  settings(): Settings {
    const values = this.#values;
    const get = (key: string): string | undefined =>
      values.get(key) ?? (key === TIME_ZONE ? systemZone() : ALL_DEFAULTS.get(key));
    const isOn = (key: string): boolean => get(key)?.trim().toLowerCase() === "true";
    return { ansi: isOn(ANSI), caseSensitive: isOn(CASE_SENSITIVE), timeZone: get(TIME_ZONE) as string, get };
  }

  maxResultRows(): number {
    return Number(this.get(MAX_RESULT_ROWS));
  }

  limits(): EngineLimits {
    const memory = this.get("spark.driver.memory");
    const cores = this.get("spark.driver.cores") ?? /^local\[(\d+)/.exec(this.get("spark.master") ?? "")?.[1];
    if (cores !== undefined && !/^[1-9]\d*$/.test(cores)) {
      throw new SparkError(
        "INVALID_CONF_VALUE.TYPE_MISMATCH",
        `spark.driver.cores must be a whole number above 0, not "${cores}".`,
      );
    }
    return {
      memoryBytes: memory === undefined ? undefined : parseMemory(memory),
      threads: cores === undefined ? undefined : Number(cores),
    };
  }
}

let knownSystemZone: string | undefined;

function systemZone(): string {
  knownSystemZone ??= Intl.DateTimeFormat().resolvedOptions().timeZone ?? "UTC";
  return knownSystemZone;
}
