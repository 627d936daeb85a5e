import path from "node:path";
import { pathToFileURL } from "node:url";
import { Script } from "node:vm";
import type { Cell } from "./cell.js";
import { type CellImport, type CellRuntime, compileCell } from "./compile.js";
import type { Interrupts } from "./interrupts.js";
import { importFrom, requireFrom } from "./modules.js";
import type { Scope } from "./scope.js";
import type { Tracebacks } from "./traceback.js";

type CellFunction = (runtime: CellRuntime, shadows: object) => () => Promise<[unknown] | undefined>;

/** Runs TypeScript in the notebook's scope, in this realm. */
export class Evaluator {
  readonly #scope: Scope;
  readonly #interrupts: Interrupts;
  readonly #tracebacks: Tracebacks;
  readonly #meta: { readonly url: string; readonly filename: string; readonly dirname: string };

  constructor(scope: Scope, interrupts: Interrupts, tracebacks: Tracebacks) {
    this.#scope = scope;
    this.#interrupts = interrupts;
    this.#tracebacks = tracebacks;
    const filename = path.resolve("notebook");
    this.#meta = { url: pathToFileURL(filename).href, filename, dirname: path.dirname(filename) };
    scope.set("require", requireFrom(this.#meta.url));
  }

  /** The value of the cell's last expression, awaited. */
  async evaluate(cell: Cell): Promise<unknown> {
    const compiled = await compileCell(cell.code);
    for (const request of compiled.imports) await this.#import(request, compiled.mentioned);
    cell.throwIfInterrupted();
    for (const name of compiled.declared) this.#scope.declare(name);

    // `with` slows every look-up, so only a cell that needs it gets it.
    const { shadows } = this.#scope;
    const isShadowed = [...compiled.mentioned, ...compiled.declared].some((name) => name in shadows);
    const source = `(function ($cell, $shadows) { ${isShadowed ? "with ($shadows)" : ""} return async () => { "use strict";\n${compiled.body}\n}; })`;
    const filename = this.#tracebacks.register({ label: cell.label, code: cell.code, sourceMaps: compiled.sourceMaps });
    const create: CellFunction = new Script(source, { filename, lineOffset: -1 }).runInThisContext();
    const runtime: CellRuntime = {
      wait: (value) => cell.unlessInterrupted(value),
      check: () => cell.throwIfInterrupted(),
      import: (specifier) => importFrom(String(specifier), this.#meta.url),
      meta: this.#meta,
    };
    return (await this.#interrupts.runBreakable(create(runtime, shadows)))?.[0];
  }

  async #import({ specifier, bindings }: CellImport, mentioned: ReadonlySet<string>): Promise<void> {
    const module = await importFrom(specifier, this.#meta.url);
    for (const { local, imported } of bindings) {
      // Node cannot see every export of a CommonJS or JSON module by name.
      const holder = imported in module ? module : Object(module.default);
      const read = (): unknown => {
        if (imported === "*") return module;
        if (imported in holder) return holder[imported];
        throw new SyntaxError(`The module "${specifier}" has no export named "${imported}".`);
      };
      // A missing name may be a type, so it is an error only once it is used as a value.
      if (mentioned.has(local)) read();
      this.#scope.link(local, read);
    }
  }
}
