import { type DataType, fieldOf, STRING, type StructType, structOf } from "../../../plan/types.js";
import { lineHint } from "../../formats/json/hints.js";
import { jsonTyper, mergeJsonTypes, settleJsonType } from "../../formats/json/infer.js";
import type { JsonOptions } from "../../formats/json/options.js";
import { loosePattern } from "../../formats/json/patterns.js";
import { isNativeShape, JSON_NUMBER, JSON_STRING } from "../../formats/json/spellings.js";
import { parseJson } from "../../formats/json/syntax.js";
import { malformedRecord } from "../../formats/record.js";
import { integralPattern, NOTHING } from "../../formats/spellings.js";
import type { Findings } from "./findings.js";
import { Inference } from "./lines/inference.js";
import { linesPattern } from "./lines/select.js";

/** The values that leave a type as it is. */
const SETTLED: Partial<Record<DataType["kind"], string>> = {
  string: `${JSON_STRING}|${JSON_NUMBER}|true|false`,
  long: integralPattern("long"),
  double: JSON_NUMBER,
  boolean: "true|false",
};

export class JsonInference extends Inference {
  #type: DataType = structOf([]);
  readonly #typeOf: ReturnType<typeof jsonTyper>;

  constructor(
    readonly options: JsonOptions,
    readonly findings: Findings,
  ) {
    super();
    this.#typeOf = jsonTyper(options);
  }

  schema(): StructType {
    return (settleJsonType(this.#type, this.options) as StructType | undefined) ?? structOf([]);
  }

  protected learn(text: string, file: string): boolean {
    const { options } = this;
    const root = parseJson(text, options);
    if (root === undefined) return false;
    this.findings.hint(file, lineHint(text, root, options));
    const before = this.#type;
    const values = typeof root === "string" ? [] : root.kind === "array" ? root.items : [root];
    const objects = values.filter((node) => node.kind === "object");
    this.#type = objects.map(this.#typeOf).reduce(mergeJsonTypes, before);
    if (typeof root === "string" || values.some((node) => node.kind !== "object" && node.kind !== "null")) {
      if (options.mode === "FAILFAST")
        throw malformedRecord(text, { reason: typeof root === "string" ? root : "it is not a JSON object" });
      if (options.mode === "PERMISSIVE")
        this.#type = mergeJsonTypes(this.#type, structOf([fieldOf(options.corruptColumn, STRING)]));
    }
    return this.#type !== before;
  }

  protected settledLines(): RegExp | undefined {
    if (!isNativeShape(this.#type)) return undefined;
    const line = loosePattern(this.#type, { engine: "v8", closed: true, scalar: (type) => SETTLED[type.kind] ?? NOTHING });
    return linesPattern(line, "\\r?\\n");
  }
}
