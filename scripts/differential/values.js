// SQL literals by kind: ordinary values, and those at which implementations tend to part.

const words = (text) => text.trim().split(/\s+/);
const quote = (text) => `'${text.replaceAll("\\", "\\\\").replaceAll("'", "\\'")}'`;
/** A pool of strings, written with ¦ between them. */
const strings = (text) => ({ type: "string", values: text.split("¦").map(quote) });
const suffixed = (type, suffix, text) => ({ type, values: words(text).map((value) => value + suffix) });
const casted = (type, text) => ({ type, values: words(text).map((value) => `cast('${value}' as ${type})`) });
const prefixed = (type, text) => ({ type, values: text.split("¦").map((value) => `${type}'${value}'`) });
const intervals = (unit, text) => ({
  type: `interval ${unit}`,
  values: text.split("¦").map((value) => `interval '${value}' ${unit}`),
});

const DATES = "2024-02-29¦1970-01-01¦1969-12-31¦2021-01-03¦2023-12-31¦2020-01-31¦2024-03-10¦1900-03-01¦2024-10-27¦2100-06-15";
const TIMES =
  "2024-02-29 12:34:56.789¦1970-01-01 00:00:00¦1969-12-31 23:59:59.999999¦2024-03-10 02:30:00¦2024-11-03 01:30:00¦2023-12-31 23:59:59.5¦2024-03-31 01:00:00¦2021-01-31 00:00:00.000001¦1950-07-04 06:05:04";

