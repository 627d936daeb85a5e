/** Writes a function, with the constants and helpers that it uses, as JavaScript that rebuilds it in another process. */
import { createRequire } from "node:module";
import { types } from "node:util";
import { serialize } from "node:v8";
import { runInNewContext } from "node:vm";
import { type SparkError, unsupported } from "../../plan/errors.js";
import { scopesOf, textOf } from "./closures.js";

const MOST_VALUES = 200_000;

/** Every Node process has these, so they are used where the function runs. */
const GLOBALS: ReadonlySet<string> = new Set([
  ...(runInNewContext("Object.getOwnPropertyNames(globalThis)") as string[]),
  ...`AbortController Blob Buffer TextDecoder TextEncoder URL URLSearchParams atob btoa crypto fetch global performance process
    queueMicrotask setImmediate setInterval setTimeout clearInterval clearTimeout structuredClone`.split(/\s+/),
]);

const NODE_MODULES = [
  "assert",
  "buffer",
  "child_process",
  "crypto",
  "fs",
  "net",
  "os",
  "path",
  "querystring",
  "url",
  "util",
  "zlib",
];

let builtIns: Map<unknown, string> | undefined;

/** An expression for each global and each export of Node's modules, by value. */
function knownValues(): Map<unknown, string> {
  const known = new Map<unknown, string>();
  const add = (value: unknown, expression: string, depth: number): void => {
    if (Object(value) !== value || known.has(value)) return;
    known.set(value, expression);
    if (depth === 0) return;
    for (const [key, member] of Object.entries(Object.getOwnPropertyDescriptors(value))) {
      if (typeof member.value === "function" || key === "prototype")
        add(member.value, `${expression}[${JSON.stringify(key)}]`, depth - 1);
    }
  };
  known.set(globalThis, "globalThis");
  for (const name of GLOBALS) add(Reflect.get(globalThis, name), `globalThis.${name}`, 1);
  const require = createRequire(import.meta.url);
  for (const name of NODE_MODULES) add(require(`node:${name}`), `require("node:${name}")`, 1);
  return known;
}

function primitiveText(value: unknown): string | undefined {
  if (typeof value === "bigint") return `${value}n`;
  if (typeof value === "string") return JSON.stringify(value);
  if (typeof value === "symbol") {
    const wellKnown = /^Symbol\.\w+$/.exec(value.description ?? "")?.[0];
    return Symbol.keyFor(value) === undefined ? wellKnown : `Symbol.for(${JSON.stringify(Symbol.keyFor(value))})`;
  }
  return Object.is(value, -0) ? "-0" : String(value);
}

function isPlainData(value: object): boolean {
  return types.isDate(value) || types.isRegExp(value) || types.isAnyArrayBuffer(value) || ArrayBuffer.isView(value);
}

/** One function's use of an outer variable. */
interface Use {
  readonly value: unknown;
  readonly isAssigned: boolean;
}

/** The object that has the outer variable. There is none for a global that every Node process has. */
function holderOf(name: string, scopes: readonly object[]): object | undefined {
  const isUsersGlobal = name in globalThis && !GLOBALS.has(name);
  return scopes.find((scope) => Object.hasOwn(scope, name)) ?? (isUsersGlobal ? globalThis : undefined);
}

class Packer {
  readonly #udfName: string;
  readonly #names = new Map<object, string>();
  readonly #uses = new Map<string, Use[]>();
  readonly #creations: string[] = [];
  /** Run after everything has been created, so that values may refer to each other. */
  readonly #links: string[] = [];

  constructor(udfName: string) {
    this.#udfName = udfName;
  }

  program(fn: object): string {
    const root = this.#pack(fn, this.#udfName);
    const lines = ["const $values = [], $links = [];", ...this.#creations, "for (const link of $links) link();", ...this.#links];
    return `${lines.join("\n")}\nreturn ${root};`;
  }

  #refuse(path: string, what: string, wayRound = "Create it inside the function, or use plain data in its place."): SparkError {
    return unsupported(`Sending \`${path}\` (${what}) to Spark's executors with the UDF \`${this.#udfName}\``, wayRound);
  }

  #pack(value: unknown, path: string): string {
    if (Object(value) !== value) {
      const text = primitiveText(value);
      if (text === undefined) throw this.#refuse(path, "a symbol");
      return text;
    }
    const object = value as object;
    builtIns ??= knownValues();
    const known = builtIns.get(object) ?? this.#names.get(object);
    if (known) return known;
    if (types.isModuleNamespaceObject(object) && builtIns.has(Reflect.get(object, "default")))
      return this.#pack(Reflect.get(object, "default"), path);
    if (this.#names.size >= MOST_VALUES) throw this.#refuse(path, `more than ${MOST_VALUES} objects`);
    const name = `$values[${this.#names.size}]`;
    this.#names.set(object, name);
    const creation = typeof object === "function" ? this.#function(object, name, path) : this.#object(object, name, path);
    this.#creations.push(`${name} = ${creation};`);
    return name;
  }

