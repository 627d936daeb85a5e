// Node's module hooks, which run on a thread of their own. `modules.ts` registers them.
import { readFileSync, statSync } from "node:fs";
import type { LoadHook, ResolveFnOutput, ResolveHook } from "node:module";
import { fileURLToPath } from "node:url";
import MagicString from "magic-string";
import { addInterruptChecks, parseJavaScript } from "./instrument.js";
import { FROM_SCHEME, OUR_FILES, ownModuleUrl } from "./locations.js";
import { SourceError, stripTypes } from "./strip-types.js";

const TYPESCRIPT = /\.m?ts$/;

/** When each of the user's files was last changed. After any edit they all load afresh, under a new generation. */
const loaded = new Map<string, number | undefined>();
let generation = 0;

export const resolve: ResolveHook = async (request, context, next) => {
  let [specifier, parentURL] = [request, context.parentURL];
  if (request.startsWith(FROM_SCHEME)) {
    [specifier, parentURL] = JSON.parse(decodeURIComponent(request.slice(FROM_SCHEME.length)));
    if ([...loaded].some(([file, time]) => changedAt(file) !== time)) {
      loaded.clear();
      generation++;
    }
  } else if (parentURL?.startsWith(OUR_FILES)) return next(request, context);

  const own = ownModuleUrl(specifier);
  if (own) return { url: own, shortCircuit: true };
  const found = await firstFound(spellings(specifier), async (spelling) => next(spelling, { ...context, parentURL }));
  const url = new URL(found.url);
  if (isUsersFile(url)) {
    loaded.set(fileURLToPath(url), changedAt(fileURLToPath(url)));
    if (generation > 0) url.searchParams.set("edit", String(generation));
  }
  return { ...found, url: url.href };
};

export const load: LoadHook = async (address, context, next) => {
  const url = new URL(address);
  if (url.protocol !== "file:" || address.startsWith(OUR_FILES)) return next(address, context);
  const file = fileURLToPath(url);
  if (file.endsWith(".json")) {
    const source = `export default JSON.parse(${JSON.stringify(readFileSync(file, "utf8").replace(/^\uFEFF/, ""))});`;
    return { format: "module", source, shortCircuit: true };
  }
  if (TYPESCRIPT.test(file)) return { format: "module", source: withChecks(await compileFile(file)), shortCircuit: true };
  const result = await next(address, context);
  if (!isUsersFile(url)) return result;
  const isModule = result.format === "module" || (file.endsWith(".js") && hasImports(readFileSync(file, "utf8")));
  return isModule ? { ...result, format: "module", source: withChecks(readFileSync(file, "utf8")) } : result;
};

/** Such a file is a module even below a package.json that says otherwise, as the one from `npm init` does. */
function hasImports(code: string): boolean {
  try {
    return parseJavaScript(code).body.some(({ type }) => type === "ImportDeclaration");
  } catch {
    return false;
  }
}

/** TypeScript lets a relative import leave out its extension, or say `.js` for `.ts`. */
function spellings(specifier: string): string[] {
  if (!/^(\.|\/|file:)/.test(specifier)) return [specifier];
  return [
    specifier,
    specifier.replace(/\.(m?)js$/, ".$1ts"),
    ...[".ts", ".js", "/index.ts", "/index.js"].map((end) => specifier + end),
  ];
}

async function firstFound(candidates: string[], find: (spelling: string) => Promise<ResolveFnOutput>): Promise<ResolveFnOutput> {
  let firstError: unknown;
  for (const candidate of candidates) {
    try {
      return await find(candidate);
    } catch (error) {
      firstError ??= error;
    }
  }
  throw firstError;
}

function isUsersFile(url: URL): boolean {
  return url.protocol === "file:" && !url.pathname.includes("/node_modules/") && !url.href.startsWith(OUR_FILES);
}

function changedAt(file: string): number | undefined {
  return statSync(file, { throwIfNoEntry: false })?.mtimeMs;
}

async function compileFile(file: string): Promise<string> {
  try {
    return (await stripTypes(readFileSync(file, "utf8"), { format: "esm", sourcemap: "inline", sourcefile: file })).code;
  } catch (error) {
    throw error instanceof SourceError ? new SyntaxError(`${error.message} (${file}:${error.line}:${error.column})`) : error;
  }
}

function withChecks(code: string): string {
  try {
    const text = new MagicString(code);
    addInterruptChecks(parseJavaScript(code), text);
    return text.toString();
  } catch {
    // Node has the last word on whether the file parses.
    return code;
  }
}
