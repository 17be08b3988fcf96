import type { Action } from "../protocol.js";
import { byId } from "./dom.js";
import { act } from "./server.js";

/** A checkbox for a state of the simulator, which others can change too. */
export class Switch {
  readonly #input: HTMLInputElement;
  #on: boolean | undefined;

  constructor(id: string, action: (on: boolean) => Action) {
    const input = (this.#input = byId<HTMLInputElement>(id));
    input.addEventListener("change", async () => {
      if (!(await act(action(input.checked)))) input.checked = this.#on ?? false;
    });
  }

  /** The box follows only changes of the status, so that a stale status does not undo the user's click. */
  show(on: boolean): void {
    if (on !== this.#on) this.#input.checked = this.#on = on;
  }
}
