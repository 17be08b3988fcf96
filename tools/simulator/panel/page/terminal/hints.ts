import type { CommandHint } from "../../protocol.js";
import { byId, create } from "../dom.js";
import type { Composer } from "./composer.js";

const PREFIX = "AT:";

/** Says which commands fit what has been typed, and completes their names on Tab. */
export class Hints {
  commands: readonly CommandHint[] = [];
  readonly #element = byId("uart-hint");

  constructor(
    private readonly composer: Composer,
    private readonly isHex: () => boolean,
  ) {
    composer.input.addEventListener("input", () => this.show());
    composer.input.addEventListener("keydown", (event) => {
      const completion = event.key === "Tab" && !event.shiftKey && this.#completion();
      // With nothing to complete, Tab moves on as usual.
      if (!completion) return;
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
    const matches = this.#matches();
    if (!matches) return ["Data for the phone. \\r, \\n and \\xNN give single bytes."];
    if (!matches.length) return ["There is no such command."];
    if (matches.length > 1) return [create("code", "", matches.map(({ name }) => name).join(" "))];
    const [{ name, form, help }] = matches;
    return [create("code", "", PREFIX + name + form), ` ${help}`];
  }

  /** Undefined if the line is not the start of a command. */
  #matches(): CommandHint[] | undefined {
    const line = this.composer.input.value.toUpperCase();
    if (!line || this.isHex() || !PREFIX.startsWith(line.slice(0, PREFIX.length))) return undefined;
    const [typed, ...rest] = line.slice(PREFIX.length).split(/[-?]/);
    return this.commands.filter(({ name }) => (rest.length ? name === typed : name.startsWith(typed)));
  }

  /** The longest start that the matches share, if it adds to the line. */
  #completion(): string | undefined {
    const lines = (this.#matches() ?? []).map(({ name }) => PREFIX + name);
    let shared = lines.at(0) ?? "";
    while (!lines.every((line) => line.startsWith(shared))) shared = shared.slice(0, -1);
    return shared.length > this.composer.input.value.length ? shared : undefined;
  }
}
