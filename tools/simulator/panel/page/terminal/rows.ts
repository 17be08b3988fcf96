import { continuesCharacter } from "../../../session/utf8.js";

export const MAX_ROWS = 500;
const MAX_ROW_BYTES = 256;
/** Bytes after a longer pause begin a row. */
const PAUSE_US = 100_000;

export type Direction = "sent" | "received";

export interface Row {
  readonly t: number;
  readonly kind: Direction | "note" | "bad";
  /** Bytes, which can grow, or the text of a note. */
  content: string;
}

/** The latest rows of a terminal. A row of bytes ends at LF, at a pause, or when it is full, but never in a character. */
export class Rows {
  #rows: Row[] = [];
  /** Each direction keeps to its own row, so that traffic both ways does not chop up the lines. */
  #open: Partial<Record<Direction, { row: Row; t: number }>> = {};

  get latest(): readonly Row[] {
    return this.#rows.slice(-MAX_ROWS);
  }

  addBytes(t: number, kind: Direction, bytes: string, byteUs: number): void {
    const open = this.#open[kind];
    let row = open?.row;
    let ended = !open || t - open.t >= PAUSE_US;
    for (let at = 0; at < bytes.length;) {
      if (row && continuesCharacter(row.content, bytes[at])) {
        row.content += bytes[at++];
        continue;
      }
      if (!row || ended || row.content.endsWith("\n") || row.content.length >= MAX_ROW_BYTES) {
        row = this.#add({ t: t + at * byteUs, kind, content: "" });
        ended = false;
      }
      const fitting = bytes.slice(at, at + MAX_ROW_BYTES - row.content.length);
      const taken = fitting.indexOf("\n") + 1 || fitting.length;
      row.content += fitting.slice(0, taken);
      at += taken;
    }
    this.#open[kind] = row && { row, t: ended ? -Infinity : t + bytes.length * byteUs };
  }

  addNote(t: number, text: string, bad = false): void {
    for (const open of Object.values(this.#open)) if (open) open.t = -Infinity;
    this.#add({ t, kind: bad ? "bad" : "note", content: text });
  }

  clear(): void {
    this.#rows = [];
    this.#open = {};
  }

  #add(row: Row): Row {
    if (this.#rows.push(row) > 2 * MAX_ROWS) this.#rows = this.#rows.slice(-MAX_ROWS);
    return row;
  }
}
