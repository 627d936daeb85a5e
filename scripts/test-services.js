// `npm run test:services`: the tests that need Python, a JVM or a browser. Arguments go to Vitest.
import { readdirSync } from "node:fs";
import { installAndBuild, runTests, script } from "./project.js";

await script(async () => {
  installAndBuild();
  const args = process.argv.slice(2);
  // Each service installs itself when a test starts it, but a whole run fetches first, outside the tests' time limits.
  const services =
    args.length > 0 ? [] : readdirSync(new URL("./services", import.meta.url)).filter((file) => file.endsWith(".js"));
  for (const file of services) await (await import(`./services/${file}`)).install?.();
  runTests("services", args);
});
