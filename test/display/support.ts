import { renameSync } from "node:fs";
import path from "node:path";
import type { KernelClient, Outcome } from "../kernel/client.js";

let files = 0;

/** Adds a whole file of JSON lines to a folder of the kernel's. Strings are written as they are. */
export function deliver(kernel: KernelClient, folder: string, ...rows: unknown[]): void {
  kernel.write(`${folder}/.next`, rows.map((row) => (typeof row === "string" ? row : JSON.stringify(row))).join("\n"));
  renameSync(path.join(kernel.folder, folder, ".next"), path.join(kernel.folder, folder, `${files++}.json`));
}

/** On a slow machine a progress bar can come before the card. */
export function displayId(cell: Outcome): string {
  return cell.outputs.find(({ type, content }) => type === "display_data" && content.data["text/html"]?.includes("millrace-card"))
    ?.content.transient.display_id;
}

/** The first frame of a cell's card whose text matches. */
export async function frame(kernel: KernelClient, cell: Outcome, pattern: RegExp): Promise<{ text: string; html: string }> {
  const id = displayId(cell);
  const { content } = await kernel.waitFor(
    (message) => message.content.transient?.display_id === id && pattern.test(message.content.data["text/plain"]),
  );
  return { text: content.data["text/plain"], html: content.data["text/html"] };
}

/** The last drawing in some HTML. */
export function svgIn(html = ""): string {
  return Buffer.from([...html.matchAll(/base64,([^"]*)/g)].at(-1)?.[1] ?? "", "base64").toString();
}
