/** The process's own output, taken before a notebook redirects it. */
export const terminal = { stdout: process.stdout.write.bind(process.stdout), stderr: process.stderr.write.bind(process.stderr) };

/** A reader that has gone, such as `head`, must not stop the work. */
export function ignoreClosedOutput(): void {
  for (const stream of [process.stdout, process.stderr]) stream.on("error", () => undefined);
}

export async function flushTerminal(): Promise<void> {
  await Promise.all(Object.values(terminal).map((write) => new Promise((written) => write("", written))));
}

export type Log = (level: "INFO" | "WARN" | "ERROR", message: string) => void;

export function logTo(write: (text: string) => unknown): Log {
  return (level, message) => void write(`${new Date().toISOString()} ${level} ${message}\n`);
}
