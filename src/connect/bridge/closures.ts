/** Reads what a function closes over. JavaScript hides that, but V8's inspector shows it. */
import { Session } from "node:inspector";
import { parse } from "acorn";
import { analyze, type Scope } from "eslint-scope";

export interface FunctionText {
  /** An expression that gives the function. */
  readonly expression: string;
  readonly freeNames: readonly string[];
  /** The free names that it assigns to. */
  readonly assignedNames: readonly string[];
  /** Whether it is an arrow function that uses the `this` of its surroundings. */
  readonly usesOuterThis: boolean;
}

/** The library's declarations leave `thisFound` out. */
function usesThis(scope: Scope & { readonly thisFound?: boolean }): boolean {
  const isArrow = ({ type, block }: Scope): boolean => type === "function" && block.type === "ArrowFunctionExpression";
  const sharesThis = (child: Scope): boolean => child.variableScope !== child || isArrow(child);
  return scope.thisFound === true || (scope.childScopes as Scope[]).filter(sharesThis).some(usesThis);
}

/** Undefined for a native or bound function, which has no text. */
export function textOf(fn: object): FunctionText | undefined {
  const source = Function.prototype.toString.call(fn);
  // A method's text, `name() {}`, is an expression only inside an object.
  const asMethod = `((d) => d.value ?? d.get ?? d.set)(Object.values(Object.getOwnPropertyDescriptors({ ${source} }))[0])`;
  for (const expression of [`(${source})`, asMethod]) {
    try {
      const program = parse(expression, { ecmaVersion: "latest", ranges: true });
      const outside = analyze(program as never, { ecmaVersion: 2024 }).globalScope as Scope;
      const namesOf = (references: Scope["through"]): string[] => [
        ...new Set(references.map(({ identifier }) => identifier.name)),
      ];
      return {
        expression,
        freeNames: namesOf(outside.through),
        assignedNames: namesOf(outside.through.filter((reference) => reference.isWrite())),
        usesOuterThis: usesThis(outside),
      };
    } catch {
      // Try the next form.
    }
  }
  return undefined;
}

interface Remote {
  readonly objectId?: string;
}

interface Properties {
  readonly result: readonly { readonly name: string; readonly value?: Remote }[];
  readonly internalProperties?: Properties["result"];
}

const EXCHANGE = Symbol.for("millrace.closures");

/** The objects that hold a function's outer variables, innermost first and without the global one. */
export function scopesOf(fn: object): Record<string, unknown>[] {
  const session = new Session();
  // A session on its own thread answers before `post` returns.
  const post = <T>(method: string, parameters: object): T => {
    let answer: unknown;
    session.post(method, parameters, (_, result) => {
      answer = result;
    });
    return answer as T;
  };
  const exchange = { fn, scopes: [] as Record<string, unknown>[] };
  const reach = `globalThis[Symbol.for("${EXCHANGE.description}")]`;
  Object.assign(globalThis, { [EXCHANGE]: exchange });
  session.connect();
  try {
    const { objectId } = post<{ result: Remote }>("Runtime.evaluate", { expression: `${reach}.fn` }).result;
    const { internalProperties } = post<Properties>("Runtime.getProperties", { objectId, ownProperties: true });
    const list = internalProperties?.find(({ name }) => name === "[[Scopes]]")?.value;
    const functionDeclaration = `function () { for (const scope of Array.from(this)) ${reach}.scopes.push(scope.object); }`;
    if (list) post("Runtime.callFunctionOn", { objectId: list.objectId, functionDeclaration });
    return exchange.scopes.filter((scope) => scope !== globalThis);
  } finally {
    session.disconnect();
    Reflect.deleteProperty(globalThis, EXCHANGE);
  }
}
