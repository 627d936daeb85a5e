// `npm test`: the tests that need only Node. Arguments go to Vitest.
import { installAndBuild, runTests, script } from "./project.js";

await script(() => {
  installAndBuild();
  runTests("node", process.argv.slice(2));
});
