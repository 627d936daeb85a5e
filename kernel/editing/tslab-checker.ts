// tslab's compiler as a language service. Each cell is a module that imports the names of earlier cells and exports its own.
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import { fileURLToPath } from "node:url";
import type TS from "@tslab/typescript-for-tslab";
import { OUR_FILES, OWN_MODULES } from "../cells/locations.js";
import type { Completions } from "../protocol/language.js";
import type { Checker, Help } from "./checker.js";

const fromTslab = createRequire(createRequire(import.meta.url).resolve("tslab"));
const ts: typeof TS = fromTslab("@tslab/typescript-for-tslab");

const slashes = (file: string): string => file.replaceAll("\\", "/");
const ours = (file: string): string => slashes(fileURLToPath(OUR_FILES + file));
const FOLDER = slashes(process.cwd());
const GLOBALS = `${FOLDER}/__globals__.d.ts`;
const DRAFT = `${FOLDER}/__draft__.ts`;
const MAX_PROBLEMS = 3;
/** Says only that a module or its types were not found, which the compiler's age can cause. */
const UNRESOLVED = new Set([2304, 2305, 2307, 2552, 2580, 2792, 7016]);

const OPTIONS: TS.CompilerOptions = {
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.ESNext,
  moduleResolution: ts.ModuleResolutionKind.Bundler,
  lib: ["lib.esnext.d.ts"],
  types: ["node"],
  typeRoots: [path.join(fromTslab.resolve("@types/node/package.json"), "..", "..")],
  paths: Object.fromEntries([...OWN_MODULES].map(([name, file]) => [name, [ours(file).replace(/\.js$/, ".d.ts")]])),
  allowImportingTsExtensions: true,
  esModuleInterop: true,
  resolveJsonModule: true,
  skipLibCheck: true,
  noEmit: true,
};

export class TslabChecker implements Checker {
  readonly #files = new Map<string, { text: string; version: number }>();
  /** For each name, the cell that declared it last. */
  readonly #declaredIn = new Map<string, string>();
  readonly #service: TS.LanguageService;
  #root = GLOBALS;
  #lastCell = GLOBALS;
  #versions = 0;

  constructor() {
    const source = JSON.stringify(ours("kernel/cells/globals.js"));
    this.#write(GLOBALS, `declare const { spark, F, display, input }: import(${source}).CellGlobals;`);
    const readFile = (file: string): string | undefined => this.#files.get(file)?.text ?? ts.sys.readFile(file);
    this.#service = ts.createLanguageService({
      getCompilationSettings: () => OPTIONS,
      getCurrentDirectory: () => FOLDER,
      getDefaultLibFileName: ts.getDefaultLibFilePath,
      getScriptFileNames: () => [GLOBALS, this.#root],
      getScriptVersion: (file) => String(this.#files.get(file)?.version ?? statSync(file, { throwIfNoEntry: false })?.mtimeMs),
      getScriptSnapshot: (file) => {
        const text = readFile(file);
        return text === undefined ? undefined : ts.ScriptSnapshot.fromString(text);
      },
      fileExists: (file) => this.#files.has(file) || ts.sys.fileExists(file),
      readFile,
      realpath: ts.sys.realpath,
      directoryExists: ts.sys.directoryExists,
      getDirectories: ts.sys.getDirectories,
      readDirectory: ts.sys.readDirectory,
    });
  }

  remember(code: string): void {
    const module = `./__cell${this.#versions}__`;
    const own = topLevelNames(code);
    const imports = this.#imports((name) => !own.includes(name) && code.includes(name));
    this.#lastCell = `${FOLDER}/${module.slice(2)}.ts`;
    this.#write(this.#lastCell, `${imports}${code}\n;export { ${own.join(", ")} };`);
    for (const name of own) this.#declaredIn.set(name, module);
  }

