/** What the session has been asked to cache, and when its rows stop being valid. */
import type { Plan, Table as TablePlan } from "../../plan/plan.js";
import type { AnalysisNotes, Context, Table } from "../analyzer/context.js";
import type { KeptRows } from "../connectors/kept-rows.js";
import type { CatalogEntry, Rows } from "./catalog.js";

/** A DataFrame or a view by its plan, a memory table by its entry, and a stored table by the text of its definition. */
export type CacheKey = Plan | Rows | string;

export function cacheKeyOf(entry: CatalogEntry): CacheKey {
  if (entry.kind === "view") return entry.plan;
  return entry.kind === "table" ? JSON.stringify(entry) : entry;
}

/** Whether a plan reads a table just as it is, so that the table's cache is its own. */
export function isWholeTable({ streaming, options = {} }: TablePlan): boolean {
  return !streaming && Object.keys(options).length === 0;
}

/** One analysis of a cached plan, with its list of files, and the rows of its columns. */
export interface Snapshot {
  readonly table: Table;
  readonly notes: AnalysisNotes;
  readonly rows: KeptRows;
}

export interface Cached {
  /** What the plan's names meant when it was first analyzed. They mean the same after a refresh. */
  meaning?: Pick<Context, "namespace" | "settings" | "parameters" | "inSql">;
  snapshot?: Snapshot;
}

function forgetRows(cached: Cached): void {
  cached.snapshot?.rows.release();
  cached.snapshot = undefined;
}

export class Cache {
  /** Weak, because nothing can ask again for a plan that the program no longer has. */
  #byObject = new WeakMap<object, Cached>();
  readonly #byText = new Map<string, Cached>();
  readonly #all = new Set<WeakRef<Cached>>();
  readonly #collected = new FinalizationRegistry<WeakRef<Cached>>((reference) => this.#all.delete(reference));

  get(key: CacheKey): Cached | undefined {
    return typeof key === "string" ? this.#byText.get(key) : this.#byObject.get(key);
  }

  add(key: CacheKey): void {
    if (this.get(key)) return;
    const cached: Cached = {};
    if (typeof key === "string") this.#byText.set(key, cached);
    else this.#byObject.set(key, cached);
    const reference = new WeakRef(cached);
    this.#all.add(reference);
    this.#collected.register(cached, reference);
  }

  remove(key: CacheKey): void {
    const cached = this.get(key);
    if (cached) forgetRows(cached);
    if (typeof key === "string") this.#byText.delete(key);
    else this.#byObject.delete(key);
  }

  clear(): void {
    this.#refresh(() => true);
    this.#byObject = new WeakMap();
    this.#byText.clear();
  }

  /** Whatever was read from this path or from under it is read again when it is next needed. */
  refreshPath(path: string): void {
    const folder = path.endsWith("/") ? path : `${path}/`;
    this.#refresh(({ notes }) => [...notes.pathsRead].some((read) => `${read}/`.startsWith(folder)));
  }

  /** The same for a table or a view, and all that was computed from it. */
  refreshEntry(entry: CatalogEntry): void {
    if (entry.kind === "table") this.refreshPath(entry.location);
    const own = this.get(cacheKeyOf(entry))?.snapshot;
    this.#refresh((snapshot) => snapshot === own || snapshot.notes.entriesRead.has(entry));
  }

  /** For a view or a memory table that is dropped or replaced. A cached DataFrame keeps a view's rows, but a SQL view follows it. */
  retire(entry: CatalogEntry): void {
    this.remove(cacheKeyOf(entry));
    for (const cached of this.#entries()) {
      if (!cached.snapshot?.notes.entriesRead.has(entry)) continue;
      if (cached.meaning?.inSql) cached.meaning = undefined;
      if (!cached.meaning || entry.kind === "rows") forgetRows(cached);
    }
  }

  #refresh(isStale: (snapshot: Snapshot) => boolean): void {
    for (const cached of this.#entries()) if (cached.snapshot && isStale(cached.snapshot)) forgetRows(cached);
  }

  #entries(): Cached[] {
    return [...this.#all].flatMap((reference) => reference.deref() ?? []);
  }
}
