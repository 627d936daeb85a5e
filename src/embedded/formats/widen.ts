import { type DataType, DOUBLE, decimalOf, isNumeric, LONG, MAX_DECIMAL_PRECISION } from "../../plan/types.js";

function asDecimal(type: DataType): { readonly precision: number; readonly scale: number } {
  return type.kind === "decimal" ? type : { precision: type.kind === "long" ? 20 : 10, scale: 0 };
}

/** The type that schema inference gives a column with values of two numeric types; undefined if one is not numeric. */
export function widerNumber(a: DataType, b: DataType): DataType | undefined {
  if (!isNumeric(a) || !isNumeric(b)) return undefined;
  if (a.kind === "double" || b.kind === "double") return DOUBLE;
  if (a.kind !== "decimal" && b.kind !== "decimal") return a.kind === b.kind ? a : LONG;
  const [x, y] = [asDecimal(a), asDecimal(b)];
  const scale = Math.max(x.scale, y.scale);
  const precision = Math.max(x.precision - x.scale, y.precision - y.scale) + scale;
  if (a.kind === "decimal" && a.precision === precision && a.scale === scale) return a;
  return precision > MAX_DECIMAL_PRECISION ? DOUBLE : decimalOf(precision, scale);
}
