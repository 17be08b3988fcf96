import type { TracedPin } from "../../protocol.js";
import { toHex, toText } from "../bytes.js";
import type { Surface } from "../dom.js";
import type { Span, Trace } from "./trace.js";

/** The width of the lanes' names. */
export const GUTTER = 82;
const AXIS_HEIGHT = 18;
const LEAST_TICK_PIXELS = 90;
const LEAST_BYTE_PIXELS = 15;

/** Each colour is that of the side whose bytes the lane carries. */
const LANES = [
  { name: "WAKEUP", pin: "WAKEUP" },
  { name: "RX", spans: "rx", colour: "--host" },
  { name: "RTS", pin: "RTS" },
  { name: "To phone", spans: "up", colour: "--host" },
  { name: "From phone", spans: "down", colour: "--phone" },
  { name: "BCTS", pin: "BCTS" },
  { name: "TX", spans: "tx", colour: "--phone" },
] as const;

interface Band {
  readonly top: number;
  readonly height: number;
}

/** One picture of a trace, from one time to another. */
export class Diagram {
  readonly #laneHeight: number;

  constructor(
    private readonly surface: Surface,
    private readonly trace: Trace,
    private readonly from: number,
    private readonly to: number,
  ) {
    this.#laneHeight = (surface.height - AXIS_HEIGHT) / LANES.length;
  }

