// `npm run test:services`: the tests that need Python, a JVM or a browser. Arguments go to Vitest.
import { installAndBuild, run, runTests, script } from "./project.js";

await script(() => {
  installAndBuild();
  const args = process.argv.slice(2);
  // Each service installs itself when a test starts it, but a whole run fetches first, outside the tests' time limits.
  if (args.length === 0) run(process.execPath, ["scripts/fetch-services.js"]);
  runTests("services", args);
});
