/** Spark's functions, under PySpark's names and with its argument order. */
export { udf } from "../udf.js";
export * from "./aggregate.js";
export * from "./basic.js";
export * from "./bitwise.js";
export * from "./collection.js";
export * from "./conditional.js";
export * from "./datetime.js";
export * from "./higher-order.js";
export * from "./math.js";
export * from "./semistructured.js";
export * from "./string.js";
