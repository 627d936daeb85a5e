/** Hadoop's globs: `*`, `?`, `[a-c]`, `[^a]`, `{a,b}` and a backslash to escape. */
import { SparkError } from "../../../plan/errors.js";
import type { FileInfo, Storage } from "../../storage/storage.js";

export function isGlob(path: string): boolean {
  return /[*?[\]{}\\]/.test(path);
}

/** The globs without braces that this one stands for. */
export function alternatives(glob: string): string[] {
  const group = /(?<!\\)\{((?:[^{}\\]|\\.)*)\}/.exec(glob);
  if (!group) return [glob];
  const [before, after] = [glob.slice(0, group.index), glob.slice(group.index + group[0].length)];
  return group[1].split(/(?<!\\),/).flatMap((choice) => alternatives(before + choice + after));
}

function literal(text: string): string {
  return text.replace(/[$()*+.?[\\\]^{|}]/g, "\\$&");
}

/** For one name, without slashes. */
export function globPattern(glob: string): RegExp {
  const translate = (token: string): string => {
    if (token === "*" || token === "?") return token === "*" ? ".*" : ".";
    if (token.length > 1 && token[0] === "[") return token.replace(/^\[!/, "[^");
    return literal(token.at(-1) as string);
  };
  const sources = alternatives(glob).map((choice) => choice.replace(/\\.|\[[^\]]+\]|./gs, translate));
  try {
    return new RegExp(`^(?:${sources.join("|")})$`, "s");
  } catch (cause) {
    throw new SparkError("PATH_NOT_FOUND", `The pattern "${glob}" is not valid. Put a backslash before a literal [ or {.`, {
      cause,
    });
  }
}

async function expand(folder: string, segments: readonly string[], storage: Storage): Promise<FileInfo[]> {
  const at = segments.findIndex(isGlob);
  const base = [folder, ...(at < 0 ? segments : segments.slice(0, at))].join("/");
  if (at < 0) return [await storage.stat(base)].filter((info) => info !== undefined);
  const pattern = globPattern(segments[at]);
  const names = (await storage.list(base || "/")).map((entry) => entry.name).filter((name) => pattern.test(name));
  const found: FileInfo[][] = [];
  for (const name of names.sort()) found.push(await expand(`${base}/${name}`, segments.slice(at + 1), storage));
  return found.flat();
}

/** The files and folders that a resolved path matches. */
export async function expandGlob(glob: string, storage: Storage): Promise<FileInfo[]> {
  const found: FileInfo[][] = [];
  for (const choice of alternatives(glob)) {
    const [first, ...segments] = choice.split("/");
    found.push(await expand(first, segments, storage));
  }
  return [...new Map(found.flat().map((info) => [info.path, info])).values()];
}
