import { posix } from "node:path";
import { SparkError } from "../../../plan/errors.js";

/** `abfss://container@account.dfs.core.windows.net/blob`, taken apart. */
export interface BlobAddress {
  /** All before the blob's name. */
  readonly root: string;
  readonly container: string;
  readonly account: string;
  /** Such as `core.windows.net`. */
  readonly domain: string;
  /** Without a slash at either end. Empty for the container itself. */
  readonly blob: string;
  /** The resolved form. */
  readonly path: string;
}

const FORM = /^((?:wasb|abfs)s?:\/\/([a-z0-9$-]+)@([a-z0-9]+)\.(?:blob|dfs)\.([a-z0-9.-]+))(\/.*)?$/is;

/** As in Hadoop, a percent sign in a path stands for itself. Errors do not repeat the path, which may hold a secret. */
export function parseBlobAddress(path: string): BlobAddress {
  if (/[?&]sig=/i.test(path)) {
    throw new SparkError(
      "MILLRACE_INVALID_PATH",
      "A SAS in a path would reach logs and checkpoints. Put it in the setting fs.azure.sas.CONTAINER.ACCOUNT.blob.core.windows.net.",
    );
  }
  const match = FORM.exec(path);
  if (!match) {
    throw new SparkError(
      "MILLRACE_INVALID_PATH",
      "An Azure path has the form abfss://CONTAINER@ACCOUNT.dfs.core.windows.net/PATH or wasbs://CONTAINER@ACCOUNT.blob.core.windows.net/PATH.",
    );
  }
  const [root, container, account, domain] = match.slice(1, 5).map((part) => part.toLowerCase());
  const blob = posix.normalize(match[5] ?? "/").replace(/^\/|\/$/g, "");
  return { root, container, account, domain, blob, path: blob ? `${root}/${blob}` : root };
}
