// Rewrites a cell as the body of an async function whose top-level names live outside it, in the notebook's scope.
import type { AnyNode, ImportDeclaration, Node, Pattern, Program, VariableDeclaration } from "acorn";
import { ancestor, full } from "acorn-walk";
import MagicString from "magic-string";
import { addInterruptChecks, isFunction, parseJavaScript } from "./instrument.js";
import { stripTypes } from "./strip-types.js";

export interface CellImport {
  readonly specifier: string;
  /** `imported` is `*` for the whole module. */
  readonly bindings: readonly { readonly local: string; readonly imported: string }[];
}

export interface CompiledCell {
  /** Uses `$cell`, a `CellRuntime`, and returns the last expression's value in an array. */
  readonly body: string;
  readonly imports: readonly CellImport[];
  readonly declared: readonly string[];
  readonly mentioned: ReadonlySet<string>;
  /** The source maps that lead from `body` back to the cell, in that order. */
  sourceMaps(): string[];
}

/** What a compiled cell calls. */
export interface CellRuntime {
  /** Rejects as soon as the cell is interrupted. */
  wait(value: unknown): unknown;
  /** Throws if the cell has been interrupted. */
  check(): void;
  import(specifier: string): Promise<unknown>;
  readonly meta: object;
}

// An import that this cell does not use may be meant for the next.
const OPTIONS = {
  sourcemap: "external",
  sourcesContent: false,
  tsconfigRaw: { compilerOptions: { verbatimModuleSyntax: true } },
  supported: { "top-level-await": true },
} as const;

export async function compileCell(source: string): Promise<CompiledCell> {
  const { code, map } = await stripCell(source);
  const program = parseJavaScript(code);
  const text = new MagicString(code);
  const declared = new Set<string>();
  const mentioned = new Set<string>();
  const imports: CellImport[] = [];

  full(program, (node) => {
    if (node.type === "Identifier") mentioned.add(node.name);
  });
  addInterruptChecks(program, text);
  emptyEnums(program, text, source);
  rewriteNested(program, text, declared);
  let functionsEnd = 0;
  for (const statement of program.body) {
    const node = withoutExport(statement, text);
    if (node?.type === "ImportDeclaration") {
      imports.push(describeImport(node));
      text.remove(node.start, node.end);
    } else if (node?.type === "VariableDeclaration" && node.kind !== "var") {
      assignInstead(node, text, declared);
    } else if ((node?.type === "FunctionDeclaration" || node?.type === "ClassDeclaration") && node.id) {
      declared.add(node.id.name);
      text.prependRight(node.start, `${node.id.name} = `).appendLeft(node.end, ";");
      if (node.type === "ClassDeclaration") continue;
      // Functions are hoisted.
      if (node.start === functionsEnd) functionsEnd = node.end;
      else text.move(node.start, node.end, functionsEnd);
    } else if (node?.type === "ExpressionStatement" && statement === program.body.at(-1)) {
      text.prependRight(node.start, "return [(").update(node.end - 1, node.end, ")];");
    }
  }
  return {
    body: text.toString(),
    imports,
    declared: [...declared],
    mentioned,
    sourceMaps: () => [text.generateMap({ hires: true }).toString(), map],
  };
}

/** As in a console, `{ a: 1 }` alone is an object and not a block. */
export async function stripCell(source: string): Promise<{ code: string; map: string }> {
  const asObject = /^\s*\{.*\}\s*$/s.test(source) ? await stripTypes(`(${source})`, OPTIONS).catch(() => undefined) : undefined;
  return asObject ?? stripTypes(source, OPTIONS);
}

/** An enum compiles to `var E = (…)(E || {})`, which would keep the members that an earlier cell gave it. */
function emptyEnums(program: Program, text: MagicString, source: string): void {
  const names = new Set(Array.from(source.matchAll(/\benum\s+([\p{ID_Continue}$]+)/gu), ([, name]) => name));
  for (const statement of program.body) {
    const node = statement.type === "ExportNamedDeclaration" ? statement.declaration : statement;
    if (node?.type !== "VariableDeclaration") continue;
    const [{ id, init }] = node.declarations;
    const members = init?.type === "CallExpression" ? init.arguments[0] : undefined;
    // Only its first declaration in the cell: later ones add to it.
    if (id.type === "Identifier" && members?.type === "LogicalExpression" && names.delete(id.name))
      text.remove(members.start, members.right.start);
  }
}

