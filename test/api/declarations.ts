/** Reads the built package's declarations with the compiler that cells use. */
import { realpathSync } from "node:fs";
import { createRequire } from "node:module";
import path from "node:path";
import type TS from "@tslab/typescript-for-tslab";
import { root } from "../../scripts/project.js";

const tslab = realpathSync(createRequire(import.meta.url).resolve("tslab"));
const ts: typeof TS = createRequire(tslab)("@tslab/typescript-for-tslab");

const ours = `${path.join(root, "dist", "src").replaceAll("\\", "/")}/`;
const ENTRIES = { millrace: `${ours}index.d.ts`, "millrace/functions": `${ours}api/functions/index.d.ts` };

const program = ts.createProgram(Object.values(ENTRIES), {
  strict: true,
  target: ts.ScriptTarget.ESNext,
  module: ts.ModuleKind.NodeNext,
  lib: ["lib.es2022.d.ts"],
  types: [],
});
const checker = program.getTypeChecker();

const isOurs = (node: TS.Node): boolean => node.getSourceFile().fileName.startsWith(ours);
const targetOf = (symbol: TS.Symbol): TS.Symbol =>
  symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;

function exportsOf(file: string): TS.Symbol[] {
  return checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(file) as TS.SourceFile) as TS.Symbol);
}

/** Every declaration of ours that users can get at, from the exports on. */
const reachable = new Set<TS.Node>();

function reach(symbol: TS.Symbol | undefined): void {
  for (const declaration of (symbol && targetOf(symbol).declarations) ?? []) {
    if (isOurs(declaration) && !ts.isSourceFile(declaration)) reachable.add(declaration);
  }
}

function visit(node: TS.Node): void {
  if (ts.isIdentifier(node)) reach(checker.getSymbolAtLocation(node));
  ts.forEachChild(node, visit);
}

for (const symbol of Object.values(ENTRIES).flatMap(exportsOf)) reach(symbol);
for (const declaration of reachable) visit(declaration);

function membersOf(type: TS.Type): string[] {
  const named = (member: TS.Symbol): string => ts.getNameOfDeclaration(member.declarations?.[0])?.getText() ?? member.name;
  const members = type.getProperties().filter((member) => member.declarations?.some(isOurs));
  return members.map(named).filter((name) => name !== "#private");
}

function linesOf(declaration: TS.Node): string[] {
  const hasMembers = ts.isClassDeclaration(declaration) || ts.isInterfaceDeclaration(declaration);
  const isConstants = ts.isVariableDeclaration(declaration) && declaration.type && ts.isTypeLiteralNode(declaration.type);
  const isBase = ts.isClassDeclaration(declaration) && isAbstract(declaration) && declaration.name?.text !== "Receiver";
  if (!(hasMembers || isConstants) || isBase) return [];
  const name = declaration.name as TS.Identifier;
  const lines = membersOf(checker.getTypeAtLocation(declaration)).map((member) => `${name.text}.${member}`);
  if (!ts.isClassDeclaration(declaration)) return lines;
  const statics = membersOf(checker.getTypeOfSymbolAtLocation(checker.getSymbolAtLocation(name) as TS.Symbol, declaration));
  return [...lines, ...statics.map((member) => `${name.text}.${member} (static)`)];
}

function isAbstract(declaration: TS.Declaration): boolean {
  return (ts.getCombinedModifierFlags(declaration) & ts.ModifierFlags.Abstract) !== 0;
}

/** The exported names, types included, by entry point. */
export const exported: Record<string, string[]> = Object.fromEntries(
  Object.entries(ENTRIES).map(([entry, file]) => [entry, exportsOf(file).map(({ name }) => name)]),
);

/** `Owner.member`, for each class, interface and set of constants that users can get at. */
export const members: string[] = [...new Set([...reachable].flatMap(linesOf))];

/** The files that declare them, relative to `dist/src`. */
export const files: string[] = [...new Set([...reachable].map((node) => node.getSourceFile().fileName.slice(ours.length)))];

export const problems: string[] = program
  .getSourceFiles()
  .filter(isOurs)
  .flatMap((source) => [...program.getSyntacticDiagnostics(source), ...program.getSemanticDiagnostics(source)])
  .map(({ file, messageText }) => `${file?.fileName}: ${ts.flattenDiagnosticMessageText(messageText, "\n")}`);
