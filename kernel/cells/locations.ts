/** The URL of the folder that holds all of Millrace's compiled code. */
export const OUR_FILES: string = new URL("../../", import.meta.url).href;

/** Starts a specifier that carries the place to resolve from, which `import()` has no argument for. */
export const FROM_SCHEME = "millrace-from:";

/** What resolves to this installation wherever it is imported, so that there is one session and one display. */
export const OWN_MODULES: ReadonlyMap<string, string> = new Map([
  ["millrace", "src/index.js"],
  ["millrace/functions", "src/api/functions/index.js"],
  ["tslab", "kernel/display/tslab.js"],
]);

export function ownModuleUrl(specifier: string): string | undefined {
  const file = OWN_MODULES.get(specifier);
  return file && OUR_FILES + file;
}
