import { StreamingQuery } from "../../src/index.js";
import { currentCell, foregroundCell } from "../cells/context.js";
import { showCard } from "./card.js";
import type { Bundle } from "./html.js";
import { LiveOutput } from "./live-output.js";
import { type DisplayOptions, render } from "./render.js";

/** tslab's methods for showing content of a given type. */
export interface Display {
  javascript(source: string): void;
  html(html: string): void;
  markdown(markdown: string): void;
  latex(latex: string): void;
  svg(svg: string): void;
  png(bytes: Uint8Array): void;
  jpeg(bytes: Uint8Array): void;
  gif(bytes: Uint8Array): void;
  pdf(bytes: Uint8Array): void;
  text(text: string): void;
  raw(contentType: string, content: string | Uint8Array): void;
}

export interface DisplayFunction extends Display {
  /** Shows a value: a DataFrame as a table, a streaming query as a live card. The cell waits for it, awaited or not. */
  (value: unknown, options?: DisplayOptions): Promise<void>;
}

/** Each call adds an output to the cell that caused it. */
export const display: DisplayFunction = displayThrough((data) => currentCell().publish("display_data", { data, metadata: {} }));

/** A display with one output, which each call replaces, from any cell or from the background. */
export function newDisplay(): DisplayFunction {
  let output: LiveOutput | undefined;
  return displayThrough((data) => {
    output ??= new LiveOutput(currentCell());
    output.show(data);
  });
}

function displayThrough(show: (data: Bundle) => void): DisplayFunction {
  const showValue = (value: unknown, options?: DisplayOptions): Promise<void> => {
    if (value instanceof StreamingQuery) return Promise.resolve(showCard(value, currentCell()));
    const data = render(value, options);
    return data instanceof Promise ? holdCell(data.then(show)) : Promise.resolve(show(data));
  };
  const raw = (type: string, content: string | Uint8Array): void => void showValue({ [type]: content }, { raw: true });
  const of =
    (type: string) =>
    (content: string | Uint8Array): void =>
      raw(type, content);
  const methods: Display = {
    javascript: of("text/javascript"),
    html: of("text/html"),
    markdown: of("text/markdown"),
    latex: of("text/latex"),
    svg: of("image/svg+xml"),
    png: of("image/png"),
    jpeg: of("image/jpeg"),
    gif: of("image/gif"),
    pdf: of("application/pdf"),
    text: of("text/plain"),
    raw,
  };
  return Object.assign(showValue, methods);
}

function holdCell(work: Promise<void>): Promise<void> {
  return foregroundCell()?.track(work) ?? work;
}
