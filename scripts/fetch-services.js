// Fetches every service that the tests start into the cache. It needs none of the project's packages.
import { readdirSync } from "node:fs";
import { script } from "./project.js";

await script(async () => {
  const services = readdirSync(new URL("./services", import.meta.url)).filter((file) => file.endsWith(".js"));
  for (const file of services) await (await import(`./services/${file}`)).install?.();
});
