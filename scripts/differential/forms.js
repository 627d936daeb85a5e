// How to call each function. In a form, `$kind` is a column or a literal of a kind in values.js, and `#kind` always a literal.
// `T` is one kind throughout a form, `N` one number; `arrayT`, `arrayN` and `mapT` hold them, and `K` is the map's key.
import { FUNCTIONS, NOT_IN_SQL, SYNTAX_ONLY } from "../../dist/src/embedded/functions/registry.js";

/** Their answers differ from run to run, or from machine to machine. */
const UNREPEATABLE = /^(current_|curdate|now|localtimestamp|session_user|user|version|uuid|aes_encrypt|monotonically|spark_part)/;

/** Not for a select list in Spark's SQL, whose lexer also misreads `>>` after `array(`. */
const NOT_SELECTABLE = /^(variant_explode|>>)/;

/** For functions whose parameters say too little. `@` is the function's name. */
const STATED = {
  "+ -": ["$operand @ $operand", "$time @ $interval", "$interval @ $interval", "$time @ $time", "$date @ $small", "@ $operand"],
  "* /": ["$operand @ $operand", "$operand @ $operand", "$interval @ $numeric"],
  "% div": ["$operand @ $operand"],
  "mod pmod try_mod try_add try_subtract try_multiply try_divide": ["@($operand, $operand)"],
  "= == <=> < <= > >=": ["$T @ $T", "$operand @ $operand", "$time @ $time", "$any @ $any"],
  "& | ^": ["$integral @ $integral"],
  "<<": ["$integral @ $integer"],
  "and or": ["$boolean @ $boolean"],
  in: ["$T in ($T, $T)", "$operand not in (#operand, #operand)", "$time in ($time, $time)"],
  between: ["$T between $T and $T", "$operand between $operand and $operand"],
  when: ["case when $boolean then $T when $boolean then $T end", "case $T when $T then $operand else $operand end"],
  if: ["if($boolean, $T, $T)", "if($boolean, $any, $any)"],
  "equal_null nvl ifnull nullif coalesce greatest least": ["@($T, $T)", "@($operand, $operand)", "@($time, $time)"],
  nvl2: ["@($any, $T, $T)"],
  "zeroifnull nullifzero": ["@($operand)"],
  "sum avg mean try_sum try_avg": ["@($operand)", "@(distinct $numeric)", "@($interval)", "@($numeric) filter (where $boolean)"],
  decode: ["decode(encode($string, 'UTF-8'), 'UTF-8')", "decode($T, $T, $string, $string)"],
  encode: ["@($string, #charset)"],
  "round bround ceil ceiling floor": ["@($operand)", "@($numeric, #small)"],
  "rand randn random": ["@(#integer)"],
  uniform: ["@(#small, #numeric, #integer)"],
  randstr: ["@(#small, #integer)"],
  shuffle: ["sort_array(@($arrayT))"],
  "bitmap_count bitmap_or_agg bitmap_and_agg": ["@($binary)"],
  soundex: ["@($string)"],
  conv: ["@($numberText, $radix, $radix)", "@($encoded, $radix, $radix)"],
  sha2: ["@($string, 256)", "@($binary, $small)"],
  "extract date_part datepart": ["extract(#field from $time)", "extract(#field from $interval)"],
  trunc: ["@($time, $unit)"],
  date_trunc: ["@($unit, $time)"],
  "date_add date_sub dateadd": ["@($time, $small)"],
  timestampadd: ["@(#unitWord, $small, $time)"],
  timestampdiff: ["@(#unitWord, $time, $time)"],
  add_months: ["@($time, $small)"],
  next_day: ["@($time, $weekday)"],
  make_date: ["@($year, $small, $small)"],
  "make_timestamp try_make_timestamp make_timestamp_ltz try_make_timestamp_ltz make_timestamp_ntz try_make_timestamp_ntz": [
    "@($year, $count, $count, $small, $count, $decimal)",
    "@($year, $count, $count, $count, $count, $small, $zone)",
  ],
  "to_date try_to_date to_timestamp try_to_timestamp to_timestamp_ltz to_timestamp_ntz unix_timestamp to_unix_timestamp": [
    "@($time)",
    "@($timeText, #pattern)",
    "@(date_format($timestamp, #P), #P)",
  ],
  date_format: ["@($time, $pattern)"],
  from_unixtime: ["@($integer)", "@($integer, #pattern)"],
  "timestamp_millis timestamp_micros": ["@($integral)"],
  "unix_seconds unix_millis unix_micros": ["@($timestamp)"],
  unix_date: ["@($date)"],
  "from_utc_timestamp to_utc_timestamp": ["@($time, $zone)"],
  convert_timezone: ["@($zone, $zone, $time)", "@($zone, $time)"],
  time_bucket: ["@(#interval, $anyTimestamp)"],
  count: ["count($any)", "count(distinct $orderable)", "count(distinct $atomic, $atomic)"],
  "first last first_value last_value any_value": ["@($any)", "@($any, true)"],
  // Spark promises neither the order of a set nor the winner of a tie.
  collect_set: ["sort_array(@($orderable))"],
  collect_union: ["sort_array(@($arrayT))"],
  "min_by max_by": ["@($any, id)"],
  mode: ["mode($atomic, true)"],
  "listagg string_agg": ["@($string, #needle)", "@($string) within group (order by id desc)"],
  "percentile percentile_approx approx_percentile": ["@($numeric, #fraction)", "@($numeric, array(#fraction, #fraction))"],
  "percentile_cont percentile_disc": [
    "@(#fraction) within group (order by $numeric)",
    "@(#fraction) within group (order by $numeric desc)",
  ],
  approx_count_distinct: ["@($atomic)"],
  "rank dense_rank percent_rank": ["@()"],
  ntile: ["@(#count)"],
  "lead lag": ["@($any)", "@($T, #small, #T)", "@($any, #count) ignore nulls"],
  nth_value: ["@($any, #count)", "@($any, #count) ignore nulls"],
  concat: ["$any || $atomic", "concat($arrayT, $arrayT)", "concat($binary, $binary)"],
  concat_ws: ["@($needle, $atomic, array($string, $string))"],
  elt: ["@($small, $string, $atomic)"],
  "repeat lpad rpad": ["@($string, $small)", "@($string, $small, $needle)", "@($binary, $small, $binary)"],
  space: ["@($small)"],
  "trim ltrim rtrim": ["@($string)", "@($needle, $string)"],
  "contains startswith endswith instr btrim": ["@($string, $needle)"],
  "locate position": ["@($needle, $string)", "@($needle, $string, $small)"],
  "replace translate": ["@($string, $needle, $needle)"],
  "substring_index split_part": ["@($string, $needle, $small)"],
  "like ilike": ["$string @ $like", "$string not @ #like", "$string @ any (#like, #like)", "$string @ all (#like, #like)"],
  "rlike regexp regexp_like regexp_substr regexp_count regexp_instr": ["@($string, #regex)", "@($string, $regex)"],
  "regexp_extract regexp_extract_all": ["@($string, #regex, 0)", "@($string, #regex)"],
  regexp_replace: ["@($string, #regex, #replacement)", "@($string, #regex, $replacement, $count)"],
  split: ["@($string, #regex)", "@($string, #regex, $small)"],
  str_to_map: ["@($string)", "@($string, #regex, #regex)"],
  mask: ["@($string)", "@($string, 'Q', null, '😀', '-')"],
  "format_string printf": ["@(#printf, $atomic, $atomic)", "@(#printf, $N, $N)"],
  format_number: ["@($numeric, $small)", "@($numeric, #decimalFormat)"],
  "to_char to_varchar": ["@($decimal, #picture)", "@($time, #pattern)"],
  "to_number try_to_number": ["@($numberText, #picture)"],
  "to_binary try_to_binary": ["@($encoded, #encoding)"],
  "unhex unbase64 from_base32 url_decode try_url_decode": ["@($encoded)"],
  "parse_url try_parse_url": ["@($url, $urlPart)", "@($url, 'QUERY', 'x')"],
  array: ["array($T, $T)", "array($operand, $operand)", "$arrayT[$small]"],
  named_struct: ["@('a', $any, 'b', $any).b"],
  "element_at try_element_at": ["@($arrayT, $small)", "@($mapT, $K)"],
  "get array_repeat": ["@($arrayT, $small)"],
  "array_contains array_position array_remove array_append array_prepend": ["@($arrayT, $T)", "@($arrayN, $numeric)"],
  "array_union array_intersect array_except arrays_overlap": ["@($arrayT, $arrayT)", "@($arrayN, array($numeric))"],
  sort_array: ["@($arrayT)", "@($arrayT, false)"],
  array_join: ["@(array($string, $string), $needle)", "@($arrayT, $needle, $needle)"],
  flatten: ["@(array($arrayT, $arrayT))"],
  array_insert: ["@($arrayT, $small, $T)"],
  map: ["map($K, $T, $K, $T)", "$mapT[$K]"],
  map_from_arrays: ["@(array($K, $K), array($T, $T))"],
  map_from_entries: ["@(array(struct($K, $T), struct($K, $T)))"],
  map_concat: ["@($mapT, $mapT)"],
  "map_keys map_values map_entries": ["@($map)"],
  map_contains_key: ["@($mapT, $K)"],
  transform: ["@($arrayT, x -> coalesce(x, $T))", "@($arrayN, (x, i) -> x * i)"],
  "filter exists forall": ["@($arrayT, x -> x > $T)", "@($arrayN, x -> 10 / x > 1)"],
  "aggregate reduce": [
    "@($arrayN, 0D, (s, x) -> s + x)",
    "@($arrayT, '', (s, x) -> concat_ws('/', s, string(x)), s -> length(s))",
  ],
  array_sort: ["@($arrayT)", "@($arrayT, (x, y) -> case when x < y then 1 when x > y then -1 else 0 end)"],
  zip_with: ["@($arrayT, $arrayT, (x, y) -> x <=> y)"],
  map_filter: ["@($mapT, (k, v) -> v > $T)"],
  "transform_keys transform_values": ["@($mapT, (k, v) -> concat_ws('', string(k), string(v)))"],
  map_zip_with: ["@($mapT, $mapT, (k, x, y) -> coalesce(x, y))"],
  "explode explode_outer posexplode posexplode_outer": ["@($array)", "@($map)"],
  "inline inline_outer": ["@(array($S, $S))"],
  stack: ["@(#count, $T, $T, $T, $T)"],
  sequence: ["@($small, $small)", "@($small, $small, $small)", "@($date, date'2024-04-30', interval 30 years)"],
  from_json: ["@($json, #jsonSchema)"],
  "to_json to_variant_object": ["@($struct)", "@($array)", "@($map)"],
  schema_of_json: ["@(#json)"],
  from_csv: ["@($csv, #csvSchema)"],
  to_csv: ["@(struct($atomic, $atomic))"],
  schema_of_csv: ["@(#csv)"],
  get_json_object: ["@($json, #path)", "@($json, $path)"],
  json_tuple: ["@($json, 'a', 'b')"],
  "json_array_length json_object_keys parse_json try_parse_json": ["@($json)"],
  "variant_get try_variant_get": ["@($variant, #path)", "@($variant, #path, 'int')", "@($variant, #path, 'string')"],
  "variant_set try_variant_set variant_insert try_variant_insert variant_array_append try_variant_array_append": [
    "@($variant, #path, $integer)",
  ],
  variant_delete: ["@($variant, #path)"],
  "vector_inner_product vector_l2_distance vector_cosine_similarity": ["@(array($float, $float), array($float, $float))"],
  "vector_norm vector_normalize vector_sum vector_avg": ["@(array($float, $float))"],
};

