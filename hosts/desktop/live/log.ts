import type { Writable } from "node:stream";

/** Past this, the output has no reader, and lines are dropped. */
const MAX_PENDING_BYTES = 65536;
const TALLY_MS = 1000;

/** The console's output. */
export class Log {
  readonly #tallies = new Map<string, number>();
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
    this.print(`${(at / 1e6).toFixed(3).padStart(9)}  ${text}`);
  }

  /** Counts discarded bytes. Each cause is noted promptly, and then at most once a second. */
  discard(count: number, whose: string, why: string): void {
    const cause = `${whose} discarded: ${why}`;
    this.#tallies.set(cause, (this.#tallies.get(cause) ?? 0) + count);
    this.#timer ??= setTimeout(() => this.#report(), TALLY_MS / 10);
  }

  close(): void {
    this.#report();
    clearTimeout(this.#timer);
  }

  #report(): void {
    clearTimeout(this.#timer);
    this.#timer = this.#tallies.size ? setTimeout(() => this.#report(), TALLY_MS) : undefined;
    for (const [cause, count] of this.#tallies) this.note(`${count} ${count === 1 ? "byte" : "bytes"} ${cause}`);
    this.#tallies.clear();
  }
}

/** Bytes, one to a character, in quotes and harmless to a terminal. */
export function quote(bytes: Uint8Array | string): string {
  const text = typeof bytes === "string" ? bytes : Buffer.from(bytes).toString("latin1");
  const named: Record<string, string> = { "\r": "\\r", "\n": "\\n", '"': '\\"', "\\": "\\\\" };
  const escape = (char: string): string => named[char] ?? `\\x${char.charCodeAt(0).toString(16).padStart(2, "0")}`;
  return `"${text.replace(/[^ -~]|["\\]/g, escape)}"`;
}
