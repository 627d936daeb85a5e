import { messageOf, SparkError } from "../../plan/errors.js";

export function codeOf(error: unknown): string | undefined {
  return (error as NodeJS.ErrnoException | undefined)?.code;
}

export function isMissing(error: unknown): boolean {
  return codeOf(error) === "ENOENT" || codeOf(error) === "ENOTDIR";
}

const IN_THE_WAY = "a file stands where a folder is needed. Choose another path";
const DENIED = "permission is denied. Check its owner and mode, or choose another path";

const CAUSES: Readonly<Record<string, string>> = {
  EACCES: DENIED,
  EPERM: DENIED,
  EEXIST: IN_THE_WAY,
  ENOTDIR: IN_THE_WAY,
  EISDIR: "it is a folder, where a file is needed",
  EROFS: "the file system is read-only. Choose another path",
};

/** The operating system's failure, as an error that names the path and the cause. */
export function diskError(verb: "read" | "write", path: string, cause: unknown): SparkError {
  if (cause instanceof SparkError) return cause;
  const code = codeOf(cause) ?? "";
  if (code === "ENOSPC" || code === "EDQUOT") {
    const message = `Cannot write ${path}: the disk is full. Free some space and try again.`;
    return new SparkError("MILLRACE_DISK_FULL", message, { cause });
  }
  const errorClass = verb === "read" ? "FAILED_READ_FILE.NO_HINT" : "TASK_WRITE_FAILED";
  return new SparkError(errorClass, `Cannot ${verb} ${path}: ${CAUSES[code] ?? messageOf(cause)}.`, { cause });
}
