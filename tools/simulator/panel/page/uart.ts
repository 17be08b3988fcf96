import type { CommandHint, Entry } from "../protocol.js";
import { fromText, testPattern } from "./bytes.js";
import { byId } from "./dom.js";
import { act } from "./server.js";
import { bytesOfLine, Composer } from "./terminal/composer.js";
import { Hints } from "./terminal/hints.js";
import { Terminal } from "./terminal/terminal.js";

const BAUD_RATES = [4800, 9600, 19200, 38400, 57600, 115200, 230400, 460800, 921600, 1000000];

/** The host's side: all that crosses RX and TX, whoever sent it. */
export class Uart {
  readonly terminal = new Terminal("uart");
  readonly #composer = new Composer("uart", (line) => this.#sendLine(line));
  readonly #hints = new Hints(this.#composer, () => this.terminal.hex);
  readonly #ending = byId<HTMLSelectElement>("uart-ending");
  readonly #baud = byId<HTMLSelectElement>("uart-baud");

  constructor() {
    this.#baud.append(...BAUD_RATES.map((baud) => new Option(String(baud))));
    byId("uart-burst").addEventListener("click", () => this.#send(testPattern()));
    for (const format of document.getElementsByName("uart-format")) {
      format.addEventListener("change", () => this.#showFormat());
    }
  }

  start(commands: readonly CommandHint[]): void {
    this.terminal.clear();
    this.#hints.commands = commands;
    this.#showFormat();
  }

  add(entry: Entry): void {
    if (entry.kind === "rx") this.terminal.bytes(entry.t, "sent", atob(entry.data), entry.byteUs);
    if (entry.kind === "tx") this.terminal.bytes(entry.t, "received", atob(entry.data), entry.byteUs);
    if (entry.kind === "note" && entry.side === "host") this.terminal.note(entry.t, entry.text, entry.bad);
  }

  /** Puts a command up for editing, with its value selected. */
  offer(line: string): void {
    document.getElementsByName("uart-format")[0].click();
    this.#composer.set(line);
    this.#composer.input.focus();
    this.#composer.input.setSelectionRange(line.indexOf("-") + 1, line.length);
  }

  #showFormat(): void {
    this.#ending.disabled = this.terminal.hex;
    this.#composer.input.placeholder = this.terminal.hex ? "01 02 FF" : "AT:HELP";
    this.#hints.show();
  }

  async #sendLine(line: string): Promise<boolean> {
    const bytes = bytesOfLine(line, this.terminal.hex);
    return bytes !== undefined && this.#send(bytes + (this.terminal.hex ? "" : fromText(this.#ending.value)));
  }

  #send(bytes: string): Promise<boolean> {
    this.terminal.resume();
    return act({ do: "uart", data: btoa(bytes), baud: Number(this.#baud.value) || undefined });
  }
}
