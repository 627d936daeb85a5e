// `npm run typecheck`: checks the types of the sources, and of the examples against the built package.
import { compile, script } from "./project.js";

await script(() => {
  compile(["--noEmit"]);
  compile(["-p", "examples"]);
});
