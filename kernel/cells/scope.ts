/** Packages take these globals as a sign that they are in a browser or under another loader. */
const TELLTALES = ["window", "self", "document", "navigator", "location", "define", "exports", "module", "Deno", "Bun"];

/**
 * The names that cells share. They are globals, which are live and fast, unless that would replace one of Node's:
 * a cell's own `process` or `setTimeout` goes to `shadows`, which only cells see.
 */
export class Scope {
  readonly shadows: Record<string, unknown> = Object.create(null);
  readonly #reserved = new Set([
    ...Object.getOwnPropertyNames(globalThis),
    ...Object.getOwnPropertyNames(Object.prototype),
    ...TELLTALES,
  ]);

  set(name: string, value: unknown): void {
    Object.defineProperty(this.#holder(name), name, { value, writable: true, configurable: true });
  }

  /** Makes a name assignable. It keeps its value, so a failed second run of a cell loses nothing. */
  declare(name: string): void {
    if (!Object.getOwnPropertyDescriptor(this.#holder(name), name)?.writable) this.set(name, undefined);
  }

  /** Makes a name follow a module's export. */
  link(name: string, get: () => unknown): void {
    const set = (): never => {
      throw new TypeError(`Cannot assign to "${name}" because it is an import.`);
    };
    Object.defineProperty(this.#holder(name), name, { get, set, configurable: true });
  }

  #holder(name: string): object {
    return this.#reserved.has(name) ? this.shadows : globalThis;
  }
}
