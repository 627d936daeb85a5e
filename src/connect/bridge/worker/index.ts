/** What runs on Spark's executors, bundled with the user's function: `serve`, and the makers of the functions that it can serve. */
export { callGroup, packRow, unpackRows } from "./groups.js";
export { serve, userFunction } from "./serve.js";