  complete(code: string, cursor: number): Completions {
    const offset = this.#draft(code);
    const found = this.#service.getCompletionsAtPosition(DRAFT, offset + cursor, { includeCompletionsWithInsertText: false });
    const span = found?.optionalReplacementSpan ?? found?.entries[0]?.replacementSpan;
    const start = span ? span.start - offset : code.slice(0, cursor).search(/[\p{ID_Continue}$]*$/u);
    const typed = code.slice(start, cursor);
    const rank = (entry: TS.CompletionEntry): string => `${Number(!entry.name.startsWith(typed))}${entry.sortText}${entry.name}`;
    const matches = (found?.entries ?? [])
      .filter(
        ({ name, kind }) => name.toLowerCase().startsWith(typed.toLowerCase()) && kind !== "warning" && !name.startsWith("__"),
      )
      .sort((a, b) => (rank(a) < rank(b) ? -1 : 1))
      .map(({ name, kind }) => ({ text: name, type: kind === "alias" ? "var" : String(kind) }));
    return { matches, start, end: cursor };
  }

  help(code: string, cursor: number): Help | undefined {
    const position = this.#draft(code) + cursor;
    const text = ts.displayPartsToString;
    const info = this.#service.getQuickInfoAtPosition(DRAFT, position);
    const signature = text(info?.displayParts).replace(/^\(alias\) |\nimport \S+$/g, "");
    if (info && signature !== "any") {
      const tags = (info.tags ?? []).map((tag) => `@${tag.name} ${text(tag.text)}`);
      return { signature, documentation: [text(info.documentation), ...tags].join("\n").trim() };
    }
    // Between the brackets of a call, the function is what the user is asking about.
    const call = this.#service.getSignatureHelpItems(DRAFT, position, undefined);
    const item = call?.items[call.selectedItemIndex];
    if (!item) return undefined;
    const parameters = item.parameters.map((parameter) => text(parameter.displayParts)).join(", ");
    return {
      signature: text(item.prefixDisplayParts) + parameters + text(item.suffixDisplayParts),
      documentation: text(item.documentation),
    };
  }

  problems(): string[] {
    this.#root = this.#lastCell;
    const found = this.#service.getSemanticDiagnostics(this.#root).filter(({ code }) => !UNRESOLVED.has(code));
    return found.slice(0, MAX_PROBLEMS).map(({ file, start = 0, messageText, relatedInformation = [] }) => {
      // The imports take line 0, so the rest count from 1.
      const line = file?.getLineAndCharacterOfPosition(start).line;
      const questions = relatedInformation
        .map((related) => related.messageText)
        .filter((message) => String(message).endsWith("?"));
      return `line ${line}: ${[messageText, ...questions].map((message) => ts.flattenDiagnosticMessageText(message, " ")).join(" ")}`;
    });
  }

  /** Makes `code` the file that questions are about, and returns where it starts there. */
  #draft(code: string): number {
    const own = topLevelNames(code);
    const imports = this.#imports((name) => !own.includes(name));
    this.#write(DRAFT, imports + code);
    this.#root = DRAFT;
    return imports.length;
  }

  #imports(isWanted: (name: string) => boolean): string {
    const wanted = [...this.#declaredIn].filter(([name]) => isWanted(name));
    return `${wanted.map(([name, module]) => `import { ${name} } from "${module}";`).join("")}export {};\n`;
  }

  #write(file: string, text: string): void {
    if (this.#files.get(file)?.text !== text) this.#files.set(file, { text, version: this.#versions++ });
  }
}

function topLevelNames(code: string): string[] {
  const names = new Set<string>();
  const visit = (node: TS.Node): void => {
    const { name } = node as { name?: TS.Node };
    if (name && ts.isIdentifier(name)) names.add(name.text);
    else if (name) name.forEachChild(visit);
    const holdsNames = [
      ts.isVariableStatement,
      ts.isVariableDeclarationList,
      ts.isImportDeclaration,
      ts.isImportClause,
      ts.isNamedImports,
    ];
    if (holdsNames.some((is) => is(node))) node.forEachChild(visit);
  };
  ts.createSourceFile("cell.ts", code, ts.ScriptTarget.Latest).statements.forEach(visit);
  names.delete("");
  return [...names];
}
