/** Scans of rows that are already in the process. */
import type { DatumRow } from "../../plan/datum.js";
import { BOOLEAN, type StructType } from "../../plan/types.js";
import type { Workspace } from "../engine/workspace.js";
import type { Relation } from "../ir/relation.js";
import { passThrough, project } from "../ir/walk.js";
import type { Scan } from "./connector.js";

/** A `SELECT` from a table whose columns are `f0`, `f1` and so on. */
export function selectPositions(table: string, positions: readonly number[]): string {
  return `SELECT ${positions.map((position) => `f${position}`).join(", ") || "1"} FROM ${table}`;
}

/** Creates such a table of a relation's rows, and returns their number. */
export async function storeRelation(relation: Relation, table: string, workspace: Workspace): Promise<number> {
  const names = relation.output.map((_, i) => `f${i}`).join(", ") || "f0";
  return workspace.run(`CREATE TABLE ${table} (${names}) AS ${await workspace.compile(relation)}`);
}

export function localScan(schema: StructType, rows: readonly DatumRow[]): Scan {
  const tables = new WeakMap<Workspace, string>();
  const types = schema.fields.map((field) => field.type);
  return {
    schema,
    description: `LocalTableScan (${rows.length} rows)`,
    async select(positions, workspace) {
      const store = (): Promise<string> =>
        types.length
          ? workspace.store(types, rows)
          : workspace.store(
              [BOOLEAN],
              rows.map(() => [true]),
            );
      const table = tables.get(workspace) ?? (await store());
      tables.set(workspace, table);
      return selectPositions(table, positions);
    },
  };
}

/** Rows that take statements of their own to compute, which must not run while a plan is only being described. */
export function deferredScan(
  schema: StructType,
  description: string,
  compute: (workspace: Workspace) => Promise<Relation>,
): Scan {
  return {
    schema,
    description,
    async select(positions, workspace) {
      const relation = await compute(workspace);
      return workspace.compile(
        project(
          relation,
          positions.map((position) => passThrough(relation.output[position])),
        ),
      );
    },
  };
}
