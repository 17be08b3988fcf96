import type { Writable } from "node:stream";
import type { Explanation } from "./discards.js";

/** Past this, the output has no reader, and lines are dropped. */
const MAX_PENDING_BYTES = 65536;
const TALLY_MS = 1000;
const TIME_COLUMNS = 9;

/** The console's output. */
export class Log {
  /** Hears of each discard as it is counted. */
  onDiscard: ((count: number, whose: string, explanation: Explanation) => void) | undefined;
  readonly #tallies = new Map<string, { count: number; remedy: string }>();
  readonly #remediesGiven = new Set<string>();
  #timer: NodeJS.Timeout | undefined;

  constructor(
    private readonly output: Writable,
    private readonly nowUs: () => number,
  ) {
    output.on("error", () => undefined);
  }

  print(text: string): void {
    if (this.output.writable && this.output.writableLength < MAX_PENDING_BYTES) this.output.write(`${text}\n`);
  }

  /** Prints what happened, with its time. */
  note(text: string, at = this.nowUs()): void {
    this.print(`${(at / 1e6).toFixed(3).padStart(TIME_COLUMNS)}  ${text}`);
  }

  /** Counts discarded bytes. Each cause is noted promptly, and then at most once a second; its remedy once. */
  discard(count: number, whose: string, explanation: Explanation): void {
    this.onDiscard?.(count, whose, explanation);
    const cause = `${whose} discarded: ${explanation.why}`;
    this.#tallies.set(cause, { count: (this.#tallies.get(cause)?.count ?? 0) + count, remedy: explanation.remedy });
    this.#timer ??= setTimeout(() => this.#report(), TALLY_MS / 10);
  }

  close(): void {
    this.#report();
    clearTimeout(this.#timer);
  }

  #report(): void {
    clearTimeout(this.#timer);
    this.#timer = this.#tallies.size ? setTimeout(() => this.#report(), TALLY_MS) : undefined;
    for (const [cause, { count, remedy }] of this.#tallies) {
      this.note(`${count} ${count === 1 ? "byte" : "bytes"} ${cause}`);
      if (this.#remediesGiven.has(remedy)) continue;
      this.#remediesGiven.add(remedy);
      this.print(`${" ".repeat(TIME_COLUMNS)}  ${remedy}`);
    }
    this.#tallies.clear();
  }
}
