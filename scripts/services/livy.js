import { pythonEnvironment } from "./python.js";

/** The Python client for Apache Livy. */
export function install() {
  return pythonEnvironment("livy", ["livy==0.8.0"]);
}
