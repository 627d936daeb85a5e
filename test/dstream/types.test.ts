import { realpathSync } from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { expect, test } from "vitest";

const tslab = realpathSync(createRequire(import.meta.url).resolve("tslab"));
const ts = createRequire(tslab)("@tslab/typescript-for-tslab");

test("the kernel's TypeScript loads the declarations, and infers pairs", () => {
  const file = fileURLToPath(new URL("fixtures/typed-usage.ts", import.meta.url));
  const options = {
    strict: true,
    target: ts.ScriptTarget.ESNext,
    module: ts.ModuleKind.NodeNext,
    lib: ["lib.es2022.d.ts"],
    types: [],
  };
  const program = ts.createProgram([file], options);
  const ours = program.getSourceFiles().filter(({ fileName }) => /\/(src|test)\/dstream\//.test(fileName));
  const problems = ours.flatMap((source) => [
    ...program.getSyntacticDiagnostics(source),
    ...program.getSemanticDiagnostics(source),
  ]);
  expect(ours.length).toBeGreaterThan(5);
  expect(problems.map(({ messageText }) => ts.flattenDiagnosticMessageText(messageText, "\n"))).toEqual([]);
});
