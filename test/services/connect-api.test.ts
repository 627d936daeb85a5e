import { afterAll, describe, vi } from "vitest";
import { sharedSpark } from "../support/services.js";

vi.stubEnv("SPARK_REMOTE", (await sharedSpark()).url);
afterAll(() => vi.unstubAllEnvs());

describe.each(["session", "dataframe", "pasted", "values", "streaming", "cache"])(
  "the API's %s tests, over Spark Connect",
  async (name) => {
    await import(`../api/${name}.test.ts`);
  },
);
