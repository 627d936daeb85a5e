import { randomUUID } from "node:crypto";
import type { Cell } from "../../cells/cell.js";
import { LiveOutput } from "../live-output.js";
import { COLORS, RULE_COLOR } from "../palette.js";
import { CARD_WIDTH, type Frame } from "./frame.js";
import { type Widget, widgets } from "./widgets.js";

const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";
const NOTHING = { "text/plain": "" };
const OUTPUT = ".jp-OutputArea-child";

const WIDGET_STYLE = `
.millrace-box{position:relative;max-width:${CARD_WIDTH}px;overflow:visible!important}
.millrace-box>.widget-html{margin:0;padding:0}
.millrace-box>.widget-html>.widget-html-content{min-width:0}
.millrace-box .millrace-hint{display:none}
.millrace-box>.jupyter-button.widget-button{position:absolute;top:12px;right:10px;width:64px;height:24px;margin:0;padding:0;line-height:22px;
font-size:12px;border:1px solid ${RULE_COLOR};border-radius:6px;background:var(--jp-layout-color0);box-shadow:none}
.millrace-box>.jupyter-button.widget-button:hover:enabled{color:${COLORS.red};border-color:${COLORS.red};box-shadow:none}`;

interface Controls {
  readonly box: Widget;
  readonly style: Widget;
  readonly body: Widget;
  readonly button: Widget | undefined;
  readonly output: LiveOutput;
  readonly pageLoads: number;
}

/**
 * Where a card's frames go. The plain output is what a notebook saves, and all that most clients see. A page that has asked for
 * widgets gets a second output, with a Stop button and a life beyond a reload, whose style hides the first while it is shown.
 * One output cannot be both: JupyterLab builds a widget's view anew each time that its output is updated.
 */
export class CardOutput {
  readonly #cell: Cell;
  readonly #plain: LiveOutput;
  readonly #className = `millrace-${randomUUID().slice(0, 8)}`;
  readonly #stop: (() => void) | undefined;
  #frame: Frame;
  #controls: Controls | undefined;

  constructor(cell: Cell, first: Frame, stop: (() => void) | undefined) {
    this.#cell = cell;
    this.#plain = new LiveOutput(cell);
    this.#stop = stop;
    this.#frame = first;
    this.show(first);
  }

  show(frame: Frame): void {
    this.#frame = frame;
    // Saved while it ran and opened on another kernel, the widget is only an error message.
    const orphan = `${OUTPUT}:has(.${this.#className})~${OUTPUT}:has([data-mime-type="${WIDGET_VIEW}"]):not(:has(.widget-box))`;
    const style = this.#controls ? `<style>${orphan}{display:none}</style>` : "";
    this.#plain.show({ "text/html": `<div class="${this.#className}">${style}${frame.html}</div>`, "text/plain": frame.text });
    this.#controls?.body.set({ value: frame.html });
  }

  /** Adds the widget: now, or when a page first asks for widgets. */
  offerControls(): void {
    if (this.#cell.execution.silent) return;
    if (widgets.pageLoads > 0) this.#addControls();
    else widgets.onPageLoad.add(this.#addControls);
  }

  /** After the last frame. A page that was loaded since the card began has that frame only in the widget. */
  end(): void {
    const controls = this.#controls;
    if (controls && controls.pageLoads < widgets.pageLoads)
      controls.box.set({ children: references([controls.style, controls.body]) });
    else this.removeControls();
  }

  removeControls(): void {
    widgets.onPageLoad.delete(this.#addControls);
    const { box, style, body, button, output } = this.#controls ?? {};
    this.#controls = undefined;
    output?.show(NOTHING);
    for (const widget of [box, style, body, button]) widget?.close();
  }

  get hasControls(): boolean {
    return this.#controls !== undefined;
  }

  readonly #addControls = (): void => {
    widgets.onPageLoad.delete(this.#addControls);
    const plain = `.${this.#className}`;
    const style = widgets.create("HTML", {
      value: `<style>${plain},${OUTPUT}:has(${plain}){display:none}${WIDGET_STYLE}</style>`,
    });
    const body = widgets.create("HTML", { value: this.#frame.html, _dom_classes: ["jp-RenderedHTMLCommon"] });
    const button = this.#stop && widgets.create("Button", { description: "Stop" }, { onClick: this.#stop });
    const layout = { children: references([style, body, button]), _dom_classes: ["millrace-box"] };
    const box = widgets.create("VBox", layout, { onClose: () => this.removeControls() });
    const output = new LiveOutput(this.#cell);
    this.#controls = { box, style, body, button, output, pageLoads: widgets.pageLoads };
    output.show({ [WIDGET_VIEW]: { model_id: box.id, version_major: 2, version_minor: 0 }, ...NOTHING });
    this.show(this.#frame);
  };
}

function references(children: readonly (Widget | undefined)[]): string[] {
  return children.flatMap((child) => (child ? [`IPY_MODEL_${child.id}`] : []));
}
