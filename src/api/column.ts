import { SparkError } from "../plan/errors.js";
import { callOf, type Expression } from "../plan/expression.js";
import { parseName } from "../sql/index.js";
import { callback, type Many, text, texts, wrongArgument } from "./arguments.js";
import type { DataFrame } from "./dataframe/dataframe.js";
import { expressionText } from "./expression-text.js";
import { type ColumnOrLiteral, named, sortOrder, strictExpression, valueExpression } from "./expressions.js";
import { EXPRESSION, INSPECT, isDataFrame, PLAN, SPEC } from "./internals.js";
import { type DataTypeLike, planType } from "./types/data-types.js";
import { WindowSpec } from "./window.js";

/** An expression over a DataFrame's columns. Operators are methods, and a string given to one is a constant. */
export class Column {
  /** @internal */
  readonly [EXPRESSION]: Expression;

  /** The column of this name, as `F.col` gives it. */
  constructor(name: string);
  /** @internal */
  constructor(expression: Expression);
  constructor(source: string | Expression) {
    this[EXPRESSION] = typeof source === "object" ? source : named(text(source, "A column's name"));
  }

  /** `this + other`. */
  plus(other: ColumnOrLiteral): Column {
    return this.#call("+", other);
  }

  /** `this - other`. */
  minus(other: ColumnOrLiteral): Column {
    return this.#call("-", other);
  }

  /** `this * other`. */
  multiply(other: ColumnOrLiteral): Column {
    return this.#call("*", other);
  }

  /** `this / other`, which keeps the fraction even between integers. */
  divide(other: ColumnOrLiteral): Column {
    return this.#call("/", other);
  }

  /** `this % other`, with the sign of `this`. */
  mod(other: ColumnOrLiteral): Column {
    return this.#call("%", other);
  }

  /** `this = other`: null if either is null. */
  equalTo(other: ColumnOrLiteral): Column {
    return this.#call("=", other);
  }

  /** `this != other`: null if either is null. */
  notEqual(other: ColumnOrLiteral): Column {
    return this.equalTo(other).not();
  }

  /** `this <=> other`: equality under which null equals null. */
  eqNullSafe(other: ColumnOrLiteral): Column {
    return this.#call("<=>", other);
  }

  /** `this > other`. */
  gt(other: ColumnOrLiteral): Column {
    return this.#call(">", other);
  }

  /** `this >= other`. */
  geq(other: ColumnOrLiteral): Column {
    return this.#call(">=", other);
  }

  /** `this < other`. */
  lt(other: ColumnOrLiteral): Column {
    return this.#call("<", other);
  }

  /** `this <= other`. */
  leq(other: ColumnOrLiteral): Column {
    return this.#call("<=", other);
  }

  /** `this AND other`. */
  and(other: Column | boolean | null): Column {
    return this.#call("and", other);
  }

  /** `this OR other`. */
  or(other: Column | boolean | null): Column {
    return this.#call("or", other);
  }

  /** `NOT this`. */
  not(): Column {
    return this.#call("not");
  }

  /** The bits set in both. */
  bitwiseAND(other: ColumnOrLiteral): Column {
    return this.#call("&", other);
  }

  /** The bits set in either. */
  bitwiseOR(other: ColumnOrLiteral): Column {
    return this.#call("|", other);
  }

  /** The bits set in exactly one. */
  bitwiseXOR(other: ColumnOrLiteral): Column {
    return this.#call("^", other);
  }

  /** Whether the value lies between the bounds, both included. */
  between(lowerBound: ColumnOrLiteral, upperBound: ColumnOrLiteral): Column {
    return this.geq(lowerBound).and(this.leq(upperBound));
  }

  /** Whether the value is null. */
  isNull(): Column {
    return this.#call("isnull");
  }

  /** Whether the value is not null. */
  isNotNull(): Column {
    return this.#call("isnotnull");
  }

  /** Whether the value is NaN. */
  isNaN(): Column {
    return this.#call("isnan");
  }