const POOLS = {
  boolean: suffixed("boolean", "", "true false"),
  byte: suffixed("tinyint", "Y", "0 1 -1 7 127 -128 100"),
  short: suffixed("smallint", "S", "0 1 -1 300 32767 -32768 -25"),
  integer: suffixed("int", "", "0 1 -1 2 3 -7 10 25 64 1000 -12345 2147483647 -2147483648"),
  long: suffixed("bigint", "L", "0 1 -1 5 -15 1700000000 4294967296 9007199254740993 9223372036854775807 -9223372036854775808"),
  float: casted("float", "0 -0.0 1 0.1 -2.5 1.5 16777216 1e-5 3.4e38 NaN Infinity"),
  double: casted("double", "0 -0.0 1 -1 0.5 2.5 -3.5 0.1 2.675 1234.5678 1e7 1e-4 1e19 1.7e308 NaN Infinity -Infinity"),
  decimal: casted("decimal(10,2)", "0 1 -1 0.05 2.5 -2.55 12.34 1000 99999999.99 -0.01"),
  wideDecimal: casted("decimal(38,18)", "0 1 -0.5 3.141592653589793238 0.000000000000000001 99999999999999999999.5 -12345.678"),
  wholeDecimal: casted("decimal(20,0)", "0 3 -25 18446744073709551616 99999999999999999999"),
  string: strings(
    "¦ ¦a¦A¦abc¦b¦Hello wORLD¦  two  gaps ¦a,b,,c¦a.b.c¦abcabc¦ß¦İstanbul ǆ¦ΟΔΟΣ¦日本語¦a😀b😀¦e\u0301é¦it's¦a\\b¦50%_¦tab\there¦one\ntwo\n¦12¦null¦\u00a0x\u2003",
  ),
  numberText: strings("0¦1¦-7¦ 42 ¦+5¦007¦1.5¦-2.50¦.5¦1e2¦1d¦NaN¦inf¦300¦2147483648¦¦0x1F¦1,000¦true¦no"),
  timeText: strings(
    `${DATES}¦${TIMES}¦2024¦2024-3-9¦2023-02-29¦2024-01-02T03:04:05Z¦2024-01-02 03:04+05:30¦ 2024-01-02 ¦02/01/2024¦`,
  ),
  binary: { ...prefixed("x", "¦00¦61¦616263¦FF00FE¦C3A9¦2020¦80"), type: "binary" },
  date: prefixed("date", DATES),
  timestamp: prefixed("timestamp", TIMES),
  timestampNtz: prefixed("timestamp_ntz", TIMES),
  yearMonthInterval: intervals("year to month", "0-0¦0-1¦-0-1¦1-0¦2-7¦-10-11"),
  dayTimeInterval: intervals("day to second", "0 0:0:0¦1 0:0:0¦-1 0:0:0¦0 1:30:0¦0 0:0:0.000001¦-3 4:5:6.5¦400 23:59:59"),
  hours: intervals("hour", "0¦1¦-5¦36"),
  days: intervals("day", "0¦1¦-2¦31"),
  calendarInterval: {
    type: "interval",
    values: words("make_interval(0,1) make_interval(1,-2,0,3,4,5,6.5) make_interval(0,0,0,-1)"),
  },
  null: { type: "void", values: ["null"] },
  // For lengths, counts and scales, where a huge value would only exhaust the memory.
  small: suffixed("int", "", "0 1 1 2 2 3 4 5 12 -1 -2 -3 -10"),
  count: suffixed("int", "", "1 2 3"),
  fraction: suffixed("double", "D", "0 0.1 0.25 0.5 0.9 1"),
  radix: suffixed("int", "", "2 8 10 16 36 -10 -16 1 37"),
  year: suffixed("int", "", "2024 2023 1970 1900 1 9999"),
  needle: strings("¦a¦b¦bc¦,¦.¦ ¦😀¦ab¦A¦ß¦\\"),
  like: strings("%¦¦a%¦%b%¦_¦a_c¦%\\%\\_¦a\\\\b¦%😀_😀¦___¦A%¦%.%¦one%"),
  regex: strings(
    "a¦¦.¦(b)¦(a)(x)?¦[a-c]+¦\\s+¦^¦$¦\\b¦(\\w+) (\\w+)¦(?i)(A)¦\\p{L}¦\\d*¦a|¦(.)\\1¦(?<=a)(b)¦[^,]*¦,¦\\.¦(.*)$¦(?m)^(t)¦\\W¦(b*?)c¦(",
  ),
  replacement: strings("¦x¦<$0>¦$1$1¦\\$¦😀¦\\\\"),
  zone: strings("UTC¦America/New_York¦Europe/Berlin¦Asia/Kolkata¦+05:45¦-08:00¦PST¦GMT+1¦Australia/Lord_Howe"),
  pattern: strings(
    "yyyy-MM-dd¦yyyy-MM-dd HH:mm:ss¦dd/MM/yyyy¦yyyy-M-d¦yy MMM d¦EEEE, MMMM d¦h:mm a¦yyyy-MM-dd HH:mm:ss.SSS¦yyyy-MM-dd'T'HH:mm:ssXXX¦D Q¦yyyy¦Z z VV¦k K G¦yyyy-MM-dd[ HH:mm:ss]¦SSSSSS",
  ),
  unit: strings("year¦YYYY¦quarter¦MM¦mon¦week¦day¦DD¦hour¦minute¦second¦millisecond¦microsecond¦never"),
  unitWord: suffixed("string", "", "year quarter month week day dayofyear hour minute second millisecond microsecond"),
  field: suffixed("string", "", "year yearofweek quarter month week day dow dow_iso doy hour minute second"),
  weekday: strings("Mon¦TU¦sunday¦ fri¦x"),
  picture: strings("999¦000¦9,999.99¦S999D99¦$99.9¦99.99MI¦999PR¦0.0¦99,999,999.00S"),
  decimalFormat: strings("#,##0.00¦0¦#.###¦000.0¦#%¦0.00E0"),
  printf: strings("%s¦%5s|%-5s|¦%d¦%05d¦%,d¦%x¦%.2f¦%10.3e¦%b¦%2$s %1$s¦%%%S¦%+.0f¦%.1s"),
  charset: strings("UTF-8¦utf-16¦UTF-16LE¦UTF-16BE¦ISO-8859-1¦US-ASCII¦UTF-32"),
  encoding: strings("hex¦base64¦utf-8"),
  encoded: strings("¦61¦abc¦F¦YQ==¦YWJj¦YQ¦Y Q==¦ME======¦zz¦%41+b¦%E6%97%A5¦%"),
  url: strings("http://u:p@a.example:80/p/q?x=1&y=%20#f¦https://a.example¦/p?x=¦mailto:a@b¦http://a b¦ftp://[::1]/¦"),
  urlPart: strings("HOST¦PATH¦QUERY¦REF¦PROTOCOL¦FILE¦AUTHORITY¦USERINFO¦host"),
  json: strings(
    `{"a":1,"b":"x"}¦{"a":null}¦{"a":[1,2,{"b":3}],"b":{"a":1.50}}¦[{"a":1},{"a":2}]¦[1,"2",null]¦{}¦[]¦¦null¦7¦"s"¦{"a":"1","b":2}¦{"a":1e2,"b":true}¦{'a':2}¦{"a":1,"a":2}¦{"a":12345678901234567890}¦{"b":"é\\n\\u00e9"}¦{"a":1¦ {"A" : 1} x¦{"a":"2024-01-02 03:04:05"}`,
  ),
  path: strings("$¦$.a¦$.b¦$.a[0]¦$.a[2].b¦$[0]¦$[1].a¦$['b'].a¦$.a[*]¦$[*].a¦a"),
  jsonSchema: strings(
    "a int, b string¦a string¦a double, b boolean¦a array<string>¦map<string,string>¦array<struct<a:bigint>>¦array<int>¦a decimal(5,2)¦a timestamp¦a date¦b struct<a:float>",
  ),
  csv: strings(`1,x¦,¦¦1¦1,2,3¦"1","a,b"¦ 1 , y ¦1.5,true¦x,"a""b"¦2024-01-02,"a\\"b"`),
  csvSchema: strings("a int, b string¦a string, b string¦a double, b boolean¦a date, b string¦a decimal(3,1)"),
};

