import type { CommandHint } from "../../protocol.js";
import { byId, create } from "../dom.js";
import { completed, matching, PREFIX } from "./completion.js";
import type { Composer } from "./composer.js";

/** Says which commands fit what has been typed, and completes them on Tab. */
export class Hints {
  commands: readonly CommandHint[] = [];
  readonly #element = byId("uart-hint");

  constructor(
    private readonly composer: Composer,
    private readonly isHex: () => boolean,
  ) {
    composer.input.addEventListener("input", () => this.show());
    composer.input.addEventListener("keydown", (event) => {
      if (event.key !== "Tab" || event.shiftKey || isHex()) return;
      const completion = completed(composer.input.value, this.commands);
      // With nothing to complete, Tab moves on as usual.
      if (completion === composer.input.value) return;
      event.preventDefault();
      composer.set(completion);
    });
  }

  show(): void {
    this.#element.replaceChildren(...this.#hint());
  }

  #hint(): (Node | string)[] {
    const line = this.composer.input.value;
    if (this.isHex()) return ["Bytes in hex, sent with no line end."];
    if (!line) return ["Type AT: for the commands. Tab completes, ↑ recalls."];
    const matches = matching(line, this.commands);
    if (!matches) return ["Data for the phone. \\r, \\n and \\xNN give single bytes."];
    if (!PREFIX.startsWith(line.slice(0, PREFIX.length))) return ["Data, as AT: is not in capitals. Tab corrects it."];
    if (!matches.length) return ["There is no such command."];
    if (matches.length > 1) return [create("code", "", matches.map(({ name }) => name).join(" "))];
    const [{ name, form, help }] = matches;
    return [create("code", "", PREFIX + name + form), ` ${help}`];
  }
}
