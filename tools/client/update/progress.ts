import type { Writable } from "node:stream";

const BAR_WIDTH = 30;
/** The first row waits for two erases, which would spoil an earlier estimate. */
const ROWS_TO_ESTIMATE = 16;

/** Tells how an update goes: a bar on a terminal, and elsewhere a line for each tenth. */
export class Progress {
  #startMs = 0;
  #shown = "";
  #barIsOpen = false;

  constructor(
    private readonly output: Writable & { isTTY?: boolean },
    private readonly nowMs: () => number = () => performance.now(),
  ) {
    // An update must not stop because its output has lost its reader.
    output.on("error", () => undefined);
  }

  say(text: string): void {
    this.endBar();
    this.output.write(`${text}\n`);
  }

  /** A transfer starts with 0 rows sent. */
  show(sent: number, rows: number): void {
    if (!sent) {
      this.#startMs = this.nowMs();
      this.#shown = this.output.isTTY ? "" : "0";
      return;
    }
    const percent = Math.floor((100 * sent) / rows);
    const leftMs = ((this.nowMs() - this.#startMs) / sent) * (rows - sent);
    const text = `${String(percent).padStart(3)}%${sent >= ROWS_TO_ESTIMATE && sent < rows ? `, ${duration(leftMs)} left` : ""}`;
    const step = this.output.isTTY ? text : String(Math.floor(percent / 10));
    if (step === this.#shown) return;
    this.#shown = step;
    if (!this.output.isTTY) return this.say(`Sent ${text}`);
    this.#barIsOpen = true;
    this.output.write(`\r[${"#".repeat((BAR_WIDTH * sent) / rows).padEnd(BAR_WIDTH)}] ${text}\x1b[K`);
  }

  endBar(): void {
    if (this.#barIsOpen) this.output.write("\n");
    this.#barIsOpen = false;
  }
}

function duration(ms: number): string {
  const seconds = Math.ceil(ms / 1000);
  return seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
}
