/** Compiles the AssemblyScript in wasm/. */
import path from "node:path";
import asc from "assemblyscript/asc";
import { root } from "./project.js";

const LARGEST_INLINED = 300;

/** Node 20 inlines no WebAssembly calls, and the compiler only tiny ones. Inlining more makes the scanner a third quicker. */
class Inlining {
  afterCompile(module) {
    module.optimize();
    this.binaryen.setAlwaysInlineMaxSize(LARGEST_INLINED);
    module.runPasses(["inlining-optimizing"]);
  }
}

export async function buildWasm() {
  const files = ["wasm/index.ts", "--baseDir", root, "--outFile", path.join("dist", "src/embedded/formats/scanner/scanner.wasm")];
  // The module's first kilobyte stays zero, which `ODD` in wasm/tokens.ts relies on.
  const options = ["-O3", "--noAssert", "--runtime", "stub", "--enable", "simd", "--use", "abort=", "--memoryBase", "1024"];
  const { error } = await asc.main([...files, ...options], { stderr: process.stderr, transforms: [Inlining] });
  if (error) throw error;
}
