// Whole queries. Every relation has the columns k (int), n (a number) and s (string), so that any can be the input of any other.

const CELLS = {
  k: ["1", "1", "2", "2", "3", "0", "-1", "int(null)"],
  n: ["10", "10", "-5", "0", "7", "100", "int(null)"],
  s: ["'a'", "'a'", "'b'", "'A'", "''", "'é'", "string(null)"],
};
const JOINS = ["join", "left join", "right join", "full join"];
const SET_OPERATORS = ["union", "union all", "intersect", "intersect all", "except", "except all"];
const COMPARISONS = ["=", "=", "<", ">=", "<>", "<=>"];
const AGGREGATES = [
  "sum(@)",
  "min(@)",
  "max(@)",
  "count(@)",
  "count(*)",
  "count(distinct @)",
  "sum(distinct @)",
  "count(@) filter (where @ > 0)",
];
const FRAMES = [
  "",
  " rows between 1 preceding and current row",
  " rows between 1 following and unbounded following",
  " range between unbounded preceding and unbounded following",
];

class QueryMaker {
  #random;
  #aliases = 0;

  constructor(random) {
    this.#random = random;
  }

  /** `(query) alias`, and the alias. */
  #source(depth) {
    const alias = `t${this.#aliases++}`;
    return [`(${this.query(depth - 1)}) ${alias}`, alias];
  }

  #table() {
    const random = this.#random;
    const rows = random.several(1, 6, () => `(${Object.values(CELLS).map((cells) => random.pick(cells))})`);
    return `select * from values ${rows.join(", ")} v(k, n, s)${random.chance(6) ? " where k > 9" : ""}`;
  }

  #number(t) {
    return this.#random.pick(["@.k", "@.k", "@.n", "@.k + 1", "@.n % 3", "coalesce(@.k, 0)", "length(@.s)"]).replaceAll("@", t);
  }

  #aggregate(t) {
    return this.#random.pick(AGGREGATES).replaceAll("@", this.#number(t));
  }

  #link(a, b) {
    const random = this.#random;
    const term = () =>
      random.chance(25)
        ? `${a}.s ${random.pick(COMPARISONS)} ${b}.s`
        : `${this.#number(a)} ${random.pick(COMPARISONS)} ${this.#number(b)}`;
    return random.several(1, 2, term).join(random.pick([" and ", " and ", " or "]));
  }

  #condition(t, depth) {
    const random = this.#random;
    const [source, u] = this.#source(Math.min(depth, 1));
    const where = random.chance(60) ? ` where ${this.#link(t, u)}` : "";
    const not = random.pick(["", "not "]);
    const condition = random.pick([
      `${this.#number(t)} ${random.pick(COMPARISONS)} 1`,
      `${t}.k ${not}in (1, 3${random.pick(["", ", null"])})`,
      `${t}.s is ${not}null`,
      `${not}exists (select 1 from ${source}${where})`,
      `${t}.k ${not}in (select ${u}.k from ${source}${where})`,
      `(${t}.k, ${t}.s) ${not}in (select ${u}.k, ${u}.s from ${source})`,
      `${t}.n > (select ${this.#aggregate(u)} from ${source}${where})`,
    ]);
    return random.chance(20) ? `${condition} or ${t}.n = 7` : condition;
  }

  #order(t) {
    return ["k", "n", "s"]
      .map((name) => `${t}.${name}${this.#random.pick(["", " desc", " nulls last", " desc nulls first"])}`)
      .join(", ");
  }

  #window(t) {
    const random = this.#random;
    const partition = random.pick(["", `partition by ${t}.s `, `partition by ${t}.k `]);
    const ranking = random.pick(["row_number()", "rank()", "dense_rank()", "ntile(2)", `lag(${t}.n)`, `lead(${t}.n, 2, -1)`]);
    const running = `${random.pick(["sum", "count", "min", "max"])}(${t}.n)`;
    return random.pick([
      `${ranking} over (${partition}order by ${this.#order(t)})`,
      `${running} over (${partition}order by ${this.#order(t)}${random.pick(FRAMES)})`,
      `${running} over (${partition}order by ${t}.k${random.pick(["", " desc"])} range between 1 preceding and ${random.pick(["current row", "1 following"])})`,
      `${running} over (${partition})`,
    ]);
  }

  query(depth) {
    if (depth <= 0) return this.#table();
    const random = this.#random;
    const [from, t] = this.#source(depth);
    const [other, u] = this.#source(depth - random.below(2));
    const grouping = random.pick(["k, s", "all", "1, 3", "rollup(k, s)", "cube(k, s)", "grouping sets ((k), (s), ())"]);
    const having = random.pick(["", "", ` having ${this.#aggregate(t)} > 1`, " having k is not null"]);
    return random.pick([
      () => `select * from ${from} where ${this.#condition(t, depth)}`,
      () => `select * from ${from} where ${this.#condition(t, depth)}`,
      () => `select ${t}.k, ${u}.n, ${random.pick([t, u])}.s from ${from} ${random.pick(JOINS)} ${other} on ${this.#link(t, u)}`,
      () => `select k, ${t}.n, ${u}.s from ${from} ${random.pick(JOINS)} ${other} using (k)`,
      () => `select * from ${from} left ${random.pick(["semi", "anti"])} join ${other} on ${this.#link(t, u)}`,
      () => `select ${u}.k, ${t}.n, ${t}.s from ${from}, ${other} where ${this.#link(t, u)}`,
      () => `select * from ${from} ${random.pick(SET_OPERATORS)} select * from ${other}`,
      () => `select k, ${this.#aggregate(t)} as n, s from ${from} group by ${grouping}${having}`,
      () => `select max(k) as k, ${this.#aggregate(t)} as n, min(s) as s from ${from}`,
      () => `select k, ${this.#window(t)} as n, s from ${from}`,
      () => `select k, (select ${this.#aggregate(u)} from ${other} where ${this.#link(t, u)}) as n, s from ${from}`,
      () =>
        `select k, x as n, s from ${from} ${random.pick(JOINS.slice(0, 2))} lateral (select ${random.pick([`${u}.n`, this.#aggregate(u)])} as x from ${other} where ${this.#link(t, u)})`,
      () => `select distinct k, n % 2 as n, s from ${from}`,
      () => `select * from ${from} order by ${this.#order(t)} limit ${random.below(5)}${random.pick(["", " offset 1"])}`,
      () =>
        `select k, x as n, s from ${from} lateral view ${random.pick(["", "outer "])}explode(filter(array(k, n), e -> e > 1)) as x`,
      () =>
        `with c as (select * from ${from}) select a.k, b.n, a.s from c a ${random.pick(JOINS)} c b on ${this.#link("a", "b")}`,
      () =>
        `select k, coalesce(x, y) as n, 'p' as s from ${from} pivot (${random.pick(["sum", "count"])}(n) for s in ('a' x, 'b' y))`,
    ])();
  }
}

export function queryOf(random) {
  return new QueryMaker(random).query(1 + random.below(3));
}
