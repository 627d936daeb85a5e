import { SparkError } from "../plan/errors.js";

/** The longest SQL text, in characters. */
export const MAX_SQL_LENGTH = 10_000_000;
/** How deeply parentheses, calls, subqueries and types may nest. */
export const MAX_SQL_NESTING = 200;
/** The height of a parsed tree, to which each link of a chain such as `a + b + c` adds one. AND, OR and UNION ALL are balanced. */
export const MAX_SQL_DEPTH = 500;

/** A simple CASE repeats its operand, so nesting those multiplies the size of the tree. */
const MAX_NODES_PER_CHARACTER = 100;
const MAX_NODES = 2 * MAX_SQL_LENGTH;

export const TOO_COMPLEX = "FAILED_TO_PARSE_TOO_COMPLEX";
export const SPLIT_ADVICE = "Split it into steps, with views or WITH.";

export function checkLength(length: number): void {
  if (length <= MAX_SQL_LENGTH) return;
  throw new SparkError(
    TOO_COMPLEX,
    `The SQL text has ${length} characters, and the limit is ${MAX_SQL_LENGTH}. Pass data through createDataFrame or a file.`,
  );
}

/** Refuses a tree that the recursive passes after the parser could not walk. It uses no recursion itself. */
export function checkDepth(root: object, textLength: number): void {
  const maxNodes = Math.min(MAX_NODES, MAX_NODES_PER_CHARACTER * textLength);
  const nodes = [root];
  const depths = [0];
  let visited = 0;
  for (let node = nodes.pop(); node; node = nodes.pop()) {
    const depth = (depths.pop() ?? 0) + (Array.isArray(node) ? 0 : 1);
    if (depth > MAX_SQL_DEPTH) {
      throw new SparkError(TOO_COMPLEX, `The statement chains more than ${MAX_SQL_DEPTH} operators. ${SPLIT_ADVICE}`);
    }
    if (++visited > maxNodes) throw new SparkError(TOO_COMPLEX, `The statement expands too far. ${SPLIT_ADVICE}`);
    if ("kind" in node && node.kind === "literal") continue;
    for (const child of Object.values(node)) {
      if (typeof child !== "object" || child === null) continue;
      nodes.push(child);
      depths.push(depth);
    }
  }
}

/** Joins operands of an associative operator into a tree of logarithmic height, split where Spark splits it. */
export function balance<T>(operands: readonly T[], join: (left: T, right: T) => T): T {
  if (operands.length === 1) return operands[0];
  const middle = Math.ceil(operands.length / 2);
  return join(balance(operands.slice(0, middle), join), balance(operands.slice(middle), join));
}
