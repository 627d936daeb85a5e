import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { afterAll } from "vitest";

/**
 * A temporary folder that lasts as long as the test file, and a maker of folders in it. Paths are real, with forward slashes.
 * Hooks run last to first, so call it before adding those that stop what writes there.
 */
export function temporaryFolders(name: string): { root: string; newFolder(): string } {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), `millrace-${name}-`))).replaceAll("\\", "/");
  let count = 0;
  afterAll(() => fs.rmSync(root, { recursive: true, force: true }));
  return {
    root,
    newFolder() {
      const folder = `${root}/${count++}`;
      fs.mkdirSync(folder);
      return folder;
    },
  };
}
