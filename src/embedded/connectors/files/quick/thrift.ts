/** Thrift's compact protocol, as far as Parquet's headers and footer need it. */

const TYPE = { i32: 5, i64: 6, binary: 8, list: 9, struct: 12 } as const;

export interface Thrift {
  readonly type: number;
  readonly bytes: readonly number[];
}

export function varint(value: number): number[] {
  return value < 0x80 ? [value] : [0x80 | (value % 0x80), ...varint(Math.floor(value / 0x80))];
}

/** Not negative. */
export function i32(value: number): Thrift {
  return { type: TYPE.i32, bytes: varint(2 * value) };
}

export function i64(value: number): Thrift {
  return { ...i32(value), type: TYPE.i64 };
}

export function text(value: string): Thrift {
  const bytes = Buffer.from(value);
  return { type: TYPE.binary, bytes: [...varint(bytes.length), ...bytes] };
}

/** Not empty. */
export function list(items: readonly Thrift[]): Thrift {
  const [{ type }] = items;
  const header = items.length < 15 ? [(items.length << 4) | type] : [0xf0 | type, ...varint(items.length)];
  return { type: TYPE.list, bytes: [...header, ...items.flatMap(({ bytes }) => bytes)] };
}

/** By field number, which must be below 16. */
export function struct(fields: Readonly<Record<number, Thrift | undefined>>): Thrift {
  const bytes: number[] = [];
  let previous = 0;
  for (const [id, value] of Object.entries(fields)) {
    if (!value) continue;
    bytes.push(((Number(id) - previous) << 4) | value.type);
    for (const byte of value.bytes) bytes.push(byte);
    previous = Number(id);
  }
  return { type: TYPE.struct, bytes: [...bytes, 0] };
}
