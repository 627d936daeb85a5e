const PROTO_2 = [0x80, 2];
const BINUNICODE = 0x58;
/** TUPLE1, REDUCE, STOP: call the global with the string. */
const CALL_AND_STOP = [0x85, 0x52, 0x2e];

/**
 * A pickle that runs Python source on Spark's worker and yields what its `build(arguments)` returns. Spark takes any
 * pickle as a function, so neither Python nor a jar is needed here. `args` travel as JSON, never as source.
 */
export function pickleOf(source: string, args: object): Uint8Array {
  const text = (value: string): string => `__import__("base64").b64decode("${Buffer.from(value).toString("base64")}")`;
  const expression = Buffer.from(
    `(lambda scope: (exec(${text(source)}, scope), scope["build"](__import__("json").loads(${text(JSON.stringify(args))})))[1])({})`,
  );
  const length = Buffer.alloc(4);
  length.writeUInt32LE(expression.length);
  return Buffer.concat([
    Buffer.from(PROTO_2),
    Buffer.from("cbuiltins\neval\n"),
    Buffer.from([BINUNICODE]),
    length,
    expression,
    Buffer.from(CALL_AND_STOP),
  ]);
}
