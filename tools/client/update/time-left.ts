/** The first rows wait for two erases, which would spoil an earlier estimate. */
const ROWS_TO_ESTIMATE = 16;

/** Estimates the rest of one transfer from its pace so far. */
export class TimeLeft {
  #start: { readonly ms: number; readonly sent: number } | undefined;

  constructor(private readonly nowMs: () => number = () => performance.now()) {}

  /** As in "1 min 30 s", or undefined at the start and at the end. */
  after(sent: number, rows: number): string | undefined {
    if (!this.#start || sent < this.#start.sent) this.#start = { ms: this.nowMs(), sent };
    const timed = sent - this.#start.sent;
    if (timed < ROWS_TO_ESTIMATE || sent === rows) return undefined;
    const seconds = Math.ceil(((this.nowMs() - this.#start.ms) * (rows - sent)) / timed / 1000);
    return seconds < 60 ? `${seconds} s` : `${Math.floor(seconds / 60)} min ${seconds % 60} s`;
  }
}
