/** Datums as JSON. What JSON would change is an object with one key: `bigint`, `number` or `bytes`. Checkpoints hold this text. */

function tagged(value: unknown): unknown {
  if (typeof value === "bigint") return { bigint: String(value) };
  if (Object.is(value, -0)) return { number: "-0" };
  if (typeof value === "number" && !Number.isFinite(value)) return { number: String(value) };
  return value instanceof Uint8Array ? { bytes: Buffer.from(value).toString("base64") } : value;
}

function untagged(value: unknown): unknown {
  const { bigint, number, bytes } = (value ?? {}) as Partial<Record<string, string>>;
  if (bigint !== undefined) return BigInt(bigint);
  if (number !== undefined) return Number(number);
  return bytes === undefined ? value : new Uint8Array(Buffer.from(bytes, "base64"));
}

export function toText(datums: unknown): string {
  // The second argument has been through `toJSON`, which turns a Buffer into an object.
  return JSON.stringify(datums, function (this: Record<string, unknown>, key: string) {
    return tagged(this[key]);
  });
}

export function fromText<T>(text: string): T {
  return JSON.parse(text, (_, value) => untagged(value));
}