  /** Whether the value is among these values, or among the rows of a DataFrame. */
  isin(...values: Many<ColumnOrLiteral> | [DataFrame] | [ReadonlySet<ColumnOrLiteral>]): Column {
    const [first] = values;
    const self = this[EXPRESSION];
    if (values.length === 1 && isDataFrame(first)) {
      const left = self.kind === "call" && self.name === "struct" ? self.args : [self];
      return new Column({ kind: "subquery", form: "in", plan: first[PLAN], values: left });
    }
    const list: unknown[] = values.length === 1 && (Array.isArray(first) || first instanceof Set) ? [...first] : [...values];
    return new Column({
      kind: "call",
      name: "in",
      args: [self, ...list.map((value) => valueExpression(value, "A value of isin"))],
    });
  }

  /** Whether the value is among those of a collection. */
  isInCollection(values: Iterable<ColumnOrLiteral>): Column {
    return this.isin(Array.from(values ?? [undefined]));
  }

  /** SQL's `LIKE`: `%` matches any text and `_` one character. */
  like(pattern: Column | string): Column {
    return this.#call("like", pattern);
  }

  /** `like`, ignoring letter case. */
  ilike(pattern: Column | string): Column {
    return this.#call("ilike", pattern);
  }

  /** Whether a Java regular expression matches anywhere in the text. */
  rlike(pattern: Column | string): Column {
    return this.#call("rlike", pattern);
  }

  /** Whether the text contains `other`. */
  contains(other: ColumnOrLiteral): Column {
    return this.#call("contains", other);
  }

  /** Whether the text begins with `prefix`. */
  startsWith(prefix: ColumnOrLiteral): Column {
    return this.#call("startswith", prefix);
  }

  /** PySpark's spelling of `startsWith`. */
  startswith(prefix: ColumnOrLiteral): Column {
    return this.startsWith(prefix);
  }

  /** Whether the text ends with `suffix`. */
  endsWith(suffix: ColumnOrLiteral): Column {
    return this.#call("endswith", suffix);
  }

  /** PySpark's spelling of `endsWith`. */
  endswith(suffix: ColumnOrLiteral): Column {
    return this.endsWith(suffix);
  }

  /** `length` characters from `startPos`, counted from 1. */
  substr(startPos: Column | number, length: Column | number): Column {
    return this.#call("substr", startPos, length);
  }

  /** An array's element, counted from 0, or a map's value. */
  getItem(key: ColumnOrLiteral): Column {
    return new Column({ kind: "extract", child: this[EXPRESSION], key: valueExpression(key, "The key") });
  }

  /** The same as `getItem`: Scala's `column(key)`. */
  apply(key: ColumnOrLiteral): Column {
    return this.getItem(key);
  }

  /** A struct's field. */
  getField(name: string): Column {
    return this.getItem(text(name, "The field's name"));
  }

  /** The struct with a field added or replaced. Dots in the name reach nested fields. */
  withField(fieldName: string, col: Column): Column {
    const path = parseName(text(fieldName, "The field's name"));
    return new Column({ kind: "updateField", struct: this[EXPRESSION], path, value: strictExpression(col, "The field's value") });
  }

  /** The struct without these fields. */
  dropFields(...fieldNames: Many<string>): Column {
    const drop = (struct: Expression, name: string): Expression => ({ kind: "updateField", struct, path: parseName(name) });
    return new Column(texts(fieldNames, "A field's name").reduce(drop, this[EXPRESSION]));
  }

  /** Names the column. A generator such as `posexplode` takes a name for each of its columns. */
  alias(...names: Many<string>): Column {
    const self = this[EXPRESSION];
    const given = texts(names.flat().length > 0 ? names : undefined, "An alias");
    return new Column({ kind: "alias", child: self.kind === "alias" ? self.child : self, names: given });
  }

  /** Scala's spelling of `alias`. */
  as(...names: Many<string>): Column {
    return this.alias(...names);
  }

