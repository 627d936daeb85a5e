import { createRequire, isBuiltin, register } from "node:module";
import { fileURLToPath } from "node:url";
import { FROM_SCHEME, ownModuleUrl } from "./locations.js";

export type ModuleNamespace = Record<string, unknown>;

let registered = false;

/** From now on, in this process, `millrace` resolves from anywhere, and TypeScript and JSON files can be imported. */
export function registerModuleHooks(): void {
  if (registered) return;
  registered = true;
  register("./module-hooks.js", import.meta.url);
  process.setSourceMapsEnabled(true);
}

/** Imports as the file at `parentUrl` would. The hooks cost a thread, so they wait for an import that needs them. */
export function importFrom(specifier: string, parentUrl: string): Promise<ModuleNamespace> {
  const direct = isBuiltin(specifier) ? specifier : ownModuleUrl(specifier);
  if (direct) return import(direct);
  registerModuleHooks();
  return import(FROM_SCHEME + encodeURIComponent(JSON.stringify([specifier, parentUrl])));
}

export function requireFrom(parentUrl: string): NodeJS.Require {
  const require = createRequire(parentUrl);
  const located = (specifier: string): string => {
    const own = ownModuleUrl(specifier);
    return own ? fileURLToPath(own) : specifier;
  };
  const resolve = (specifier: string, options?: { paths?: string[] }): string => require.resolve(located(specifier), options);
  return Object.assign((specifier: string): unknown => require(located(specifier)), require, {
    resolve: Object.assign(resolve, require.resolve),
  });
}
