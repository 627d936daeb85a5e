import { DataFrame, StreamingContext, StreamingQuery } from "../../src/index.js";
import { currentCell, foregroundCell } from "../cells/context.js";
import { showContextCard } from "./card/context-card.js";
import { showCard } from "./card/query-card.js";
import type { Bundle } from "./html.js";
import { LiveOutput } from "./live-output.js";
import { liveViews } from "./live-view.js";
import { checkOptions, type DisplayOptions, refuseFrameOptions, refuseStreamOptions } from "./options.js";
import { render } from "./render.js";
import { showStream } from "./stream-view.js";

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
  /**
   * Shows a value: a DataFrame as a table or a chart, and a streaming query as a live card. It starts a streaming DataFrame.
   * The cell waits for it, awaited or not.
   */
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
  const showValue = (value: unknown, options: DisplayOptions = {}): Promise<void> => {
    checkOptions(options);
    if (value instanceof DataFrame) return holdCell(showDataFrame(value, options, show));
    refuseFrameOptions(options, value instanceof StreamingQuery);
    if (value instanceof StreamingQuery) return Promise.resolve(showCard(value, currentCell(), options));
    if (value instanceof StreamingContext && value.getState() !== "INITIALIZED")
      return Promise.resolve(showContextCard(value, currentCell()));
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

async function showDataFrame(frame: DataFrame, options: DisplayOptions, show: (data: Bundle) => void): Promise<void> {
  const cell = currentCell();
  // Asked for at once, so that the rows are read before any call that the cell makes next.
  const [isStreaming, still] = [frame.isStreaming(), options.live ? undefined : Promise.resolve(render(frame, options))];
  still?.catch(() => undefined);
  if (await isStreaming) return showStream(frame, options);
  refuseStreamOptions(options);
  return still ? show(await still) : liveViews.show(frame, cell, options);
}

function holdCell(work: Promise<void>): Promise<void> {
  return foregroundCell()?.track(work) ?? work;
}
