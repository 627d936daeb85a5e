import { createRequire } from "node:module";
import type { Message, TransformFailure, TransformOptions, TransformResult } from "esbuild";

/** A cell or file that does not parse. `line` and `column` count from 1. */
export class SourceError extends SyntaxError {
  readonly line: number;
  readonly column: number;
  /** More text could mend it. */
  readonly atEnd: boolean;

  constructor({ text, location }: Message, source: string) {
    super(text);
    this.line = location?.line ?? 1;
    this.column =
      Buffer.from(location?.lineText ?? "")
        .subarray(0, location?.column)
        .toString().length + 1;
    const isOpenTemplate = text.startsWith("Unterminated string") && source.split("`").length % 2 === 0;
    this.atEnd = isOpenTemplate || /end of file|terminate multi-line comment/.test(text);
  }
}

/** Turns TypeScript into JavaScript that this Node runs, without checking types. */
export async function stripTypes(source: string, options: TransformOptions = {}): Promise<TransformResult> {
  const esbuild: typeof import("esbuild") = createRequire(import.meta.url)("esbuild");
  try {
    return await esbuild.transform(source, {
      loader: "ts",
      target: `node${process.versions.node}`,
      charset: "utf8",
      logOverride: { "assign-to-constant": "error" },
      ...options,
    });
  } catch (error) {
    const [first] = (error as Partial<TransformFailure>).errors ?? [];
    throw first ? new SourceError(first, source) : error;
  }
}
