import { SparkSession } from "millrace";
import { expect, test } from "vitest";
import { accessTo } from "../../dist/src/embedded/storage/azure/access.js";
import { parseBlobAddress } from "../../dist/src/embedded/storage/azure/address.js";

const PATH = "abfss://logs@acme.dfs.core.windows.net/a";
const DFS = "acme.dfs.core.windows.net";
const BLOB = "acme.blob.core.windows.net";

// Working out the access sends nothing.
const access = (conf: Record<string, string>) => accessTo(parseBlobAddress(PATH), { get: (key: string) => conf[key] });

test("a path has one resolved form, and cannot leave its container", () => {
  const { path, blob } = parseBlobAddress(`WASBS://logs@${BLOB}//a/./../../K=1%3A2 é/`);
  expect([path, blob]).toEqual([`wasbs://logs@${BLOB}/K=1%3A2 é`, "K=1%3A2 é"]);
  expect(parseBlobAddress(path).path).toBe(path);
});

test.each([
  [{ [`fs.azure.account.key.${DFS}`]: "own", "fs.azure.account.key": "any" }, "key", "own"],
  [{ [`spark.hadoop.fs.azure.account.key.${BLOB}`]: "own", "fs.azure.sas.fixed.token": "sig=any" }, "key", "own"],
  [{ [`fs.azure.sas.logs.${BLOB}`]: "?sig=own", [`fs.azure.account.key.${DFS}`]: "key" }, "sas", "sig=own"],
  [{ "fs.azure.account.auth.type": "SAS", [`fs.azure.sas.fixed.token.${DFS}`]: "sig=own" }, "sas", "sig=own"],
  [{ [`fs.azure.sas.logs.${BLOB}`]: "" }, "sas", ""],
])("%j chooses its credential", (conf, kind, secret) => {
  expect(access(conf)).toEqual({ account: "acme", containerUrl: `https://${BLOB}/logs`, credential: { kind, secret } });
});

test.each([
  [{ "fs.azure.account.key.other.dfs.core.windows.net": "key" }, `fs.azure.account.key.${DFS}`],
  [{ "fs.azure.account.auth.type": "Custom" }, "MILLRACE_UNSUPPORTED"],
  [{ "fs.azure.account.auth.type": "OAuth" }, "oauth2.client.endpoint"],
  [{ "fs.azure.account.auth.type": "OAuth", "fs.azure.account.oauth.provider.type": "a.MsiTokenProvider" }, "MsiTokenProvider"],
  [{ "fs.azure.account.key": "key", "spark.millrace.azure.endpoint": "http://storage.example/acme" }, "https"],
])("%j is refused", (conf, text) => {
  expect(() => access(conf)).toThrow(text);
});

test("bad paths and other schemes are refused by name, and a SAS is not repeated", async () => {
  const spark = await SparkSession.builder().create();
  const failure = (path: string) =>
    spark.read
      .text(path)
      .count()
      .then(String, (error) => error.message);
  expect(await failure(`wasbs://${BLOB}/logs`)).toContain("CONTAINER@ACCOUNT");
  expect(await failure(`${PATH}?sv=1&sig=hush`)).toMatch(/^(?!.*hush).*fs\.azure\.sas/);
  for (const scheme of ["adl", "gs", "hdfs"]) expect(await failure(`${scheme}://a/b`)).toMatch(new RegExp(`"${scheme}:".*Spark`));
  await spark.stop();
});
