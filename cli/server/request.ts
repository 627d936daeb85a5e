// Livy's request for a batch, and which jobs it may ask for.
import { realpathSync } from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { maskSettings } from "../../kernel/spark/secrets.js";
import { toConf } from "../../kernel/spark/settings.js";
import { type Conf, checkJob, type Job, REMOTE } from "../job/job.js";
import { Refusal } from "./refusal.js";

export interface BatchRequest {
  readonly [field: string]: unknown;
  readonly file: string;
  readonly name?: string | null;
  readonly args?: readonly string[] | null;
  readonly conf?: Conf | null;
}

/** What the server was started with. */
export interface ServerRules {
  /** Real paths. */
  readonly appFolders: readonly string[];
  /** Under each request's own. */
  readonly conf: Conf;
}

// Clients send null for what they leave out.
const TEXT = { type: ["string", "null"], maxLength: 256 };
const COUNT = { type: ["integer", "null"], minimum: 1 };
const LIST = { type: ["array", "null"], items: { type: "string" } };

export const BATCH_REQUEST_SCHEMA = {
  type: "object",
  required: ["file"],
  additionalProperties: false,
  properties: {
    file: { type: "string", pattern: "^[^\\p{Cc}]+$" },
    name: TEXT,
    args: LIST,
    conf: { type: ["object", "null"], propertyNames: { pattern: "^[!-~]+$" }, additionalProperties: { type: "string" } },
    driverMemory: TEXT,
    driverCores: COUNT,
    executorMemory: TEXT,
    executorCores: COUNT,
    numExecutors: COUNT,
    queue: TEXT,
    proxyUser: TEXT,
    className: TEXT,
    jars: LIST,
    pyFiles: LIST,
    files: LIST,
    archives: LIST,
  },
} as const;

const CODE_FIELDS = ["className", "jars", "pyFiles", "files", "archives"];

/** Settings that name programs, classes, libraries or environment variables, for Millrace or for a Spark server. */
const CODE_KEYS = [
  /^spark\.(jars|files|archives|submit|plugins|pyspark|python|r|repl|kubernetes|kryo|serializer|executorEnv)(\.|$)/i,
  /^spark\.(driver|executor|yarn)\.(?!(memory|memoryOverhead|cores|instances|maxResultSize|queue|supervise)$)/i,
  /^spark\.sql\.(catalog\.|hive\.metastore\.|artifact\.|.*(extensions|listeners|serializer|factory|connProviders?)$)/i,
  /^spark\.(extraListeners$|connect\.)/i,
  /^spark\.(sql|shuffle|io|storage)\..*class(es|name)?$/i,
  /^(spark\.hadoop|fs)\.(?!(fs\.)?azure\.(account\.(key|auth\.type|oauth2\.client)|sas)(\.|$))(?!.*\.oauth\.provider\.type)/i,
];
const OAUTH_PROVIDER = /\.oauth\.provider\.type/i;

/** Settings that say where credentials are sent. */
const ADDRESS_KEYS = /^spark\.remote$|azure\..*endpoint/i;

export function jobOf(request: BatchRequest, rules: ServerRules): Job {
  const { file, args, conf: given, ...fields } = request;
  const withCode = CODE_FIELDS.find((field) => (fields[field] as string | string[] | null | undefined)?.length);
  if (withCode)
    throw new Refusal(400, `"${withCode}" is not accepted. An application imports what it needs from its own folder.`);
  for (const [key, value] of Object.entries(given ?? {})) checkSetting(key, value, rules);
  // As in Livy, a field outranks the setting that it stands for.
  const named = Object.entries(toConf(fields)).filter(([, value]) => value !== "");
  const conf = { ...rules.conf, ...given, ...Object.fromEntries(named) };
  const job = { app: allowedApp(file, rules.appFolders), args: args ?? [], conf };
  checkJob(job);
  return job;
}

function checkSetting(key: string, value: string, rules: ServerRules): void {
  const isOtherProvider = OAUTH_PROVIDER.test(key) && value !== "org.apache.hadoop.fs.azurebfs.oauth2.ClientCredsTokenProvider";
  if (isOtherProvider || CODE_KEYS.some((pattern) => pattern.test(key)))
    throw new Refusal(
      400,
      `A request may not set ${key}, because it could run other code. Give it to millrace serve with --conf.`,
    );
  if (ADDRESS_KEYS.test(key) && value !== rules.conf[key] && (key in rules.conf || holdsSecrets(key, rules.conf)))
    throw new Refusal(400, `A request may not set ${key}, because this server has its own address or credentials.`);
}

function holdsSecrets(addressKey: string, conf: Conf): boolean {
  if (addressKey === REMOTE && process.env.SPARK_CONNECT_AUTHENTICATE_TOKEN) return true;
  return Object.entries(conf).some(([key, value]) => maskSettings(value, key) !== value);
}

/** The file's real path, which is what gets run. */
function allowedApp(file: string, folders: readonly string[]): string {
  const isUri = /^(file|local):\//i.test(file);
  if (!isUri && !path.isAbsolute(file)) throw new Refusal(400, '"file" must be an absolute path on the server, or a file: URI.');
  try {
    const real = realpathSync.native(isUri ? fileURLToPath(file.replace(/^local:/i, "file:")) : file);
    if (folders.some((folder) => real.startsWith(path.join(folder, path.sep)))) return real;
  } catch {
    // One answer for missing and forbidden files, so that it tells nothing about the rest of the disk.
  }
  throw new Refusal(400, `${file} is not a file in a folder that this server was given with --apps.`);
}
