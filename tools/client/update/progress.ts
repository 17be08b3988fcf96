import type { Writable } from "node:stream";
import type { Reporter } from "./transfer.js";

const BAR_WIDTH = 30;

/**
 * Tells how an update goes: a bar on a terminal, and elsewhere a line for each tenth. A library would replace only
 * the line that draws the bar: the time left is shared with the web page, and has to survive a resumed transfer.
 */
export class Progress implements Reporter {
  #shown = "0";
  #barIsOpen = false;

  constructor(private readonly output: Writable & { isTTY?: boolean }) {
    // An update must not stop because its output has lost its reader.
    output.on("error", () => undefined);
  }

  say(text: string): void {
    this.endBar();
    this.output.write(`${text}\n`);
  }

  show(fraction: number, timeLeft: string | undefined): void {
    const percent = Math.floor(100 * fraction);
    const text = `${String(percent).padStart(3)}%${timeLeft ? `, ${timeLeft} left` : ""}`;
    const step = this.output.isTTY ? text : String(Math.floor(percent / 10));
    if (step === this.#shown) return;
    this.#shown = step;
    if (!this.output.isTTY) return this.say(`Sent ${text}`);
    this.#barIsOpen = true;
    this.output.write(`\r[${"#".repeat(BAR_WIDTH * fraction).padEnd(BAR_WIDTH)}] ${text}\x1b[K`);
  }

  endBar(): void {
    if (this.#barIsOpen) this.output.write("\n");
    this.#barIsOpen = false;
  }
}
