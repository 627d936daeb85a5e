/** The classes of the types that take parameters, as users get them: PySpark and Scala write no `new`. */
import * as classes from "./data-types.js";

type Class = new (...args: never[]) => object;
type Callable<C extends Class> = C & ((...args: ConstructorParameters<C>) => InstanceType<C>);

function callable<C extends Class>(type: C): Callable<C> {
  return new Proxy(type, { apply: (target, _self, args) => Reflect.construct(target, args) }) as Callable<C>;
}

/** An exact number of `precision` digits, `scale` of them after the point. Its values are strings. */
export const DecimalType: Callable<typeof classes.DecimalType> = callable(classes.DecimalType);
export type DecimalType = classes.DecimalType;
/** A list of values of one type. */
export const ArrayType: Callable<typeof classes.ArrayType> = callable(classes.ArrayType);
export type ArrayType = classes.ArrayType;
/** Values by key. Its values are `Map`s. */
export const MapType: Callable<typeof classes.MapType> = callable(classes.MapType);
export type MapType = classes.MapType;
/** One named field of a `StructType`. */
export const StructField: Callable<typeof classes.StructField> = callable(classes.StructField);
export type StructField = classes.StructField;
/** A schema, or the type of a nested record. */
export const StructType: Callable<typeof classes.StructType> = callable(classes.StructType);
export type StructType = classes.StructType;
