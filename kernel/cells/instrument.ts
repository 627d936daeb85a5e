// Compiles interrupt checks into users' code. V8 can only kill a whole stack, the engine's frames included.
import { type AnyNode, type Function as FunctionNode, type Node, type Program, parse } from "acorn";
import { ancestor } from "acorn-walk";
import type MagicString from "magic-string";

/** The global that `interrupts.ts` defines. Checks do nothing without it, so a function's text also runs elsewhere. */
export const CHECKS_GLOBAL = "$millrace";
const CHECKS = `globalThis.${CHECKS_GLOBAL}?`;

export function parseJavaScript(code: string): Program {
  return parse(code, { ecmaVersion: "latest", sourceType: "module" });
}

export function isFunction(node: Node): node is FunctionNode {
  return node.type === "FunctionDeclaration" || node.type === "FunctionExpression" || node.type === "ArrowFunctionExpression";
}

/** Adds a check to each loop and function, without adding a line. */
export function addInterruptChecks(program: Program, text: MagicString): void {
  const awaiting = new Set<Node>();
  const checkLoop = (loop: AnyNode & { body: AnyNode }, _: unknown, ancestors: Node[]): void => {
    const waits = (awaiting.has(loop) || (loop.type === "ForOfStatement" && loop.await)) && ancestors.some(isFunction);
    const check = waits ? `${CHECKS}.resume($since);` : `${CHECKS}.loop();`;
    if (loop.body.type === "BlockStatement") text.appendLeft(loop.body.start + 1, check);
    else text.prependRight(loop.body.start, `{${check}`).appendLeft(loop.body.end, "}");
  };
  // Children are visited before their parents.
  ancestor(program, {
    AwaitExpression(_node, _state, ancestors) {
      for (const node of ancestors.slice(ancestors.findLastIndex(isFunction) + 1)) awaiting.add(node);
    },
    WhileStatement: checkLoop,
    DoWhileStatement: checkLoop,
    ForStatement: checkLoop,
    ForInStatement: checkLoop,
    ForOfStatement: checkLoop,
    Function({ body, async }) {
      if (body.type === "BlockStatement") text.appendLeft(body.start + 1, `${async ? "const $since = " : ""}${CHECKS}.enter();`);
      else text.prependRight(body.start, `(${CHECKS}.enter(), `).appendLeft(body.end, ")");
    },
  });
}
