// Compiles the sources to dist/. Types are checked by `npm run typecheck`, so that building stays quick.
import { rmSync } from "node:fs";
import path from "node:path";
import { buildWasm } from "./build-wasm.js";
import { compile, root, script } from "./project.js";

await script(async () => {
  rmSync(path.join(root, "dist"), { recursive: true, force: true });
  compile(["--noCheck"]);
  await buildWasm();
});
