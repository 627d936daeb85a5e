// What `import … from "tslab"` gives in a cell, so that tslab's notebooks run.
import { createRequire } from "node:module";

export { type Display, display, newDisplay } from "./display.js";

const require = createRequire(import.meta.url);
const tslab = require("tslab/package.json");

export const versions: { readonly tslab: string; readonly typescript: string; readonly node: string } = {
  tslab: tslab.version,
  typescript: tslab.dependencies["@tslab/typescript-for-tslab"],
  node: process.version,
};
