import type { Json, Outgoing } from "../../kernel/protocol/wire.js";

/** Turns the kernel's messages into cells' outputs, as a front end does. */
export class OutputRecorder {
  readonly #outputs = new Map<string, Json[]>();
  readonly #displays = new Map<string, Json>();

  /** The list that collects the outputs of the request with this id. */
  outputsOf(requestId: string): Json[] {
    const outputs = this.#outputs.get(requestId) ?? [];
    this.#outputs.set(requestId, outputs);
    return outputs;
  }

  record({ type, content, parent }: Outgoing): void {
    const outputs = this.outputsOf(parent?.msg_id ?? "");
    const { transient, ...fields } = content;
    const displayId = (transient as { display_id?: string } | undefined)?.display_id;
    const last = outputs.at(-1);
    if (type === "update_display_data") {
      Object.assign(this.#displays.get(displayId ?? "") ?? {}, fields);
    } else if (type === "stream" && last?.output_type === "stream" && last.name === content.name) {
      last.text = `${last.text}${content.text}`;
    } else if (["stream", "display_data", "execute_result", "error"].includes(type)) {
      const output = { output_type: type, ...fields };
      outputs.push(output);
      if (displayId) this.#displays.set(displayId, output);
    }
  }
}
