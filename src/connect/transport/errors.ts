/** Turns the server's failures into `SparkError`s. */
import type { ServiceError } from "@grpc/grpc-js";
import { SparkError } from "../../plan/errors.js";
import { decode, type ErrorDetails } from "./messages.js";

const JAVA_FRAME = /^\s+(at [\w$.<>/@-]+\(.*\)|\.\.\. \d+ more).*\n?/gm;

/** The bridge puts this before a failure of the user's own function, which Spark wraps in a Python traceback. */
export const FUNCTION_FAILURE = "MILLRACE_FUNCTION_FAILED";
const REPORTED_FAILURE = new RegExp(`${FUNCTION_FAILURE} (\\{.*\\})`);

interface ErrorInfo {
  readonly metadata: { readonly errorClass?: string; readonly errorId?: string };
}

export function errorInfoOf(error: ServiceError): ErrorInfo | undefined {
  const [bytes] = error.metadata?.get("grpc-status-details-bin") ?? [];
  if (!bytes) return undefined;
  const { details } = decode<{ details: { type_url: string; value: Uint8Array }[] }>("RpcStatus", bytes as Buffer);
  const info = details.find((detail) => detail.type_url.endsWith("google.rpc.ErrorInfo"));
  return info && decode<ErrorInfo>("RpcErrorInfo", info.value);
}

/** The user's function's own failure, if that is what the text is about. */
export function functionFailureIn(text: string): SparkError | undefined {
  const reported = REPORTED_FAILURE.exec(text);
  if (!reported) return undefined;
  const { errorClass, message } = JSON.parse(reported[1]) as { errorClass: string; message: string };
  return new SparkError(errorClass, message);
}

/** An error from Spark's text, which may start with its class and may hold Java frames. */
export function sparkError(text: string, statedClass?: string, cause?: SparkError, javaStack = ""): SparkError {
  const [, leadingClass, rest] = /^(?:\[([A-Z_][A-Z0-9_.]*)\] )?(.*)$/s.exec(
    text.replace(JAVA_FRAME, "").trim(),
  ) as RegExpExecArray;
  const place = /\(line (\d+), pos (\d+)\)/.exec(rest);
  const position = place ? { line: Number(place[1]), column: Number(place[2]) + 1 } : undefined;
  return new SparkError(statedClass || leadingClass || "_LEGACY_ERROR", rest + javaStack, { ...(cause && { cause }), position });
}

/** The whole chain of causes. A wrapper with no class of its own, such as "Job aborted", gives way to its cause. */
export function errorFromDetails({ errors, root_error_idx }: ErrorDetails, withJavaStack: boolean): SparkError | undefined {
  const build = (index: number | undefined): SparkError | undefined => {
    const error = index === undefined ? undefined : errors[index];
    if (!error) return undefined;
    const cause = build(error.cause_idx);
    const errorClass = error.spark_throwable?.error_class;
    if (!errorClass && cause) return cause;
    const frames = error.stack_trace.map(
      (frame) => `\n\tat ${frame.declaring_class}.${frame.method_name}(${frame.file_name}:${frame.line_number})`,
    );
    const text = errorClass ? (error.message ?? "") : `${error.error_type_hierarchy[0]}: ${error.message ?? ""}`;
    return sparkError(text, errorClass, cause, withJavaStack ? frames.join("") : "");
  };
  const root = build(root_error_idx);
  if (root?.errorClass === "STREAM_FAILED") return root;
  return errors.map(({ message = "" }) => functionFailureIn(message)).find(Boolean) ?? root;
}