function rewriteNested(program: Program, text: MagicString, declared: Set<string>): void {
  const atTop = (ancestors: Node[]): boolean => !ancestors.some((node) => isFunction(node) || node.type === "StaticBlock");
  const endWithCell = (loop: AnyNode & { body: AnyNode }, _: unknown, ancestors: Node[]): void => {
    if (!atTop(ancestors) || !/\bawait\b/.test(text.original.slice(loop.start, loop.end))) return;
    text.prependRight(loop.body.start, "{$cell.check();").appendLeft(loop.body.end, "}");
  };
  ancestor(program, {
    AwaitExpression({ argument }, _, ancestors) {
      if (atTop(ancestors)) text.prependRight(argument.start, "$cell.wait((").appendLeft(argument.end, "))");
    },
    WhileStatement: endWithCell,
    DoWhileStatement: endWithCell,
    ForStatement: endWithCell,
    ForOfStatement: endWithCell,
    ImportExpression(node) {
      text.update(node.start, node.start + "import".length, "$cell.import");
    },
    MetaProperty(node) {
      if (node.meta.name === "import") text.update(node.start, node.end, "$cell.meta");
    },
    VariableDeclaration(node, _, ancestors) {
      if (node.kind === "var" && atTop(ancestors)) assignInstead(node, text, declared, ancestors.at(-2) as AnyNode);
    },
  });
}

/** `const a = 1, { b } = c;` becomes `0, a = 1, { b } = c;`, which is as valid in the head of a `for`. */
function assignInstead(node: VariableDeclaration, text: MagicString, declared: Set<string>, parent?: AnyNode): void {
  const isLoopTarget = (parent?.type === "ForOfStatement" || parent?.type === "ForInStatement") && parent.left === node;
  text.update(node.start, node.start + node.kind.length, isLoopTarget ? " " : "0,");
  for (const { id, init } of node.declarations) {
    for (const name of namesIn(id)) declared.add(name);
    if (!init && node.kind !== "var") text.appendLeft(id.end, " = void 0");
  }
}

function namesIn(pattern: Pattern | null): string[] {
  switch (pattern?.type) {
    case "Identifier":
      return [pattern.name];
    case "ObjectPattern":
      return pattern.properties.flatMap((property) => namesIn(property.type === "Property" ? property.value : property));
    case "ArrayPattern":
      return pattern.elements.flatMap(namesIn);
    case "RestElement":
      return namesIn(pattern.argument);
    case "AssignmentPattern":
      return namesIn(pattern.left);
    default:
      return [];
  }
}

/** Every top-level name is shared already, so `export` means nothing. */
function withoutExport(statement: Program["body"][number], text: MagicString): AnyNode | undefined {
  if (!statement.type.startsWith("Export")) return statement;
  const declaration = "declaration" in statement ? statement.declaration : undefined;
  if (statement.type === "ExportDefaultDeclaration" && !("id" in statement.declaration && statement.declaration.id)) {
    text.update(statement.start, statement.start + "export default".length, "void").appendLeft(statement.end, ";");
    return undefined;
  }
  text.remove(statement.start, declaration?.start ?? statement.end);
  return declaration ?? undefined;
}

function describeImport(node: ImportDeclaration): CellImport {
  const bindings = node.specifiers.map((specifier) => {
    const local = specifier.local.name;
    if (specifier.type !== "ImportSpecifier")
      return { local, imported: specifier.type === "ImportDefaultSpecifier" ? "default" : "*" };
    const { imported } = specifier;
    return { local, imported: imported.type === "Identifier" ? imported.name : String(imported.value) };
  });
  return { specifier: String(node.source.value), bindings };
}
