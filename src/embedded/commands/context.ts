import type { DatumRow } from "../../plan/datum.js";
import { SparkError } from "../../plan/errors.js";
import type { SqlText } from "../../plan/plan.js";
import type { Statement } from "../../plan/statement.js";
import { type DataType, fieldOf, STRING, structOf } from "../../plan/types.js";
import type { Catalog } from "../catalog/catalog.js";
import type { Conf } from "../conf.js";
import type { Scan } from "../connectors/connector.js";
import { localScan } from "../connectors/local.js";
import type { Workspace } from "../engine/workspace.js";

export type StatementOf<Kind extends Statement["kind"]> = Extract<Statement, { kind: Kind }>;

export interface CommandContext {
  readonly catalog: Catalog;
  readonly conf: Conf;
  readonly workspace: Workspace;
  readonly parameters?: SqlText["args"];
}

/** A command's result. A column given as a bare name holds strings. */
export function resultOf(columns: readonly (string | readonly [string, DataType])[], rows: readonly DatumRow[]): Scan {
  return localScan(
    structOf(columns.map((column) => (typeof column === "string" ? fieldOf(column, STRING) : fieldOf(...column)))),
    rows,
  );
}

export function alreadyExists(name: string, errorClass = "TABLE_OR_VIEW_ALREADY_EXISTS"): SparkError {
  return new SparkError(errorClass, `\`${name}\` already exists. Replace it, drop it, or choose another name.`);
}
