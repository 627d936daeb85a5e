import type { Workspace } from "../../../engine/workspace.js";
import type { FileInfo } from "../../../storage/storage.js";
import type { ReadRequest, Scan } from "../../connector.js";
import { type FileLayout, layoutOf } from "../layout.js";
import { partitionOf } from "../partitions.js";
import { scanFiles } from "../scan.js";

/**
 * Scans batches of files with a stream's fixed schema. Partition folders may first appear after the query has started, so which
 * columns come from folder names is decided for each file.
 */
export class BatchScans {
  readonly #request: ReadRequest;
  readonly #first: FileLayout;
  readonly #roots: ReadonlySet<string>;
  /** By the names of the partition columns. */
  readonly #layouts = new Map<string, FileLayout>();

  constructor(request: ReadRequest, first: FileLayout, roots: ReadonlySet<string>) {
    this.#request = { ...request, schema: first.schema };
    this.#first = first;
    this.#roots = roots;
  }

  scan(files: readonly FileInfo[]): Scan {
    if (files.length === 0) return scanFiles(this.#first, files);
    const { schema } = this.#first;
    let parts: Scan[] | undefined;
    const select = async (positions: readonly number[], workspace: Workspace): Promise<string> => {
      parts ??= await this.#parts(files, workspace);
      const selects: string[] = [];
      for (const part of parts) {
        const positionIn = (at: number): number => part.schema.fields.findIndex(({ name }) => name === schema.fields[at].name);
        selects.push(
          await part.select(
            positions.map((at) => (at < 0 ? at : positionIn(at))),
            workspace,
          ),
        );
      }
      return selects.length === 1 ? selects[0] : selects.map((one) => `(${one})`).join(" UNION ALL ");
    };
    const recover = (error: unknown): boolean => (parts ?? []).filter((part) => part.recover?.(error)).length > 0;
    const rowCount = (): number | undefined => (parts?.length === 1 ? parts[0].rowCount?.() : undefined);
    // Every row of a batch is counted, so no filter may spare it a partition.
    return { ...scanFiles(this.#first, files), select, recover, rowCount, partitions: undefined };
  }

  async #parts(files: readonly FileInfo[], workspace: Workspace): Promise<Scan[]> {
    const groups = new Map<string, FileInfo[]>();
    for (const file of files) {
      const key = this.#roots.size > 0 ? partitionOf(file.path, this.#roots).names.join("/") : "";
      if (groups.has(key)) groups.get(key)?.push(file);
      else groups.set(key, [file]);
    }
    const parts: Scan[] = [];
    for (const [key, group] of groups) {
      const listing = { files: group.slice(0, 1), roots: this.#roots, skipped: [] };
      const layout = this.#layouts.get(key) ?? (await layoutOf(this.#request, listing, workspace));
      this.#layouts.set(key, layout);
      parts.push(scanFiles(layout, group));
    }
    return parts;
  }
}
