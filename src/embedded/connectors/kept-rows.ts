/** Rows that are computed when first read and then kept for the session, as `cache` and `checkpoint` ask. */
import type { StructType } from "../../plan/types.js";
import { Workspace } from "../engine/workspace.js";
import { nextId } from "../ir/build.js";
import type { Relation } from "../ir/relation.js";
import { schemaOf } from "../ir/walk.js";
import type { Scan } from "./connector.js";
import { selectPositions, storeRelation } from "./local.js";

/** Frees the rows of a DataFrame that the program has let go of, as when its cell is run again. */
const abandoned = new FinalizationRegistry<() => void>((drop) => drop());

/** Made apart from the rows, so that it does not keep them reachable. */
function dropper({ engine, settings }: Workspace, table: string): () => void {
  // It fails only if the session has stopped, which frees the table too.
  return () => void Workspace.use(engine, settings, {}, (workspace) => workspace.run(`DROP TABLE ${table}`)).catch(() => {});
}

export class KeptRows implements Scan {
  readonly schema: StructType;
  readonly description = "InMemoryRelation";
  /** The relation gives way to its table, so that a chain of checkpoints holds only the last. */
  #rows: Relation | string;
  #drop: (() => void) | undefined;
  #isReleased = false;
  readonly #readers = new Set<Workspace>();

  constructor(relation: Relation) {
    this.schema = schemaOf(relation.output);
    this.#rows = relation;
  }

  /** Once it is true, `select` must not be called. */
  get isReleased(): boolean {
    return this.#isReleased;
  }

  async select(positions: readonly number[], workspace: Workspace): Promise<string> {
    if (!this.#readers.has(workspace)) {
      this.#readers.add(workspace);
      workspace.onClose(() => {
        this.#readers.delete(workspace);
        this.#dropIfUnused();
      });
    }
    if (typeof this.#rows !== "string") await this.#compute(this.#rows, workspace);
    return selectPositions(this.#rows as string, positions);
  }

  /** Computes the rows now. */
  async load(workspace: Workspace): Promise<void> {
    await workspace.withRecovery(() => this.select([], workspace));
  }

  /** The table goes when the statements that read it have ended. */
  release(): void {
    this.#isReleased = true;
    this.#dropIfUnused();
  }

  /** Of two readers that compute at once, both use the rows of the first to finish. Neither waits, so either can be cancelled. */
  async #compute(relation: Relation, workspace: Workspace): Promise<void> {
    const table = `kept_${nextId()}`;
    await storeRelation(relation, table, workspace);
    const drop = dropper(workspace, table);
    if (typeof this.#rows === "string") return drop();
    this.#rows = table;
    this.#drop = drop;
    abandoned.register(this, drop, this);
  }

  #dropIfUnused(): void {
    if (this.#isReleased && this.#readers.size === 0 && abandoned.unregister(this)) this.#drop?.();
  }
}