const CASTS = [
  "cast($any as %any)",
  "try_cast($any as %any)",
  "cast($numberText as %numeric)",
  "cast($operand as %numeric)",
  "cast($timeText as %time)",
  "cast($any as string)",
];

/** Kinds that Spark casts to a parameter's type, and that are worth trying in its place. */
const STAND_INS = {
  string: ["string", "string", "string", "atomic"],
  integer: ["small", "small", "small", "integer"],
  long: ["integral", "operand"],
  double: ["double", "operand"],
  binary: ["binary", "string"],
  date: ["date", "time"],
  timestamp: ["timestamp", "time"],
  anyTimestamp: ["anyTimestamp", "time"],
};

function placeholder(parameter, random) {
  if (Array.isArray(parameter)) return placeholder(random.pick(parameter), random);
  const kind = parameter.kind ?? parameter;
  return `$${random.pick(STAND_INS[kind] ?? [kind])}`;
}

const statedForms = new Map(Object.entries(STATED).flatMap(([names, forms]) => names.split(" ").map((name) => [name, forms])));

/** What can be asked for. Operators and casts are listed several times, because they have the most rules. */
export const SUBJECTS = [
  ...[...FUNCTIONS.keys()].filter(
    (name) => !UNREPEATABLE.test(name) && !NOT_SELECTABLE.test(name) && !NOT_IN_SQL.has(name) && !SYNTAX_ONLY.has(name),
  ),
  ...Array(6).fill("+ - * / % = < in when coalesce cast cast cast cast cast".split(" ")).flat(),
];

/** A form of a function, and whether that is `scalar`, `aggregate`, `window` or a `generator`. */
export function formOf(name, random) {
  if (name === "cast") return { kind: "scalar", form: random.pick(CASTS) };
  const { kind = "scalar", params, required = params.length, rest } = FUNCTIONS.get(name);
  if (statedForms.has(name)) return { kind, form: random.pick(statedForms.get(name)).replaceAll("@", () => name) };
  const given = params.slice(0, required + random.below(params.length - required + 1));
  const args = [...given, ...(rest ? random.several(1, 2, () => rest) : [])].map((parameter) => placeholder(parameter, random));
  return { kind, form: `${name}(${args.join(", ")})` };
}
