// The kernel's side of the ipywidgets protocol, as far as cards need it.
import type { Comm, Comms } from "../../protocol/comms.js";
import type { Json } from "../../protocol/wire.js";
import { frameBudget } from "./frame-budget.js";

const PROTOCOL = { version: "2.1.0" };
const [MODULE, MODULE_VERSION] = ["@jupyter-widgets/controls", "2.0.0"];

export interface Widget {
  readonly id: string;
  set(changes: Json): void;
  close(): void;
}

export interface WidgetListeners {
  onClick?(): void;
  /** The front end has closed it. */
  onClose?(): void;
}

class Widgets {
  /** How many times a page that can show widgets has asked for them. Each load of the notebook does. */
  pageLoads = 0;
  /** Called after each page load. */
  readonly onPageLoad = new Set<() => void>();
  readonly #states = new Map<string, Json>();
  #comms: Comms | undefined;

  serve(comms: Comms): void {
    this.#comms = comms;
    comms.registerTarget("jupyter.widget.control", (control) => {
      control.onMessage = ({ method }) => method === "request_states" && this.#restore(control);
    });
  }

  /** `kind` is that of a stock control, such as `Button`. */
  create(kind: string, initial: Json, listeners: WidgetListeners = {}): Widget {
    const state = { ...names("model", `${kind}Model`), ...names("view", `${kind}View`), ...initial };
    const comm = (this.#comms as Comms).open("jupyter.widget", { state: { ...state }, buffer_paths: [] }, { metadata: PROTOCOL });
    const update = (changes: Json): void => comm.send({ method: "update", state: changes, buffer_paths: [] });
    this.#states.set(comm.id, state);
    comm.onMessage = ({ method, content }) => {
      frameBudget.userSeen();
      if (method === "request_state") update({ ...state });
      else if (method === "custom" && (content as Json | undefined)?.event === "click") listeners.onClick?.();
    };
    comm.onClose = () => {
      this.#states.delete(comm.id);
      listeners.onClose?.();
    };
    return {
      id: comm.id,
      set: (changes) => {
        Object.assign(state, changes);
        update(changes);
      },
      close: () => {
        this.#states.delete(comm.id);
        comm.close();
      },
    };
  }

  #restore(control: Comm): void {
    const states = [...this.#states].map(([id, state]) => [
      id,
      { model_name: state._model_name, model_module: MODULE, model_module_version: MODULE_VERSION, state },
    ]);
    control.send({ method: "update_states", states: Object.fromEntries(states), buffer_paths: [] });
    this.pageLoads++;
    frameBudget.userSeen();
    for (const listener of this.onPageLoad) listener();
  }
}

function names(part: "model" | "view", name: string): Json {
  return { [`_${part}_name`]: name, [`_${part}_module`]: MODULE, [`_${part}_module_version`]: MODULE_VERSION };
}

export const widgets: Widgets = new Widgets();
