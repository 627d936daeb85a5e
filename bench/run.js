// `npm run bench -- [--only REGEX] [--runs N] [--share FRACTION] [--no-spark]`: prints Markdown tables of medians.
// docs/performance.md has the method.
import { cpus, totalmem } from "node:os";
import { parseArgs } from "node:util";
import { installAndBuild, script } from "../scripts/project.js";

await script(async () => {
  const { values } = parseArgs({
    options: {
      only: { type: "string", default: "" },
      runs: { type: "string", default: "3" },
      share: { type: "string", default: "1" },
      "no-spark": { type: "boolean" },
    },
  });
  const options = { runs: Number(values.runs), withSpark: !values["no-spark"] };
  if (!(Number.isInteger(options.runs) && options.runs > 0)) throw new Error("--runs takes a whole number above 0.");
  const share = Number(values.share);
  if (!(share > 0 && share <= 1)) throw new Error("--share takes a fraction above 0, up to 1.");
  const isWanted = (name) => new RegExp(values.only).test(name);

  // These need the packages and the build.
  installAndBuild();
  const { Jobs } = await import("./jobs.js");
  const { benchKernel } = await import("./kernel.js");
  const { benchLaunch, benchScaling, benchWorkloads } = await import("./race.js");
  const { duplicates, firstResult, hourly, kafka, latency, udf, words, yahoo } = await import("./workloads/classic.js");
  const { nexmark } = await import("./workloads/nexmark.js");

  console.log(
    `${cpus().length} × ${cpus()[0].model}, ${Math.round(totalmem() / 2 ** 30)} GB, Node ${process.version}; medians of ${options.runs}`,
  );
  if (share < 1) console.log(`With ${share} of the rows that the titles state.`);
  const jobs = new Jobs(share);
  try {
    const workloads = [hourly, words, yahoo, duplicates, udf, latency, ...nexmark, kafka].filter(({ name }) => isWanted(name));
    if (isWanted("kernel")) await benchKernel((await jobs.prepare(firstResult)).folders.readings, options.runs);
    if (isWanted("launch")) await benchLaunch(jobs, options);
    if (isWanted("scaling")) await benchScaling(jobs, options);
    if (workloads.length) await benchWorkloads(workloads, jobs, options);
  } finally {
    await jobs.close();
  }
});
