import { toHex, toText } from "../bytes.js";
import { byId, create, oncePerFrame } from "../dom.js";
import { Rows, type Direction, type Row } from "./rows.js";

/** More new rows than this at once are a flood, which no screen reader should read out. */
const FLOOD_ROWS = 30;
const LEAST_ROW_PIXELS = 16;
const SETTLE_MS = 300;
const MARKS: Readonly<Record<Row["kind"], string>> = { sent: "→", received: "←", note: "·", bad: "!" };

/** Rows of traffic as text or hex. It follows the latest, and holds still while it is scrolled back. */
export class Terminal {
  readonly #rows = new Rows();
  readonly #log: HTMLElement;
  readonly #resume: HTMLElement;
  readonly #hex: HTMLInputElement;
  #drawn = new Map<Row, { element: HTMLElement; length: number }>();
  #settling: number | undefined;
  /** Where following last scrolled to. */
  #followedTop = 0;
  readonly #redraw = oncePerFrame(() => this.#held || this.#follow());

  /** `id` begins the ids of its elements. */
  constructor(id: string) {
    this.#log = byId(`${id}-log`);
    this.#resume = byId(`${id}-resume`);
    this.#hex = byId(`${id}-hex`);
    byId(`${id}-clear`).addEventListener("click", () => this.clear());
    for (const format of document.getElementsByName(`${id}-format`)) {
      format.addEventListener("change", () => this.#reformat());
    }
    this.#log.addEventListener("scroll", () => this.#scrolled());
    this.#resume.addEventListener("click", () => {
      this.#log.focus();
      this.resume();
    });
    new ResizeObserver(this.#redraw).observe(this.#log);
  }

  get hex(): boolean {
    return this.#hex.checked;
  }

  /** On a wire each byte takes `byteUs`. Those of a packet come at once. */
  bytes(t: number, direction: Direction, bytes: string, byteUs = 0): void {
    this.#rows.addBytes(t, direction, bytes, byteUs);
    this.#redraw();
  }

  note(t: number, text: string, bad?: boolean): void {
    this.#rows.addNote(t, text, bad);
    this.#redraw();
  }

  gap(t: number): void {
    this.note(t, "some traffic before this is not shown");
  }

  clear(): void {
    this.#rows.clear();
    this.resume();
  }

  resume(): void {
    this.#resume.hidden = true;
    this.#follow();
  }

  get #held(): boolean {
    return !this.#resume.hidden;
  }

  #scrolled(): void {
    const log = this.#log;
    const belowTop = log.scrollHeight - log.scrollTop;
    const atEnd = belowTop - log.clientHeight < LEAST_ROW_PIXELS / 2;
    if (atEnd !== this.#held) return;
    if (atEnd) return this.resume();
    // The end has moved away by itself, as when the terminal shrinks.
    if (log.scrollTop >= this.#followedTop) return this.#redraw();
    this.#resume.hidden = false;
    if (!this.#settling) return;
    this.#draw(this.#rows.latest);
    log.scrollTop = log.scrollHeight - belowTop;
  }

  #reformat(): void {
    const shown = [...this.#drawn.keys()].reverse();
    this.#draw([]);
    if (this.#held) this.#draw(shown);
    else this.#follow();
  }

  #follow(): void {
    const rows = this.#rows.latest;
    const flood = rows.length - 1 - rows.findLastIndex((row) => this.#drawn.has(row)) > FLOOD_ROWS;
    this.#log.ariaLive = flood || this.#settling ? "off" : "polite";
    if (flood) {
      clearTimeout(this.#settling);
      this.#settling = setTimeout(() => {
        this.#settling = undefined;
        this.#redraw();
      }, SETTLE_MS);
    }
    // Laying out rows that nobody can read is what costs time, so a flood gets only a little over one screen.
    this.#draw(this.#settling ? rows.slice(-Math.ceil(this.#log.clientHeight / LEAST_ROW_PIXELS) - 2) : rows);
    this.#log.scrollTop = this.#log.scrollHeight;
    this.#followedTop = this.#log.scrollTop;
  }

  /** Touches only the rows that have come, gone or grown. */
  #draw(rows: readonly Row[]): void {
    const before = this.#drawn;
    this.#drawn = new Map();
    let next: HTMLElement | null = null;
    for (const row of rows.toReversed()) {
      let drawn = before.get(row);
      if (drawn?.length === row.content.length) before.delete(row);
      else drawn = { element: this.#log.insertBefore(this.#element(row), next), length: row.content.length };
      this.#drawn.set(row, drawn);
      next = drawn.element;
    }
    for (const { element } of before.values()) element.remove();
  }

  #element({ t, kind, content }: Row): HTMLElement {
    const body = create("span", "body");
    if (kind === "note" || kind === "bad") body.append(content);
    else if (this.hex) body.append(toHex(content));
    else {
      const line = content.replace(/\r?\n$/, "");
      body.append(toText(line), create("span", "ending", toText(content.slice(line.length))));
    }
    return create("div", `row ${kind}`, create("time", "", (t / 1e6).toFixed(3)), create("b", "", MARKS[kind]), body);
  }
}