const INTEGRAL = words("byte short integer integer long");
const NUMERIC = [...INTEGRAL, ...words("float double double decimal decimal wideDecimal wholeDecimal")];
const TIME = words("date timestamp timestampNtz");
const INTERVAL = words("yearMonthInterval dayTimeInterval hours days");
const ATOMIC = [
  ...NUMERIC,
  ...TIME,
  ...TIME,
  ...words("string string string string boolean binary yearMonthInterval dayTimeInterval"),
];

/** Kinds that stand for one of several. */
const FAMILIES = {
  integral: INTEGRAL,
  numeric: NUMERIC,
  operand: [...NUMERIC, ...NUMERIC, "numberText", "null"],
  time: [...TIME, "timeText"],
  anyTimestamp: words("timestamp timestampNtz"),
  interval: [...INTERVAL, "calendarInterval"],
  atomic: ATOMIC,
  key: words("integer string string long date decimal"),
  orderable: [...ATOMIC, ...words("array array struct")],
  any: [...ATOMIC, ...words("array array map struct numberText timeText null")],
};

const memberOf = (random) => kindFor(random.chance(85) ? "atomic" : random.pick(["array", "struct"]), random);

/** A definite kind for the name of a pool, a family or a collection. */
export function kindFor(name, random) {
  if (FAMILIES[name]) return kindFor(random.pick(FAMILIES[name]), random);
  if (name === "array") return { element: memberOf(random) };
  if (name === "map") return { key: kindFor("key", random), value: memberOf(random) };
  if (name === "struct") return { fields: [memberOf(random), memberOf(random)] };
  if (name === "variant") return { variant: true };
  if (!POOLS[name]) throw new Error(`There are no values of the kind ${name}.`);
  return POOLS[name];
}

export function typeOf(kind) {
  if (kind.element) return `array<${typeOf(kind.element)}>`;
  if (kind.key) return `map<${typeOf(kind.key)},${typeOf(kind.value)}>`;
  if (kind.fields) return `struct<a:${typeOf(kind.fields[0])},b:${typeOf(kind.fields[1])}>`;
  return kind.variant ? "variant" : kind.type;
}

export function literalOf(kind, random, nullPercent = 12) {
  if (random.chance(nullPercent)) return `cast(null as ${typeOf(kind)})`;
  if (kind.values) return random.pick(kind.values);
  if (kind.variant) return `try_parse_json(${literalOf(POOLS.json, random)})`;
  if (kind.fields) return `named_struct('a', ${literalOf(kind.fields[0], random)}, 'b', ${literalOf(kind.fields[1], random)})`;
  const members = random.several(0, 4, () => literalOf(kind.element ?? kind.key, random, kind.key ? 0 : 15));
  if (members.length === 0) return `cast(${kind.key ? "map" : "array"}() as ${typeOf(kind)})`;
  if (kind.element) return `array(${members.join(", ")})`;
  return `map(${[...new Set(members)].map((key) => `${key}, ${literalOf(kind.value, random)}`).join(", ")})`;
}
