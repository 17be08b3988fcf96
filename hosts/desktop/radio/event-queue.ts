import type { Cpu } from "../engines/cpu.js";

/** A write that the firmware has put off: one that awaits its response, or one without response. */
export type Held = "request" | "command";

/** Reports one event to the firmware. If that puts a write off, this returns the write's kind and stays queued. */
type Report = () => Held | undefined;

/**
 * The radio's events that wait for the firmware, as in the SoftDevice's queue of events.
 *
 * The chip can hold a write without response only by fetching no more events, so everything waits behind one, even the
 * link's end. Behind a write with response, only the phone's other frames wait.
 */
export class EventQueue {
  held: Held | undefined;
  /** How many of the phone's frames wait. */
  frames = 0;
  readonly #waiting: { report: Report; isFrame: boolean }[] = [];
  #posted = false;

  constructor(private readonly cpu: Cpu) {}

  post(report: () => void): void {
    this.#waiting.push({ report: () => void report(), isFrame: false });
    this.#reportSoon();
  }

  postFrame(report: Report): void {
    this.frames++;
    this.#waiting.push({ report, isFrame: true });
    this.#reportSoon();
  }

  /** Offers the held write again. */
  resume(): void {
    this.held = undefined;
    this.#reportSoon();
  }

  #next(): number {
    if (this.held === "command") return -1;
    return this.#waiting.findIndex(({ isFrame }) => !(isFrame && this.held));
  }

  #reportSoon(): void {
    if (this.#posted || this.#next() < 0) return;
    this.#posted = true;
    this.cpu.post(this.#report);
  }

  readonly #report = (): void => {
    const index = this.#next();
    const { report, isFrame } = this.#waiting[index];
    const held = report();
    if (held) this.held = held;
    else {
      this.#waiting.splice(index, 1);
      if (isFrame) this.frames--;
    }
    this.#posted = false;
    this.#reportSoon();
  };
}
