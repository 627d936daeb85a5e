import { messageOf, SparkError } from "../../../plan/errors.js";

interface Failure {
  readonly statusCode?: number;
  readonly code?: string;
  readonly details?: { readonly errorCode?: string };
}

/** Azure's name for a failure. An answer to HEAD has it only in a header. */
export function azureCode(error: unknown): string | undefined {
  return (error as Failure).code ?? (error as Failure).details?.errorCode;
}

export function hasStatus(error: unknown, ...statuses: number[]): boolean {
  return statuses.includes((error as Failure).statusCode ?? 0);
}

/** The SDK's error is neither kept as the cause nor quoted whole, because it holds the signed request. */
export function azureError(verb: "read" | "write", path: string, error: unknown): SparkError {
  if (error instanceof SparkError) return error;
  const code = azureCode(error) ?? (error as Failure).statusCode;
  if (code === "ContainerNotFound")
    return new SparkError("PATH_NOT_FOUND", `The container of ${path} does not exist. Create it.`);
  if (hasStatus(error, 401, 403)) {
    return new SparkError(
      "MILLRACE_AZURE_CREDENTIALS",
      `Azure does not let these credentials ${verb} ${path} (${code}). Check the fs.azure settings, and the permissions and expiry of a SAS.`,
    );
  }
  const summary = messageOf(error)
    .split("\n")[0]
    .replace(/\?\S+|\.$/g, "");
  const errorClass = verb === "read" ? "FAILED_READ_FILE.NO_HINT" : "TASK_WRITE_FAILED";
  return new SparkError(errorClass, `Cannot ${verb} ${path}: ${summary}${code ? ` (${code})` : ""}.`);
}
