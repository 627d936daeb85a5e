import { columnName } from "../engine/physical.js";
import type { Workspace } from "../engine/workspace.js";
import type { Relation } from "../ir/relation.js";
import type { Connector } from "./connector.js";

/** Computes every value, as a real sink would have to, and returns the number of rows. */
function drain(rows: Relation, workspace: Workspace): Promise<number> {
  const columns = rows.output.map((field) => `, last(${columnName(field)}) IS NULL`).join("");
  return workspace.withRecovery(async () => {
    const [[count]] = await workspace.rows(`SELECT count(*)${columns} FROM (${await workspace.compile(rows)})`, [
      { kind: "long" },
    ]);
    return Number(count);
  });
}

/** Discards its rows. It is for measuring a query without its sink. */
export const noopConnector: Connector = {
  allowsTemporaryCheckpoint: true,
  write: async ({ relation }, workspace) => void (await drain(relation, workspace)),
  writeStream: async () => ({
    description: "NoopSink",
    addBatch: (_, rows, workspace) => drain(rows, workspace),
    close: async () => {},
  }),
};
