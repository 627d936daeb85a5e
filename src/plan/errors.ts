/** Where in a SQL text an error lies. Both numbers count from 1. */
export interface SourcePosition {
  readonly line: number;
  readonly column: number;
}

export interface SparkErrorOptions {
  readonly cause?: unknown;
  readonly position?: SourcePosition;
}

/** A failure of a query or a call. `errorClass` is Spark's name for it, such as `DIVIDE_BY_ZERO`. */
export class SparkError extends Error {
  override readonly name: string = "SparkError";
  /** Spark's error class. What Spark accepts and Millrace does not has the class `MILLRACE_UNSUPPORTED`. */
  readonly errorClass: string;
  /** The place in the SQL text, for syntax errors. */
  readonly position?: SourcePosition;

  constructor(errorClass: string, message: string, options: SparkErrorOptions = {}) {
    super(`[${errorClass}] ${message}`, "cause" in options ? { cause: options.cause } : undefined);
    this.errorClass = errorClass;
    if (options.position) this.position = options.position;
  }
}

const RUN_ON_SPARK = 'Run it on Spark with %%configure -f {"remote": "sc://host:15002"}.';

/** Refuses something that Spark accepts, by name and with the way round. */
export function unsupported(what: string, wayRound: string = RUN_ON_SPARK): SparkError {
  return new SparkError("MILLRACE_UNSUPPORTED", `${what} is not supported. ${wayRound}`);
}

/** A broken invariant of ours, never the user's doing. */
export function internalError(message: string, cause?: unknown): SparkError {
  return new SparkError("INTERNAL_ERROR", `${message} This is a bug in Millrace.`, cause === undefined ? {} : { cause });
}

/** What an action rejects with once its abort signal has fired. */
export function cancelled(): SparkError {
  return new SparkError("OPERATION_CANCELED", "The operation was cancelled.");
}

/** An error's message, for another error to repeat. */
export function withoutClass(error: SparkError): string {
  return error.message.slice(`[${error.errorClass}] `.length);
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}
