// Registers the kernel with Jupyter: node install.js [--user | --sys-prefix | --prefix DIR]
import { existsSync } from "node:fs";

const command = new URL("./dist/cli/main.js", import.meta.url);
if (!existsSync(command)) (await import("./scripts/project.js")).installAndBuild();
process.argv.splice(2, 0, "install");
await import(command.href);
