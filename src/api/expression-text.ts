import type { Expression } from "../plan/expression.js";
import { literalName } from "../plan/text.js";
import { sqlString } from "../plan/types.js";

const INFIX = /^([^a-z_]+|and|or)$/;

function list(expressions: readonly Expression[]): string {
  return expressions.map(expressionText).join(", ");
}

/** An unresolved expression, for people to read. */
export function expressionText(node: Expression): string {
  switch (node.kind) {
    case "literal":
      return literalName(node.value, node.type, "UTC");
    case "attribute":
      return node.parts.join(".");
    case "star":
      return [...(node.target ?? []), "*"].join(".");
    case "call":
      if (node.args.length === 2 && INFIX.test(node.name))
        return `(${node.args.map(expressionText).join(` ${node.name.toUpperCase()} `)})`;
      return `${node.name}(${node.distinct ? "DISTINCT " : ""}${list(node.args)})`;
    case "udf":
      return `${node.udf.name}(${list(node.args)})`;
    case "alias":
      return `${expressionText(node.child)} AS ${node.names.join(", ")}`;
    case "cast":
      return `${node.isTry ? "TRY_" : ""}CAST(${expressionText(node.child)} AS ${sqlString(node.type)})`;
    case "sortOrder":
      return `${expressionText(node.child)} ${node.ascending ? "ASC" : "DESC"} NULLS ${node.nullsFirst ? "FIRST" : "LAST"}`;
    case "over": {
      const { partitionBy, orderBy } = node.spec;
      const clauses = [
        partitionBy.length > 0 && `PARTITION BY ${list(partitionBy)}`,
        orderBy.length > 0 && `ORDER BY ${list(orderBy)}`,
      ];
      return `${expressionText(node.call)} OVER (${clauses.filter(Boolean).join(" ")})`;
    }
    case "lambda":
      return `(${node.parameters.join(", ")}) -> ${expressionText(node.body)}`;
    case "extract":
      return `${expressionText(node.child)}[${expressionText(node.key)}]`;
    case "updateField":
      return `update_fields(${expressionText(node.struct)}, ${node.path.join(".")})`;
    case "subquery":
      return `${node.form} subquery`;
    case "parameter":
      return `:${node.key}`;
    case "namedArgument":
      return `${node.name} => ${expressionText(node.value)}`;
    case "columnRegex":
      return `\`${node.pattern}\``;
    case "text":
      return node.text;
  }
}
