import fc from "fast-check";
import { expect, test } from "vitest";
import { parseJaas } from "../../dist/src/clients/kafka/jaas.js";

const RUNS = { seed: 6, numRuns: 500 };
const MODULE = "org.apache.kafka.common.security.plain.PlainLoginModule";
const awkward = fc.string({ unit: fc.constantFrom("a", "7", "é", " ", "=", ";", '"', "'", "\\", "\n", "/", "*", "$") });
const gap = fc.constantFrom(" ", "\n\t", " /* a; b */ ", " // x='\n");

test("any value survives quoting, spacing and comments", () => {
  const entry = fc.tuple(
    fc.stringMatching(/^[a-z][\w.]{0,8}$/),
    awkward,
    fc.constantFrom('"', "'"),
    gap,
    fc.constantFrom("", " "),
  );
  const check = (entries, flag: string): void => {
    const parts = entries.map(([name, value, quote, before, around]) => {
      const escaped = value.replace(new RegExp(`[\\\\${quote}]`, "g"), "\\$&").replaceAll("\n", "\\n");
      return `${before}${name}${around}=${around}${quote}${escaped}${quote}`;
    });
    expect(parseJaas(`${MODULE} ${flag}${parts.join("")};\n`)).toEqual({
      loginModule: MODULE,
      options: new Map(entries.map(([name, value]) => [name, value])),
    });
  };
  fc.assert(fc.property(fc.array(entry), fc.constantFrom("required", "OPTIONAL"), check), RUNS);
});

test("any text parses or is refused by the option's name, and is never quoted", () => {
  const check = (before: string, after: string): void => {
    try {
      expect(parseJaas(`${MODULE} required ${before}hunter22${after}`).loginModule).toBe(MODULE);
    } catch (error) {
      expect(error.message).toContain("kafka.sasl.jaas.config");
      expect(error.message).not.toContain("hunter22");
    }
  };
  fc.assert(fc.property(awkward, awkward, check), RUNS);
});

test("an Event Hubs connection string, a bare word and an octal escape", () => {
  const connection = "Endpoint=sb://example.invalid/;SharedAccessKeyName=read;SharedAccessKey=a+b/c=";
  const { options } = parseJaas(`${MODULE} required username="$ConnectionString" password="${connection}" debug=true x="\\101";`);
  expect(Object.fromEntries(options)).toEqual({ username: "$ConnectionString", password: connection, debug: "true", x: "A" });
});

test.each([
  [`${MODULE} required username="a"`, "semicolon"],
  [`${MODULE} required username="a;`, "not closed"],
  [`${MODULE} username="a";`, "login module"],
  [`${MODULE} required username;`, "name="],
  [`${MODULE} required; ${MODULE} required;`, "goes on"],
])("%s is refused", (text, problem) => {
  expect(() => parseJaas(text)).toThrow(problem);
});
