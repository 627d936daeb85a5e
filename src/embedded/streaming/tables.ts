/** Small pieces of SQL, and the tables that hold one batch's rows. */
import type { DatumRow } from "../../plan/datum.js";
import { columnName } from "../engine/physical.js";
import type { Workspace } from "../engine/workspace.js";
import type { Field, Relation, SqlRelation } from "../ir/relation.js";

/** Rows in a table of their own, whose `rowid` is their order. It lasts as long as its workspace. */
export interface Stored extends SqlRelation {
  readonly rowCount: number;
}

export function isStored(relation: Relation): relation is Stored {
  return "rowCount" in relation;
}

export function columnList(fields: readonly Field[]): string {
  return fields.map(columnName).join(", ");
}

export function rowsFrom(from: string, output: readonly Field[]): SqlRelation {
  return { kind: "sql", from, output };
}

export function where(from: string, condition: string | undefined): string {
  return condition ? `(SELECT * FROM ${from} WHERE ${condition})` : from;
}

/** A join condition under which nulls are equal, as they are in groups. */
export function sameKeys(keys: readonly Field[], a: string, b: string): string {
  return keys.map((key) => `${a}.${columnName(key)} IS NOT DISTINCT FROM ${b}.${columnName(key)}`).join(" AND ") || "true";
}

/** `select` is called again if a scan that it compiled must be read in a more careful way. */
export async function storeQuery(
  workspace: Workspace,
  output: readonly Field[],
  select: () => string | Promise<string>,
): Promise<Stored> {
  const table = workspace.tableName("batch");
  const rowCount = await workspace.withRecovery(async () => workspace.run(`CREATE TABLE ${table} AS ${await select()}`));
  return { ...rowsFrom(table, output), rowCount };
}

export async function store(workspace: Workspace, relation: Relation): Promise<Stored> {
  return isStored(relation) ? relation : storeQuery(workspace, relation.output, () => workspace.compile(relation));
}

/** The values of some aggregate calls over `from`; null is undefined. */
export async function summarize(workspace: Workspace, calls: readonly string[], from: string): Promise<(number | undefined)[]> {
  const query = `SELECT ${calls.map((call) => `CAST(${call} AS DOUBLE)`).join(", ")} FROM ${from}`;
  const [row] = await workspace.rows(
    query,
    calls.map(() => ({ kind: "double" })),
  );
  return row.map((value) => (value as number | null) ?? undefined);
}

const PAGE_ROWS = 65_536;

/** The rows in order, a part at a time, so that JavaScript never holds them all. */
export async function* pagesOf(
  workspace: Workspace,
  { from, output, rowCount }: Stored,
  pageRows: number = PAGE_ROWS,
): AsyncGenerator<DatumRow[]> {
  const types = output.map(({ type }) => type);
  for (let start = 0; start < rowCount; start += pageRows) {
    yield workspace.rows(
      `SELECT ${columnList(output) || "1"} FROM ${from} WHERE rowid >= ${start} AND rowid < ${start + pageRows}`,
      types,
    );
  }
}

/** Gathers rows from JavaScript in a table. */
export class RowBuffer {
  readonly #workspace: Workspace;
  readonly #table: SqlRelation;
  #rows: DatumRow[] = [];
  #rowCount = 0;

  private constructor(workspace: Workspace, table: SqlRelation) {
    this.#workspace = workspace;
    this.#table = table;
  }

  static async create(workspace: Workspace, fields: readonly Field[]): Promise<RowBuffer> {
    return new RowBuffer(workspace, await store(workspace, { kind: "values", rows: [], output: fields }));
  }

  add(row: DatumRow): void {
    this.#rowCount++;
    if (this.#rows.push(row) === PAGE_ROWS) this.#flush();
  }

  finish(): Stored {
    this.#flush();
    return { ...this.#table, rowCount: this.#rowCount };
  }

  #flush(): void {
    const { from, output } = this.#table;
    const types = output.map(({ type }) => type);
    this.#workspace.append(from, types, this.#rows);
    this.#rows = [];
  }
}