  #function(fn: object, name: string, path: string): string {
    const text = textOf(fn);
    if (!text) throw this.#refuse(path, "a native or bound function");
    if (text.usesOuterThis)
      throw this.#refuse(path, "an arrow function that uses `this`", "Put what it needs in a constant, and use that.");
    const scopes = scopesOf(fn);
    const variables: string[] = [];
    for (const free of text.freeNames) {
      const holder = holderOf(free, scopes);
      if (!holder) continue;
      const value = Reflect.get(holder, free);
      const freePath = path === this.#udfName ? free : `${path} → ${free}`;
      this.#noteUse(free, { value, isAssigned: text.assignedNames.includes(free) }, freePath);
      variables.push(`${free} = ${this.#pack(value, freePath)}`);
    }
    for (const [key, member] of Object.entries(fn))
      this.#links.push(`${name}[${JSON.stringify(key)}] = ${this.#pack(member, `${path}.${key}`)};`);
    // Set twice: a base class is needed at once, and a function that calls back to this one exists only later.
    const prelude = variables.length ? `let ${variables}; $links.push(() => { ${variables}; }); ` : "";
    return `(() => { ${prelude}return ${text.expression}; })()`;
  }

  /**
   * Each function gets its own copy of a variable, so none would see what another assigns. V8 does not say which functions
   * share one, so an equal name and value are taken to mean that they do.
   */
  #noteUse(name: string, use: Use, path: string): void {
    const uses = this.#uses.get(name) ?? [];
    if (uses.some(({ value, isAssigned }) => (isAssigned || use.isAssigned) && Object.is(value, use.value)))
      throw this.#refuse(
        path,
        "a variable that one function assigns and another uses",
        `Keep it in an object, as state.${name}.`,
      );
    uses.push(use);
    this.#uses.set(name, uses);
  }

  #object(object: object, name: string, path: string): string {
    const isBuiltIn = isPlainData(object) || types.isMap(object) || types.isSet(object) || Array.isArray(object);
    // Rebuilt as its built-in base, it would lose the methods of the user's class.
    if (isBuiltIn && textOf(object.constructor) && !Buffer.isBuffer(object))
      throw this.#refuse(path, `a ${object.constructor.name}`);
    if (isPlainData(object))
      return `require("node:v8").deserialize(Buffer.from("${serialize(object).toString("base64")}", "base64"))`;
    if (types.isMap(object) || types.isSet(object)) {
      for (const [key, value] of object.entries()) {
        const [keyText, valueText] = [key, value].map((member) => this.#pack(member, `${path}[…]`));
        this.#links.push(types.isMap(object) ? `${name}.set(${keyText}, ${valueText});` : `${name}.add(${valueText});`);
      }
      return types.isMap(object) ? "new Map()" : "new Set()";
    }
    if (Array.isArray(object)) {
      this.#links.push(
        `Object.assign(${name}, [${Array.from(object, (element, i) => this.#pack(element, `${path}[${i}]`)).join(", ")}]);`,
      );
      return "[]";
    }
    const creation = this.#instance(object, name, path);
    for (const [key, { value, get, set, enumerable }] of Object.entries(Object.getOwnPropertyDescriptors(object))) {
      const pack = (member: unknown): string => this.#pack(member, `${path}.${key}`);
      const content = get || set ? `get: ${pack(get)}, set: ${pack(set)}` : `value: ${pack(value)}, writable: true`;
      const descriptor = `{ ${content}, enumerable: ${enumerable}, configurable: true }`;
      this.#links.push(`Object.defineProperty(${name}, ${JSON.stringify(key)}, ${descriptor});`);
    }
    return creation;
  }

  /** An object of a user's class is rebuilt from its properties. Built-in classes and private fields hide their state. */
  #instance(object: object, name: string, path: string): string {
    const prototype = Object.getPrototypeOf(object);
    if (prototype === null || prototype === Object.prototype) return prototype ? "{}" : "Object.create(null)";
    const maker = prototype.constructor;
    for (let base = prototype; base && base !== Object.prototype; base = Object.getPrototypeOf(base)) {
      const source = builtIns?.has(base.constructor) ? undefined : textOf(base.constructor)?.expression;
      if (source === undefined || /[\s.]#\w/.test(source) || !source.startsWith("(class"))
        throw this.#refuse(path, `a ${maker.name}`);
    }
    this.#links.push(`Object.setPrototypeOf(${name}, ${this.#pack(maker, `${path}.constructor`)}.prototype);`);
    return "{}";
  }
}

/** The body of a function that has `require` and returns a copy of `fn`. What cannot be copied is refused by name. */
export function ship(fn: object, udfName: string): string {
  return new Packer(udfName).program(fn);
}
