// A probe is one expression with the columns that it reads. Probes of one shape can share a statement.
import { formOf } from "./forms.js";
import { kindFor, literalOf, typeOf } from "./values.js";

const ROWS = 6;
const FRAMES = [
  "",
  " rows between 1 preceding and 1 following",
  " rows between 2 preceding and 1 preceding",
  " range between current row and unbounded following",
];
/** What an argument may be wrapped in without changing its type. */
const WRAPPERS = [
  "coalesce(@, @)",
  "if(id < 4, @, null)",
  "array(@)[0]",
  "named_struct('a', @).a",
  "transform(array(@), e -> e)[0]",
];

/** The kinds that a form's capital letters stand for. */
function sharedKinds(random) {
  const [T, N, K, S, pattern] = ["orderable", "numeric", "key", "struct", "pattern"].map((name) => kindFor(name, random));
  const P = { ...pattern, values: [random.pick(pattern.values)] };
  return { T, N, K, S, P, arrayT: { element: T }, arrayN: { element: N }, mapT: { key: K, value: T } };
}

function shaped(kind, text, random) {
  if (kind === "scalar" || kind === "generator") return { shape: kind, text };
  if (kind === "window")
    return { shape: "scalar", text: `${text} over (partition by g order by id${random.pick(["", " desc"])})` };
  const shape = random.pick(["grouped", "grouped", "global", "empty", "scalar"]);
  if (shape !== "scalar" || !/^\w+\([^()]*\)$/.test(text)) return { shape: shape === "scalar" ? "grouped" : shape, text };
  return { shape, text: `${text} over (partition by g order by id${random.pick(FRAMES)})` };
}

/** `label` keeps its columns apart from those of other probes. */
export function probeOf(name, label, random) {
  const { kind, form } = formOf(name, random);
  const shared = sharedKinds(random);
  const onColumns = kind === "aggregate" || kind === "window" || random.chance(75);
  // With few distinct rows, one that fails hides fewer others.
  const distinctRows = random.pick([1, ROWS, ROWS, ROWS]);
  const columns = [];
  const text = form.replace(/([$#%])([a-zA-Z]+)/g, (_, mark, kindName) => {
    const wanted = shared[kindName] ?? kindFor(kindName, random);
    if (mark === "%") return typeOf(wanted);
    if (mark === "#") return literalOf(wanted, random, 0);
    if (!onColumns || random.chance(12)) return literalOf(wanted, random);
    const values = Array.from({ length: distinctRows }, () => literalOf(wanted, random));
    const column = `${label}_${columns.length}`;
    columns.push({ name: column, values });
    return random.chance(8) ? random.pick(WRAPPERS).replaceAll("@", column) : column;
  });
  const probe = shaped(kind, text, random);
  return { ...probe, name, columns };
}

const SHAPES = {
  scalar: (items, table) => `select id, ${items} from ${table}`,
  generator: (items, table) => `select id, ${items} from ${table}`,
  grouped: (items, table) => `select g, ${items} from ${table} group by g`,
  global: (items, table) => `select ${items} from ${table}`,
  empty: (items, table) => `select ${items} from ${table} where id < 0`,
};

export function statementOf(probes) {
  const columns = probes.flatMap((probe) => probe.columns);
  const row = (id) => [id, id < 4 ? 0 : 1, ...columns.map(({ values }) => values[id % values.length])];
  const rows = Array.from({ length: ROWS }, (_, id) => `(${row(id).join(", ")})`);
  const table = `values ${rows.join(", ")} t(${["id", "g", ...columns.map(({ name }) => name)].join(", ")})`;
  return SHAPES[probes[0].shape](probes.map(({ text }) => text).join(", "), table);
}
