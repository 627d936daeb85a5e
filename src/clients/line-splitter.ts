import { StringDecoder } from "node:string_decoder";

/** Cuts UTF-8 bytes into lines, wherever the chunks happen to end. LF, CRLF and CR each end a line. */
export class LineSplitter {
  readonly #decoder = new StringDecoder("utf8");
  #partial = "";
  #afterReturn = false;

  /** The length of the line that has not ended yet. */
  get partialLength(): number {
    return this.#partial.length;
  }

  /** The lines that this chunk completes. */
  push(chunk: Uint8Array): string[] {
    const text = this.#decoder.write(chunk);
    if (text === "") return [];
    const lines = text.slice(this.#afterReturn && text.startsWith("\n") ? 1 : 0).split(/\r\n?|\n/);
    this.#afterReturn = text.endsWith("\r");
    lines[0] = this.#partial + lines[0];
    this.#partial = lines.pop() ?? "";
    return lines;
  }

  /** The last line, if no line end followed it. */
  end(): string[] {
    const last = this.#partial + this.#decoder.end();
    this.#partial = "";
    return last === "" ? [] : [last];
  }
}
