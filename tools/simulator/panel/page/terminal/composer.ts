import { fromHex, fromText } from "../bytes.js";
import { byId } from "../dom.js";
import { complain } from "../problem.js";

const MAX_HISTORY = 100;

/** A line to send, with the earlier ones on the arrow keys. */
export class Composer {
  readonly input: HTMLInputElement;
  #history: string[] = [];
  /** How far back in the history it stands. At 0 it holds the draft. */
  #back = 0;
  #draft = "";

  /** `send` gives whether the line went. One that did not is put back. */
  constructor(id: string, send: (line: string) => Promise<boolean>) {
    this.input = byId(`${id}-input`);
    this.input.addEventListener("keydown", (event) => this.#browse(event));
    byId(`${id}-form`).addEventListener("submit", async (event) => {
      event.preventDefault();
      const line = this.input.value;
      if (line) this.#history = [line, ...this.#history.filter((other) => other !== line)].slice(0, MAX_HISTORY);
      this.#back = 0;
      this.set("");
      if (!(await send(line)) && !this.input.value) this.set(line);
    });
  }

  set(line: string): void {
    this.input.value = line;
    this.input.dispatchEvent(new Event("input"));
  }

  #browse(event: KeyboardEvent): void {
    if (event.key !== "ArrowUp" && event.key !== "ArrowDown") return;
    event.preventDefault();
    if (this.#back === 0) this.#draft = this.input.value;
    this.#back = Math.max(0, Math.min(this.#history.length, this.#back + (event.key === "ArrowUp" ? 1 : -1)));
    this.set(this.#back ? this.#history[this.#back - 1] : this.#draft);
  }
}

/** Undefined if it is not hex when it should be, which the user is told. */
export function bytesOfLine(line: string, hex: boolean): string | undefined {
  const bytes = hex ? fromHex(line) : fromText(line);
  if (bytes === undefined) complain("hex takes two digits for each byte, such as 41 54 0D");
  return bytes;
}