  /** The same as `alias`. */
  name(...names: Many<string>): Column {
    return this.alias(...names);
  }

  /** Converts to another type. In ANSI mode, the default, a value that does not fit is an error. */
  cast(dataType: DataTypeLike): Column {
    return new Column({ kind: "cast", child: this[EXPRESSION], type: planType(dataType) });
  }

  /** The same as `cast`. */
  astype(dataType: DataTypeLike): Column {
    return this.cast(dataType);
  }

  /** Converts to another type, giving null for a value that does not fit. */
  try_cast(dataType: DataTypeLike): Column {
    return new Column({ kind: "cast", child: this[EXPRESSION], type: planType(dataType), isTry: true });
  }

  /** Sorts from low to high, nulls first. */
  asc(): Column {
    return new Column(sortOrder(this[EXPRESSION], true));
  }

  /** The same as `asc`. */
  asc_nulls_first(): Column {
    return this.asc();
  }

  /** Sorts from low to high, nulls last. */
  asc_nulls_last(): Column {
    return new Column(sortOrder(this[EXPRESSION], true, false));
  }

  /** Sorts from high to low, nulls last. */
  desc(): Column {
    return new Column(sortOrder(this[EXPRESSION], false));
  }

  /** Sorts from high to low, nulls first. */
  desc_nulls_first(): Column {
    return new Column(sortOrder(this[EXPRESSION], false, true));
  }

  /** The same as `desc`. */
  desc_nulls_last(): Column {
    return this.desc();
  }

  /** Adds a case to `F.when(…)`. */
  when(condition: Column, value: ColumnOrLiteral): Column {
    return this.#addCase(
      "when",
      strictExpression(condition, "The condition of when"),
      valueExpression(value, "The value of when"),
    );
  }

  /** The value of `F.when(…)` where no case holds. Without it, that is null. */
  otherwise(value: ColumnOrLiteral): Column {
    return this.#addCase("otherwise", valueExpression(value, "The value of otherwise"));
  }

  /** Computes an aggregate or a window function over a window of rows, by default all of them. */
  over(window: WindowSpec = new WindowSpec()): Column {
    if (!(window instanceof WindowSpec)) throw wrongArgument("The window", 'such as Window.partitionBy("a")', window);
    return new Column({ kind: "over", call: this[EXPRESSION], spec: window[SPEC] });
  }

  /** Marks a column in a subquery as the outer query's. A name that the subquery has too needs `df.col` or an alias. */
  outer(): Column {
    return this;
  }

  /** Applies a function to this column, to keep a chain going. */
  transform(fn: (column: Column) => Column): Column {
    return callback(fn, "The argument of transform")(this);
  }

  /** The expression, for people to read. */
  toString(): string {
    return expressionText(this[EXPRESSION]);
  }

  /** JavaScript's own operators would quietly compute with the column's text. */
  [Symbol.toPrimitive](hint: string): string {
    if (hint === "string") return this.toString();
    throw new SparkError(
      "MILLRACE_INVALID_ARGUMENT",
      `JavaScript's operators do not work on the column ${this}. Use its methods: plus, minus, multiply, divide, gt, lt, equalTo.`,
    );
  }

  /** @internal */
  [INSPECT](): string {
    return `Column<'${this}'>`;
  }

  #call(name: string, ...others: unknown[]): Column {
    return new Column(callOf(name, this[EXPRESSION], ...others.map((other) => valueExpression(other, `The operand of ${name}`))));
  }

  #addCase(method: string, ...args: Expression[]): Column {
    const self = this[EXPRESSION];
    if (self.kind !== "call" || self.name !== "when" || self.args.length % 2 === 1) {
      throw new SparkError("MILLRACE_INVALID_ARGUMENT", `${method}() must follow when(), and cannot follow otherwise().`);
    }
    return new Column(callOf("when", ...self.args, ...args));
  }
}
