/** Takes the arguments after its name, and resolves to the exit status once its output has been written. */
export type Command = (args: string[]) => Promise<number>;

/** A failure that its message explains in full. */
export class CommandError extends Error {
  /** The arguments were wrong. */
  readonly isUsage: boolean;

  constructor(message: string, { isUsage = false } = {}) {
    super(message);
    this.isUsage = isUsage;
  }
}

export function wholeNumber(flag: string, text: string, least: number, most: number): number {
  if (/^\d+$/.test(text) && Number(text) >= least && Number(text) <= most) return Number(text);
  throw new CommandError(`${flag} takes a whole number from ${least} to ${most}, not "${text}".`, { isUsage: true });
}
