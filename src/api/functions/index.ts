export { udf } from "../udf.js";
