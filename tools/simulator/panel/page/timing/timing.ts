import type { Entry, Status } from "../../protocol.js";
import { blank, byId, oncePerFrame, setText, whenStale } from "../dom.js";
import { counted, duration } from "../format.js";
import { Diagram, GUTTER } from "./diagram.js";
import { Trace, type Span } from "./trace.js";

const SPANS_US = [1e2, 1e3, 1e4, 1e5, 1e6, 1e7].flatMap((decade) => [decade, 2 * decade, 5 * decade]);
const FIRST_SPAN_US = 200_000;
/** The part of the diagram that stays empty after the latest activity. */
const MARGIN = 0.05;
const WHEEL_STEP = 50;

/** The timing diagram and its controls. Like a triggered scope, it stays on the latest activity. */
export class Timing {
  #recording = new Trace();
  /** While it is paused. */
  #frozen: Trace | undefined;
  #span = FIRST_SPAN_US;
  /** The time at the right edge. */
  #end = 0;
  #now = 0;
  #wheeled = 0;
  readonly #canvas = byId<HTMLCanvasElement>("timing");
  readonly #redraw = oncePerFrame(() => this.#draw());

  constructor() {
    const canvas = this.#canvas;
    byId("timing-pause").addEventListener("click", () => this.#pause(!this.#frozen));
    byId("timing-in").addEventListener("click", () => this.#zoom(-1));
    byId("timing-out").addEventListener("click", () => this.#zoom(1));
    canvas.addEventListener("keydown", (event) => this.#key(event));
    canvas.addEventListener("wheel", (event) => this.#wheel(event), { passive: false });
    canvas.addEventListener("pointerdown", ({ pointerId }) => canvas.setPointerCapture(pointerId));
    canvas.addEventListener("pointermove", ({ pointerId, movementX }) => {
      if (movementX && canvas.hasPointerCapture(pointerId)) this.#move(-movementX / (canvas.clientWidth - GUTTER));
    });
    whenStale(canvas, this.#redraw);
  }

  start(): void {
    this.#recording = new Trace();
    this.#redraw();
  }

  show({ pins }: Status): void {
    this.#recording.levels = pins;
  }

  add(entry: Entry): void {
    this.#recording.add(entry);
    if (!this.#frozen) this.#redraw();
  }

  advance(now: number): void {
    this.#now = now;
    if (!this.#frozen && this.#end !== this.#recordingEnd) this.#redraw();
  }

  get #recordingEnd(): number {
    return Math.min(this.#now, Math.max(this.#span, this.#recording.latest + this.#span * MARGIN));
  }

  #pause(paused: boolean): void {
    this.#frozen = paused ? (this.#frozen ?? this.#recording.copy()) : undefined;
    setText(byId("timing-pause"), paused ? "Resume" : "Pause");
    byId("timing-pause").classList.toggle("primary", paused);
    this.#redraw();
  }

  /** While paused, the time at `pivot` stays in place, from 0 at the left to 1 at the right. */
  #zoom(steps: number, pivot = 0.5): void {
    const span = SPANS_US[SPANS_US.indexOf(this.#span) + steps] ?? this.#span;
    this.#end += (span - this.#span) * (1 - pivot);
    this.#span = span;
    this.#redraw();
  }

  #move(widths: number): void {
    this.#pause(true);
    this.#end = Math.max(0, Math.min(this.#end + widths * this.#span, this.#now + this.#span));
  }

  #key(event: KeyboardEvent): void {
    const keys: Record<string, (() => void) | undefined> = {
      " ": () => this.#pause(!this.#frozen),
      "+": () => this.#zoom(-1),
      "=": () => this.#zoom(-1),
      "-": () => this.#zoom(1),
      ArrowLeft: () => this.#move(-0.2),
      ArrowRight: () => this.#move(0.2),
    };
    const obey = keys[event.key];
    if (!obey || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    obey();
  }

  /** A pinch comes as the wheel with Ctrl, in small steps. The plain wheel stays the page's. */
  #wheel(event: WheelEvent): void {
    if (!event.ctrlKey) return;
    event.preventDefault();
    this.#wheeled += event.deltaY;
    if (Math.abs(this.#wheeled) < WHEEL_STEP) return;
    this.#pause(true);
    this.#zoom(Math.sign(this.#wheeled), (event.offsetX - GUTTER) / (this.#canvas.clientWidth - GUTTER));
    this.#wheeled = 0;
  }

  #draw(): void {
    if (!this.#frozen) this.#end = this.#recordingEnd;
    const [trace, from, to] = [this.#frozen ?? this.#recording, this.#end - this.#span, this.#end];
    new Diagram(blank(this.#canvas), trace, from, to).draw();
    setText(byId("timing-span"), duration(this.#span));
    setText(byId("timing-summary"), summary(trace, from, to));
  }
}

function summary(trace: Trace, from: number, to: number): string {
  const inView = ({ t, end, size }: Span): number => (size * (Math.min(end, to) - Math.max(t, from))) / (end - t);
  const [rx, tx] = (["rx", "tx"] as const).map((lane) =>
    counted(Math.round(trace.between(lane, from, to).reduce((sum, span) => sum + inView(span), 0)), "byte"),
  );
  const packets = trace.between("up", from, to).length + trace.between("down", from, to).length;
  const events = trace.between("events", from, to).length;
  return `RX ${rx} · TX ${tx} · ${counted(packets, "packet")} in ${counted(events, "connection event")}`;
}
