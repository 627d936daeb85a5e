import duckdb from "@duckdb/node-bindings";

const connection = await duckdb.connect(await duckdb.open(":memory:"));

export const quote = (text) => `'${text.replaceAll("'", "''")}'`;

export function run(statement) {
  return duckdb.query(connection, statement);
}

/** The first `count` columns of a query's one row, which must be BIGINTs. */
async function integers(query, count) {
  const chunk = duckdb.result_get_chunk(await run(query), 0);
  const read = (i) => Buffer.from(duckdb.vector_get_data(duckdb.data_chunk_get_vector(chunk, i), 8)).readBigInt64LE();
  return Array.from({ length: count }, (_, i) => read(i));
}

await run("SET TimeZone = 'UTC'");

/** Equal for two answers exactly when they have the same rows, in any order. Workloads round their fractions. */
export async function digest(folder) {
  const rows = `SELECT hash(concat_ws('|', *COLUMNS(*))) AS h FROM read_parquet(${quote(`${folder}/*.parquet`)})`;
  const [count, sum] = await integers(`SELECT count(*), (coalesce(sum(h), 0) % 9223372036854775783)::BIGINT FROM (${rows})`, 2);
  return { rows: Number(count), text: `${count} rows, checksum ${sum}` };
}
