import type { Traffic } from "../../../../modules/snapshot.js";
import { blank, byId, oncePerFrame, setText, whenStale } from "./dom.js";
import { count, rate } from "./format.js";

const SAMPLE_US = 500_000;
const SAMPLES = 60;
/** The scale never goes below this, so that a few typed bytes do not fill the chart. */
const LEAST_FULL_SCALE = 1000;

/** Throughput, totals and buffer fill of one direction. */
export class Flow {
  #rates: number[] = [];
  #sample: { t: number; passed: number } | undefined;
  readonly #canvas: HTMLCanvasElement;
  readonly #redraw = oncePerFrame(() => this.#draw());

  constructor(private readonly id: string) {
    this.#canvas = byId(`${id}-history`);
    whenStale(this.#canvas, this.#redraw);
  }

  start(): void {
    this.#rates = new Array<number>(SAMPLES).fill(0);
    this.#sample = undefined;
  }

  show(now: number, traffic: Traffic | undefined): void {
    const { passed = 0, waiting = 0, capacity = 0, discarded = {} } = traffic ?? {};
    this.#measure(now, passed);
    const lost = Object.values<number>(discarded).reduce((sum, bytes) => sum + bytes, 0);
    setText(byId(`${this.id}-rate`), rate(this.#rates[SAMPLES - 1]));
    setText(byId(`${this.id}-totals`), `${count(passed)} passed${lost ? `, ${count(lost)}\u00a0discarded` : ""}`);
    setText(byId(`${this.id}-fill`), `${count(waiting)} / ${count(capacity)}`);
    const meter = byId<HTMLMeterElement>(`${this.id}-buffer`);
    const fill = capacity && waiting / capacity;
    if (meter.value === fill) return;
    meter.value = fill;
    meter.style.setProperty("--fill", `${100 * fill}%`);
  }

  #measure(t: number, passed: number): void {
    const before = (this.#sample ??= { t, passed });
    if (t - before.t < SAMPLE_US) return;
    // The count starts over with the module.
    const bytes = passed < before.passed ? passed : passed - before.passed;
    this.#rates = [...this.#rates.slice(1), (bytes * 1e6) / (t - before.t)];
    this.#sample = { t, passed };
    this.#redraw();
  }

  #draw(): void {
    const { pen, width, height, theme } = blank(this.#canvas);
    const fullScale = Math.max(LEAST_FULL_SCALE, ...this.#rates);
    for (const [index, sample] of this.#rates.entries()) {
      pen.lineTo((index * width) / (SAMPLES - 1), height - 1 - (sample / fullScale) * (height - 2));
    }
    pen.strokeStyle = pen.fillStyle = theme("--own");
    pen.lineWidth = 1.5;
    pen.lineJoin = "round";
    pen.stroke();
    pen.lineTo(width, height);
    pen.lineTo(0, height);
    pen.globalAlpha = 0.15;
    pen.fill();
  }
}
