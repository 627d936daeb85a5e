/** What can be told about SQL text from its tokens alone. Nothing here throws, since the text may be meant for Spark. */
import { tokenize } from "./lexer.js";
import { startsCommand } from "./statements/statement.js";

const WRITES = new Map([
  ["INSERT", ["INTO", "OVERWRITE"]],
  ["MERGE", ["INTO", "WITH"]],
  ["DELETE", ["FROM"]],
]);

/** Whether the statement acts when it is submitted, as opposed to a query, which runs when its rows are asked for. */
export function isCommand(text: string): boolean {
  const tokens = tokenize(text);
  const first = tokens[0].key;
  if (first !== "WITH" && first !== "FROM") return startsCommand(first);
  let depth = 0;
  for (const [index, { key }] of tokens.entries()) {
    if (key === "(") depth++;
    if (key === ")") depth--;
    if (depth > 0) continue;
    // From the select list on, `delete` and `insert` are names.
    if (key === "SELECT") break;
    if (WRITES.get(key)?.includes(tokens[index + 1].key)) return true;
  }
  return false;
}

/** The statements between semicolons, without those that hold only comments. A `BEGIN … END` script stays whole. */
export function splitStatements(text: string): string[] {
  const tokens = tokenize(text);
  if (tokens[0].key === "BEGIN") return [text.trim()];
  const statements: string[] = [];
  let start = 0;
  let isEmpty = true;
  for (const token of tokens) {
    if (token.key !== ";" && token.kind !== "end") {
      isEmpty = false;
      continue;
    }
    if (!isEmpty) statements.push(text.slice(start, token.start).trim());
    start = token.start + 1;
    isEmpty = true;
  }
  return statements;
}
