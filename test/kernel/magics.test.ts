import fc from "fast-check";
import { describe, expect, test } from "vitest";
import { parseArguments } from "../../dist/kernel/magics/arguments.js";
import { sql } from "../../dist/kernel/magics/sql.js";
import { useKernel } from "./client.js";

const kernel = useKernel();

describe("%%configure", () => {
  test("before the session starts, it merges over the defaults, masks secrets and names idle keys", async () => {
    kernel.write("millrace.json", '{"driverCores": 1, "conf": {"spark.sql.session.timeZone": "Asia/Tokyo"}}');
    const { text, html } = await kernel.run(
      '%%configure\n{"driverMemory": "1g", "numExecutors": 4, "conf": {"my.password": "hunter22", "my.url": "x://me:hunter22@h/;token=hunter22?sig=hunter22&signups=7"}}',
    );
    expect(text).toMatch(/starts on first use.*Asia\/Tokyo.*signups=7.*no effect on the embedded engine: numExecutors\./s);
    const keys = '["spark.driver.memory", "spark.driver.cores", "spark.sql.session.timeZone"]';
    expect(await kernel.value(`Promise.all(${keys}.map((key) => spark.conf.get(key)))`)).toBe("[ '1g', '1', 'Asia/Tokyo' ]");
    await kernel.execute("%%sql\nselect hunter22");
    const logs = (await kernel.run("%%logs")).stdout;
    expect(logs).toContain("UNRESOLVED_COLUMN");
    expect([text, html, logs, (await kernel.run("%info")).text].join()).not.toContain("hunter22");
  });

  test("on a started session it needs -f, which rebinds spark", async () => {
    await kernel.run("const before = spark");
    const body = '\n{"conf": {"spark.sql.session.timeZone": "UTC"}}';
    expect((await kernel.execute(`%%configure${body}`)).reply.evalue).toContain("-f");
    expect(await kernel.value("spark === before")).toBe("true");
    await kernel.run(`%%configure -f${body}`);
    expect(await kernel.value('[spark === before, await spark.conf.get("spark.sql.session.timeZone")]')).toBe("[ false, 'UTC' ]");
  });

  test.each([
    ['%%configure -f\n{\n  "name": "a",\n}', "line 4, column 1"],
    ['%%configure -f\n{"name":\n  oops}', "line 3, column 3"],
    ["%%configure -f\n[]", "JSON object"],
    ["%%configure -f\n", "JSON object"],
    ["%%sql\nselect assert_true(1 > 2, 'no good'); select 1", "no good"],
    ["%%sql -q\nselect 1 div 0", "DIVIDE_BY_ZERO"],
    ['%%configure -f\n{"spark.x": 1}', 'under "conf"'],
    ['%%configure -f\n{"driverMemory": "lots"}', "a size"],
    ["%%nothing", "no magic %%nothing"],
    ["%%sql -z\nselect 1", "no flag -z"],
    ["%%sql -n many\nselect 1", "whole number"],
    ["%%sql\n-- only a comment", "needs a statement"],
    ["%%sql\nselect * from nowhere", "TABLE_OR_VIEW_NOT_FOUND"],
    ["%%info\nmore", "no more text"],
    ["%streams stop ghost", '"ghost"'],
    ["%%bash\nexit 3", "status 3"],
  ])("%j is an error output and an error reply", async (code, message) => {
    const { reply, outputs } = await kernel.execute(code);
    expect(reply).toMatchObject({ status: "error", evalue: expect.stringContaining(message) });
    expect(outputs.at(-2)?.type).toBe("error");
  });
});

describe("%%sql", () => {
  test("it runs every statement, skips comments, and shows the last result", async () => {
    const { text } = await kernel.run(
      "%%sql\n-- first; %name -o\ncreate temp view v as select -1 as n, ';' as s;\nselect * from v; -- done",
    );
    expect(text?.split("\n")).toEqual([
      "+-----+--------+",
      "|   n | s      |",
      "| int | string |",
      "+-----+--------+",
      "|  -1 | ;      |",
      "+-----+--------+",
    ]);
  });

  test("a failed statement stops those after it", async () => {
    await kernel.execute("%%sql\ndrop view missing; create temp view after_failure as select 1");
    expect((await kernel.execute("%%sql\nselect * from after_failure")).reply.status).toBe("error");
  });

  test("its flags bind, hide, cap and sample", async () => {
    expect((await kernel.run("%%sql -q -o ten\nselect * from range(10)")).text).toBeUndefined();
    expect(await kernel.value("ten.count()")).toBe("10");
    expect(await kernel.value("%%sql -n 2\nselect * from range(10)")).toContain("only the first 2 rows");
    expect(await kernel.value("%%sql -n -1 select * from range(3000)")).toContain("2999");
    expect(await kernel.value("%%sql -m sample -r 0\nselect * from range(10)")).toContain("No rows");
  });

  test("columns come from the schema, and values keep their type and precision", async () => {
    const { text } = await kernel.run(`%%sql
      select cast(null as int) nothing, 1.5e9 d, array(9007199254740993) big, double('NaN') nan, date'2020-02-03' day, timestamp'2020-02-03 04:05:06.000007' t`);
    for (const part of ["nothing", "NULL", "1.5E9", "[9007199254740993]", "NaN", "2020-02-03 ", "04:05:06.000007"])
      expect(text).toContain(part);
    expect(await kernel.value("%%sql\nselect 1 as lonely where false")).toContain("lonely");
  });

  test("markup and dollar signs stay text", async () => {
    const { html } = await kernel.run("%%sql\nselect '<script>x</script>' as `<b>`, '$1 and $2' as price");
    expect(html).not.toMatch(/<script|<b>/);
    expect(html).toMatch(/<code[^>]*>\$1 and \$2<\/code>/);
  });

  test("any body reaches the engine unchanged", () => {
    const property = fc.property(fc.string({ unit: fc.constantFrom(..."-onq %:'\"\n>1") }), (body) => {
      expect(parseArguments(sql, `%%sql -n -1 -q\n${body}`, 5)).toMatchObject({ body, flags: { maxrows: "-1", quiet: true } });
    });
    fc.assert(property, { seed: 1 });
  });
});

test("%%bash streams its output while it runs", async () => {
  const id = kernel.submit("%%bash\necho first; until [ -e release ]; do sleep 0.01; done; echo second >&2");
  await kernel.printed(id, "first");
  kernel.write("release", "");
  expect(await kernel.outcome(id)).toMatchObject({ stdout: "first\n", stderr: "second\n", reply: { status: "ok" } });
});

test("%%help lists every magic", async () => {
  const { text } = await kernel.run("%%help");
  for (const name of ["configure", "sql", "streams", "info", "logs", "bash", "help"]) expect(text).toContain(`%${name}`);
});
