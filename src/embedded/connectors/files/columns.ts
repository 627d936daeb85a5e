/** What a file's columns may be. */
import { SparkError } from "../../../plan/errors.js";
import { childTypes, containsType, type DataType, type StructType, sqlString } from "../../../plan/types.js";
import type { Settings } from "../../settings.js";
import type { FileFormat } from "./file-format.js";

export function foldName(name: string, settings: Settings): string {
  return settings.caseSensitive ? name : name.toLowerCase();
}

export function sameName(a: string, b: string, settings: Settings): boolean {
  return foldName(a, settings) === foldName(b, settings);
}

export function checkDistinctNames(type: DataType, settings: Settings): void {
  const seen = new Set<string>();
  for (const { name } of type.kind === "struct" ? type.fields : []) {
    if (seen.has(foldName(name, settings))) {
      const advice = 'Rename one, or set "spark.sql.caseSensitive" to "true" if they differ in letter case.';
      throw new SparkError("COLUMN_ALREADY_EXISTS", `There are two columns called \`${name}\`. ${advice}`);
    }
    seen.add(foldName(name, settings));
  }
  for (const child of childTypes(type)) checkDistinctNames(child, settings);
}

export function checkColumns(
  schema: StructType,
  name: string,
  format: FileFormat,
  use: "read" | "write",
  settings: Settings,
): void {
  checkDistinctNames(schema, settings);
  const misfit = schema.fields.find((field) => containsType(field.type, (type) => !format.holds(type, use)));
  if (!misfit) return;
  throw new SparkError(
    "UNSUPPORTED_DATA_TYPE_FOR_DATASOURCE",
    `The format "${name}" cannot hold the column \`${misfit.name}\` of the type ${sqlString(misfit.type)}. Cast it, or use another format.`,
  );
}
