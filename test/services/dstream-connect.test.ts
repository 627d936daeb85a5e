import { test } from "vitest";
import { checkTutorial } from "../dstream/tutorial.js";
import { sharedSpark } from "../support/services.js";

test("the DStreams tutorial runs on Spark", async () => checkTutorial({ SPARK_REMOTE: (await sharedSpark()).url }), 300_000);
