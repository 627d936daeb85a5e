import { expect } from "vitest";
import { runNotebook } from "../support/notebooks.js";

/** Runs the DStreams tutorial, and checks what it says that a reader will see. */
export async function checkTutorial(env: Record<string, string> = {}): Promise<void> {
  const { cell } = await runNotebook("05-dstreams", {
    ...env,
    NODE_OPTIONS: `--import ${new URL("steady-time.js", import.meta.url)}`,
  });
  expect(cell("counts.print()").text).toContain(
    "-\n(to,2)\n(be,2)\n(or,1)\n(not,1)\n(that,1)\n(is,1)\n(the,1)\n(question,1)\n\n",
  );
  for (const [query, length] of [
    ["select value, time from", 6],
    ["timestamp_millis", 12],
  ] as const) {
    const values = cell(query)
      .rows.slice(2)
      .map(([value]) => Number(value));
    expect(values).toEqual(Array.from({ length }, (_, i) => values[0] + i));
  }
}
