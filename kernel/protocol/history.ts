import type { Json } from "./wire.js";

const SESSION = 1;

/** The inputs of this kernel's life. Nothing is written to disk, where secrets in cells would outlive it. */
export class History {
  readonly #entries: { line: number; code: string }[] = [];

  add(line: number, code: string): void {
    this.#entries.push({ line, code });
  }

  /** The `history` that answers a history_request. */
  find(request: Json): unknown[] {
    let found = this.#entries;
    if (request.hist_access_type === "range") {
      const [start, stop] = [Number(request.start ?? 0), Number(request.stop || Number.POSITIVE_INFINITY)];
      found = !request.session || request.session === SESSION ? found.filter(({ line }) => line >= start && line < stop) : [];
    } else if (request.hist_access_type === "search") {
      const pattern = globPattern(String(request.pattern ?? "*"));
      found = found.filter(({ code }) => pattern.test(code));
      if (request.unique) found = found.filter((entry, _, all) => all.findLast(({ code }) => code === entry.code) === entry);
    }
    if (request.hist_access_type !== "range" && typeof request.n === "number")
      found = found.slice(Math.max(0, found.length - request.n));
    return found.map(({ line, code }) => [SESSION, line, request.output ? [code, null] : code]);
  }
}

function globPattern(glob: string): RegExp {
  const source = glob
    .replace(/[.+^${}()|[\]\\]/g, "\\$&")
    .replace(/\*+/g, ".*")
    .replaceAll("?", ".");
  return new RegExp(`^${source}$`, "s");
}
