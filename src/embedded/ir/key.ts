import { createHash } from "node:crypto";
import { simpleString } from "../../plan/types.js";
import { nextId } from "./build.js";
import type { Typed } from "./typed.js";
import { remembered } from "./walk.js";

const LONGEST_PLAIN_KEY = 80;
const identities = new WeakMap<object, number>();

/** JSON has no big integers, and spells NaN, the infinities and negative zero as it does other values. */
function numberAsText(value: unknown): unknown {
  if (Object.is(value, -0)) return "-0";
  return typeof value === "bigint" || typeof value === "number" ? String(value) : value;
}

/** Joins the parts of a key. Long keys are hashed, so that a deep expression's key stays short. */
export function joinKey(...parts: readonly unknown[]): string {
  const text = JSON.stringify(parts, (_, value) => numberAsText(value));
  return text.length > LONGEST_PLAIN_KEY ? createHash("sha1").update(text).digest("base64") : text;
}

export function identityOf(owner: object): number {
  if (!identities.has(owner)) identities.set(owner, nextId());
  return identities.get(owner) as number;
}

function computeKey(value: Typed): string {
  if (value.kind === "column") return `#${value.id}`;
  if (value.kind === "constant") return joinKey(simpleString(value.type), value.value);
  if (value.key) return value.key;
  switch (value.kind) {
    case "template":
      return joinKey(value.parts, value.slots, value.args.map(keyOf));
    case "script":
      return joinKey(identityOf(value.fn), value.args.map(keyOf));
    case "subquery":
      return joinKey(identityOf(value.relation), value.args.map(keyOf));
    case "currentTime":
      return value.kind;
    default:
      return `@${identityOf(value)}`;
  }
}

/** Equal for two expressions only if they give the same values. */
export const keyOf: (value: Typed) => string = remembered(computeKey);
