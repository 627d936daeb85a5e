/** Parquet's types as Spark's. */
import { SparkError } from "../../../plan/errors.js";
import * as types from "../../../plan/types.js";
import { arrayOf, type DataType, fieldOf, mapOf, type StructType, structOf } from "../../../plan/types.js";

/** Where Spark keeps its own schema, which alone tells an interval from an integer. */
export const SPARK_SCHEMA_KEY = "org.apache.spark.sql.parquet.row.metadata";

/** A row of DuckDB's `parquet_schema`. */
export interface SchemaElement {
  readonly name: string;
  readonly physical: string | null;
  readonly repetition: string | null;
  readonly childCount: number | null;
  readonly converted: string | null;
  readonly logical: string | null;
  readonly duckType: string | null;
}

interface Node extends SchemaElement {
  readonly children: readonly Node[];
}

const BY_DUCK_TYPE: Readonly<Record<string, DataType>> = {
  BOOLEAN: types.BOOLEAN,
  TINYINT: types.BYTE,
  SMALLINT: types.SHORT,
  INTEGER: types.INT,
  BIGINT: types.LONG,
  UTINYINT: types.SHORT,
  USMALLINT: types.INT,
  UINTEGER: types.LONG,
  UBIGINT: types.decimalOf(20, 0),
  FLOAT: types.FLOAT,
  DOUBLE: types.DOUBLE,
  VARCHAR: types.STRING,
  JSON: types.STRING,
  BLOB: types.BINARY,
  DATE: types.DATE,
  '"NULL"': types.NULL,
  "TIMESTAMP WITH TIME ZONE": types.TIMESTAMP,
};

function treeOf(elements: Iterator<SchemaElement>): Node {
  const element: SchemaElement = elements.next().value;
  return { ...element, children: Array.from({ length: element.childCount ?? 0 }, () => treeOf(elements)) };
}

function leafType({ name, physical, logical, duckType }: Node): DataType {
  const decimal = /^DECIMAL\((\d+), ?(\d+)\)$/.exec(duckType ?? "");
  if (decimal) return types.decimalOf(Number(decimal[1]), Number(decimal[2]));
  // INT96 and the older annotations are instants.
  if (duckType === "TIMESTAMP" || duckType === "TIMESTAMP_NS")
    return logical?.includes("isAdjustedToUTC=0") ? types.TIMESTAMP_NTZ : types.TIMESTAMP;
  if (Object.hasOwn(BY_DUCK_TYPE, duckType ?? "")) return BY_DUCK_TYPE[duckType as string];
  throw new SparkError(
    "PARQUET_TYPE_ILLEGAL",
    `The Parquet column \`${name}\` has the type ${duckType ?? physical}, which Spark lacks. Give a schema without it.`,
  );
}

/** With `lenient`, a type that Spark lacks stands as the calendar interval, which no schema for a file can ask for. */
function typeOf(node: Node, lenient: boolean): DataType {
  const member = (child: Node): DataType =>
    child.repetition === "REPEATED" ? arrayOf(typeOf(child, lenient)) : typeOf(child, lenient);
  const [repeated] = node.children;
  if (!repeated) {
    try {
      return leafType(node);
    } catch (error) {
      if (lenient) return types.CALENDAR_INTERVAL;
      throw error;
    }
  }
  if (node.converted === "LIST") {
    // Older writers left out the middle level.
    const isElement = repeated.children.length !== 1 || repeated.name === "array" || repeated.name === `${node.name}_tuple`;
    return arrayOf(isElement ? typeOf(repeated, lenient) : member(repeated.children[0]));
  }
  if (node.converted?.startsWith("MAP") && repeated.children.length === 2)
    return mapOf(member(repeated.children[0]), member(repeated.children[1]));
  return structOf(node.children.map((child) => fieldOf(child.name, member(child))));
}

export function parquetSchema(elements: readonly SchemaElement[], lenient: boolean): StructType {
  const type = elements.length > 1 ? typeOf(treeOf(elements.values()), lenient) : structOf([]);
  return type as StructType;
}

/** Gives back their types to the columns that only Spark's own schema shows to be intervals or void. */
export function withSparkTypes(type: DataType, spark: DataType | undefined): DataType {
  if (type.kind === "array" && spark?.kind === "array") return arrayOf(withSparkTypes(type.element, spark.element));
  if (type.kind === "map" && spark?.kind === "map")
    return mapOf(withSparkTypes(type.key, spark.key), withSparkTypes(type.value, spark.value));
  if (type.kind === "struct" && spark?.kind === "struct")
    return structOf(type.fields.map((field, i) => fieldOf(field.name, withSparkTypes(field.type, spark.fields[i]?.type))));
  const isInterval = spark?.kind === (type.kind === "integer" ? "yearMonthInterval" : type.kind === "long" && "dayTimeInterval");
  return spark && (isInterval || spark.kind === "null") ? spark : type;
}
