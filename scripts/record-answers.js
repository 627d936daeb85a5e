// `npm run record -- [--all] FILE.jsonl…`: asks PySpark for the answer of each case that has none, or of every case.
import { run, script } from "./project.js";
import { sparkEnvironment, sparkPython } from "./services/spark.js";

await script(() => run(sparkPython(), ["scripts/record_answers.py", ...process.argv.slice(2)], { env: sparkEnvironment() }));
