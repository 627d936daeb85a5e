import { type DataType, fieldOf, NULL, STRING, type StructType, structOf } from "../../../plan/types.js";
import { csvColumnNames, csvTyper } from "../../formats/csv/infer.js";
import type { CsvOptions } from "../../formats/csv/options.js";
import { csvRecordPattern, csvSpelling, isNativeCsv } from "../../formats/csv/patterns.js";
import { nullSpellingHint, untypedHint } from "../../formats/hints.js";
import type { Settings } from "../../settings.js";
import { isCsvRecord, splitRecord } from "./csv-records.js";
import type { Findings } from "./findings.js";
import { Inference } from "./lines/inference.js";
import { linesPattern } from "./lines/select.js";

export class CsvInference extends Inference {
  /** Whether the next record is a file's header. */
  awaitsHeader = false;
  readonly #names: readonly string[];
  readonly #types: DataType[];
  readonly #widen: ReturnType<typeof csvTyper>;

  /** `first`, the first record of all, says how many columns there are. */
  constructor(
    readonly first: string,
    readonly options: CsvOptions,
    readonly findings: Findings,
    settings: Settings,
  ) {
    super();
    this.#names = csvColumnNames(splitRecord(first, options).values, options, settings.caseSensitive);
    this.#types = this.#names.map(() => NULL);
    this.#widen = csvTyper(options);
  }

  schema(): StructType {
    return structOf(this.#names.map((name, i) => fieldOf(name, this.#types[i] === NULL ? STRING : this.#types[i])));
  }

  protected learn(text: string, file: string): boolean {
    const { options } = this;
    if (!isCsvRecord(text, options)) return false;
    // Line by line, Spark knows a header only by its being the same as the first.
    const isHeader = options.header && (options.multiLine ? this.awaitsHeader : text === this.first);
    this.awaitsHeader = false;
    if (isHeader) return false;
    const { values } = splitRecord(text, options);
    let changed = false;
    this.#types.forEach((known, i) => {
      this.#types[i] = this.#widen(known, values[i] ?? null);
      if (this.#types[i] === known) return;
      changed = true;
      if (this.#types[i] === STRING)
        this.findings.hint(
          file,
          (known === NULL ? undefined : nullSpellingHint(values[i] as string)) ?? untypedHint(values[i] as string),
        );
    });
    return changed;
  }

  protected settledLines(): RegExp | undefined {
    const { options } = this;
    if (!isNativeCsv(options) || options.dateFormat !== undefined || options.timestampFormat !== undefined) return undefined;
    const columns = this.#types.map((type) => (type === STRING ? undefined : csvSpelling(type, options).pattern));
    return linesPattern(csvRecordPattern(columns, options), "\\r?\\n");
  }
}
