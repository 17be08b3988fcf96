import type { Entry } from "./protocol.js";

/** About a second at 1 Mbaud, and hours of typing. */
export const JOURNAL_CHARS = 512 * 1024;
export const BATCH_CHARS = 128 * 1024;

/**
 * The latest entries, as JSON. It is the only queue between the simulator and its pages, each of which just has a
 * position in it: a page that is slow or absent costs no memory, and one that opens late sees the recent past.
 */
export class Journal {
  #entries: string[] = [];
  /** The position of the first entry that is kept. */
  #first = 0;
  #chars = 0;

  add(entry: Entry): void {
    const json = JSON.stringify(entry);
    this.#entries.push(json);
    this.#chars += json.length;
    if (this.#chars > JOURNAL_CHARS) this.#trim();
  }

  /** One batch from `position` on, and where the next begins. */
  read(position: number): { json: string; next: number; gap: boolean } {
    const start = Math.max(0, position - this.#first);
    let end = start;
    for (let chars = 0; end < this.#entries.length && chars < BATCH_CHARS; end++) chars += this.#entries[end].length;
    return {
      json: `[${this.#entries.slice(start, end).join()}]`,
      next: this.#first + end,
      gap: position < this.#first,
    };
  }

  /** Drops a quarter at once, so that adding stays cheap. */
  #trim(): void {
    let count = 0;
    while (this.#chars > JOURNAL_CHARS * 0.75) this.#chars -= this.#entries[count++].length;
    this.#entries = this.#entries.slice(count);
    this.#first += count;
  }
}
