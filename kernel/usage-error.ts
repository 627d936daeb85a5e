/** A mistake that needs no stack, such as a magic's bad flag. */
export class UsageError extends Error {
  override readonly name: string = "UsageError";
}
