import { createHash } from "node:crypto";
import { createRequire } from "node:module";
import { createServer } from "node:net";
import { describe, expect, test } from "vitest";
import { ship } from "../../dist/src/connect/bridge/ship.js";

/** Builds a function as a user's program would, out of reach of the test runner's own rewriting. */
function define(body) {
  return new Function("createHash", "createServer", body)(createHash, createServer);
}

function copyOf(body) {
  return new Function("require", ship(define(body), "f"))(createRequire(import.meta.url));
}

describe("a shipped function", () => {
  test("takes its constants and helpers along", () => {
    const copy = copyOf(`
      const rates = new Map([["eur", { per: 2n }]]), stop = new Set(["a"]), pattern = /x+/gi, day = new Date(5), bytes = Buffer.of(7);
      function isEven(n) { return n === 0 || isOdd(n - 1); }
      const isOdd = (n) => n !== 0 && isEven(n - 1);
      const tools = { twice(n) { return n * 2; }, list: [1, -0, NaN, undefined, "'\\n"] };
      return (n) => [rates.get("eur").per, stop.has("a"), "aXx".replace(pattern, ""), +day, bytes[0], isEven(n), tools.twice(n), tools.list];`);
    expect(copy(3)).toEqual([2n, true, "a", 5, 7, false, 6, [1, -0, Number.NaN, undefined, "'\n"]]);
  });

  test("keeps classes, their instances and cycles", () => {
    const copy = copyOf(`
      class Base { greet() { return "hi " + this.name; } }
      class Person extends Base { constructor(name) { super(); this.name = name; this.self = this; } }
      const ann = new Person("ann");
      return () => [ann.self.greet(), new Person("bo").greet(), ann instanceof Base];`);
    expect(copy()).toEqual(["hi ann", "hi bo", true]);
  });

  test("tells two variables of one name apart, and uses Node's own modules where it runs", () => {
    const copy = copyOf(`
      const adder = (n) => (x) => x + n, [one, ten] = [adder(1), adder(10)], { max } = Math;
      return (x) => [one(x), ten(x), max(1, 2), createHash("md5").update("").digest("hex").slice(0, 4)];`);
    expect(copy(1)).toEqual([2, 11, 2, "d41d"]);
  });

  test("keeps getters alive, and lets a function assign its own variable", () => {
    const copy = copyOf(`
      class Box { size = 2; double = () => this.size * 2; }
      const state = { n: 0, get next() { return ++this.n; } };
      let calls = 0;
      return () => [++calls, state.next, new Box().double()];`);
    expect([copy(), copy()]).toEqual([
      [1, 1, 4],
      [2, 2, 4],
    ]);
  });

  test.each([
    [
      "let table; const load = () => { table = [1]; }; return () => (load(), table[0])",
      /`table` \(a variable that one.*state.table/,
    ],
    ["return { rate: 2, make() { return (n) => n * this.rate; } }.make()", /an arrow function that uses `this`/],
    [
      "class Zeros extends Map { get() { return 0; } } const zeros = new Zeros(); return () => zeros.get(1)",
      /`zeros` \(a Zeros\)/,
    ],
    ["const server = createServer(); return () => server.listening", /`server` \(a Server\)/],
    [
      "const pending = Promise.resolve(); const helper = () => pending; return () => helper()",
      /`helper → pending` \(a Promise\)/,
    ],
    ["const options = { f: (() => 1).bind(null) }; return () => options.f()", /`options.f` \(a native or bound function\)/],
    ["class Safe { #n = 1; n() { return this.#n; } } const safe = new Safe(); return () => safe.n()", /`safe` \(a Safe\)/],
  ])("is refused by name when it holds what cannot be copied: %s", (body, message) => {
    expect(() => ship(define(body), "f")).toThrow(message);
  });
});
