import type { Expression, WindowSpec } from "../plan/expression.js";
import type { Plan, SqlText } from "../plan/plan.js";
import { Cursor } from "./cursor.js";
import type { Token } from "./lexer.js";

export interface ParseOptions {
  /** The zone in which timestamp literals are read. */
  readonly timeZone: string;
  readonly ansi: boolean;
  /** The statement's parameters. Only `IDENTIFIER(:name)` reads them: all other markers stay in the plan. */
  readonly args?: SqlText["args"];
}

/** The rules that the others recurse into. They are handed in so that the modules need not import each other. */
export interface Grammar {
  expression(parser: Parser): Expression;
  valueExpression(parser: Parser): Expression;
  query(parser: Parser): Plan;
}

/** An `OVER name` that waits for its WINDOW clause, which comes later in the text. */
export interface WindowReference {
  readonly name: string;
  readonly token: Token;
  readonly call: { spec: WindowSpec };
}

export class Parser extends Cursor {
  readonly options: ParseOptions;
  readonly windowReferences: WindowReference[] = [];
  /** The members of each `(a, b)` and `struct(a, b)`, which VALUES, IN and GROUP BY take apart. */
  readonly rows = new Map<Expression, readonly Expression[]>();
  /** The column names of `variant:path` expressions, for when they have no alias. */
  readonly pathNames = new Map<Expression, string>();
  positionalParameters = 0;
  hasNamedParameters = false;
  private readonly grammar: Grammar;

  constructor(text: string, options: ParseOptions, grammar: Grammar) {
    super(text);
    this.options = options;
    this.grammar = grammar;
  }

  expression(): Expression {
    return this.nested(() => this.grammar.expression(this));
  }

  /** An expression without AND, OR, NOT or a predicate such as IN at its top. */
  valueExpression(): Expression {
    return this.nested(() => this.grammar.valueExpression(this));
  }

  expressions(): Expression[] {
    return this.list(() => this.expression());
  }

  query(): Plan {
    return this.nested(() => this.grammar.query(this));
  }

  membersOf(expression: Expression): readonly Expression[] {
    return this.rows.get(expression) ?? [expression];
  }
}