  draw(): void {
    const { pen, width, height, theme } = this.surface;
    pen.textBaseline = "middle";
    pen.font = `11px ${theme("--sans")}`;
    for (const [index, { name }] of LANES.entries()) {
      pen.fillStyle = theme("--stripe");
      if (index % 2 === 0) pen.fillRect(0, index * this.#laneHeight, width, this.#laneHeight);
      pen.fillStyle = theme("--muted");
      pen.fillText(name, 6, (index + 0.5) * this.#laneHeight);
    }

    pen.rect(GUTTER, 0, width - GUTTER, height);
    pen.clip();
    pen.font = `11px ${theme("--mono")}`;
    pen.textAlign = "center";
    this.#drawAxis();
    this.#drawEvents();
    for (const [index, lane] of LANES.entries()) {
      const band = { top: Math.round(index * this.#laneHeight) + 4, height: Math.round(this.#laneHeight) - 8 };
      if ("pin" in lane) this.#drawPin(lane.pin, band);
      else this.#drawSpans(this.trace.between(lane.spans, this.from, this.to), band, theme(lane.colour));
    }
  }

  #x(t: number): number {
    return GUTTER + ((t - this.from) / (this.to - this.from)) * (this.surface.width - GUTTER);
  }

  /** Clamped, since a canvas is inexact far outside itself. */
  #extent({ t, end }: Span): [left: number, right: number] {
    const left = Math.max(this.#x(t), GUTTER - 2);
    return [left, Math.max(left + 1, Math.min(this.#x(end), this.surface.width + 2))];
  }

  #drawAxis(): void {
    const { pen, width, height, theme } = this.surface;
    const least = ((this.to - this.from) * LEAST_TICK_PIXELS) / (width - GUTTER);
    const decade = Math.floor(Math.log10(least));
    const step = [1, 2, 5, 10].map((factor) => factor * 10 ** decade).find((size) => size >= least) ?? least;
    const decimals = Math.max(0, 6 - Math.floor(Math.log10(step)));
    for (let t = Math.max(0, Math.ceil(this.from / step) * step); t < this.to; t += step) {
      const x = Math.round(this.#x(t));
      pen.fillStyle = theme("--line");
      pen.fillRect(x, 0, 1, height - AXIS_HEIGHT + 3);
      pen.fillStyle = theme("--muted");
      const label = `${(t / 1e6).toFixed(decimals)} s`;
      const half = pen.measureText(label).width / 2;
      if (x - half > GUTTER && x + half < width) pen.fillText(label, x, height - 6);
    }
  }

  /** A shade behind the packets of each connection event, with its number where there is room. */
  #drawEvents(): void {
    const { pen, width, theme } = this.surface;
    const events = this.trace.between("events", this.from, this.to);
    if (events.length > width / 8) return;
    const top = LANES.findIndex(({ name }) => name === "To phone") * this.#laneHeight;
    for (const [index, event] of events.entries()) {
      const [left, right] = this.#extent(event);
      pen.fillStyle = theme("--shade");
      pen.fillRect(left - 3, top, right - left + 6, 2 * this.#laneHeight);
      const label = `${event.label} ×${event.size}`;
      const room = this.#x(events[index + 1]?.t ?? this.to) - right - 14;
      const needed = pen.measureText(label).width;
      pen.fillStyle = theme("--muted");
      if (needed < room) pen.fillText(label, right + 7 + needed / 2, top + this.#laneHeight);
    }
  }

  #drawPin(pin: TracedPin, { top, height }: Band): void {
    const { pen, width, theme } = this.surface;
    const wave = this.trace.wave(pin, this.from, this.to);
    const [ink, tint] = [theme("--ink"), theme("--tint")];
    let [left, level] = [GUTTER, wave.level];
    for (const edge of [...wave.edges, undefined]) {
      const right = edge ? Math.round(this.#x(edge.t)) : width;
      pen.fillStyle = tint;
      if (level) pen.fillRect(left, top, right - left, height);
      pen.fillStyle = ink;
      // A pin that nothing drives is dotted, half way up.
      if (level === null) for (let x = left; x < right; x += 6) pen.fillRect(x, top + (height >> 1), 1, 1);
      else pen.fillRect(left, level ? top : top + height - 1, right - left, 1);
      if (edge && right > left) pen.fillRect(right, top, 1, height);
      [left, level] = [right, edge?.to ?? null];
    }
  }

  #drawSpans(spans: readonly Span[], band: Band, colour: string): void {
    const { pen, theme } = this.surface;
    const ink = theme("--on-colour");
    let filled = 0;
    for (const span of spans) {
      const [left, right] = this.#extent(span);
      // Thousands of them can fall on one pixel, so each pixel is drawn once.
      if (Math.ceil(right) <= filled) continue;
      filled = Math.ceil(right);
      pen.fillStyle = colour;
      // Bytes join up, and packets keep their gaps.
      const [start, stop] = span.data ? [Math.floor(left), filled] : [left, right];
      pen.fillRect(start, band.top, stop - start, band.height);
      if (right - left < LEAST_BYTE_PIXELS) continue;
      pen.fillStyle = ink;
      if (span.data) this.#drawBytes(span, atob(span.data), band);
      else this.#write([`${span.label} · ${span.size} B`, `${span.size} B`, `${span.size}`], left, right, band);
    }
  }

  #drawBytes({ t, end }: Span, bytes: string, band: Band): void {
    const [start, pixels] = [this.#x(t), (this.#x(end) - this.#x(t)) / bytes.length];
    if (pixels < LEAST_BYTE_PIXELS) return;
    for (let index = Math.max(0, Math.floor((GUTTER - start) / pixels)); index < bytes.length; index++) {
      const left = start + index * pixels;
      if (left > this.surface.width) break;
      const [hex, text] = [toHex(bytes[index]), toText(bytes[index])];
      this.surface.pen.fillRect(Math.round(left), band.top, 1, band.height);
      this.#write(text.length > 2 ? [hex] : [`${hex} ${text}`, hex], left, left + pixels, band);
    }
  }

  /** The first of the texts that fits. */
  #write(texts: string[], left: number, right: number, { top, height }: Band): void {
    const { pen } = this.surface;
    const text = texts.find((candidate) => pen.measureText(candidate).width < right - left - 1);
    if (text) pen.fillText(text, (left + right) / 2, top + height / 2 + 1);
  }
}
