import { test } from "vitest";
import { runNotebook } from "../support/notebooks.js";
import { sharedSpark } from "../support/services.js";
import { TUTORIAL_CHECKS } from "../tutorials/checks.js";

// The embedded engine's run is held to the same checks.
test.each(Object.keys(TUTORIAL_CHECKS))(
  "%s runs unchanged on Spark, with the same results",
  { timeout: 300_000 },
  async (name) => {
    TUTORIAL_CHECKS[name](await runNotebook(name, { SPARK_REMOTE: (await sharedSpark()).url }));
  },
);
