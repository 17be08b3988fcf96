import { performance } from "node:perf_hooks";
import timers from "node:timers";

// Taken now, so that a test's fake timers do not freeze the simulator. jsdom has no setImmediate of its own.
const { setTimeout, clearTimeout, setImmediate, clearImmediate } = timers;
const realMs = performance.now.bind(performance);

/** A simulator that is further behind in real time, as after a breakpoint, gives that time up. */
const MAX_LAG_MS = 250;
/** The most virtual time with work in it that passes before the event loop gets a turn. */
const LONGEST_TURN_US = 1_000_000;
const LONGEST_SLEEP_MS = 60_000;

export interface Playable {
  readonly now: number;
  /** When something next happens by itself, or Infinity. */
  readonly next: number;
  /** Advances to `time`. With `stopAtListener`, no further than to the first call of a listener. */
  advance(time: number, stopAtListener: boolean): void;
}

/** Makes virtual time pass by itself. It sets a real timer only while something is due to happen. */
export class Player {
  /** 0 while it is paused. */
  #speed = 0;
  /** A real time in ms, and the virtual time that belongs to it. */
  #origin = { real: 0, virtual: 0 };
  #inTurn = false;
  #cancelTimer = (): void => {};

  constructor(private readonly simulation: Playable) {}

  get playing(): boolean {
    return this.#speed > 0;
  }

  /** A speed of 0 pauses. */
  setSpeed(speed: number): void {
    this.#speed = speed;
    this.#origin = { real: realMs(), virtual: this.simulation.now };
    this.plan();
  }

  /**
   * Brings virtual time up to the present. It then stands still until the caller's synchronous code has ended, so that
   * two calls in a row are as close together as when paused.
   */
  catchUp(): void {
    if (!this.playing || this.#inTurn || this.#speed === Infinity) return;
    this.#beginTurn();
    this.simulation.advance(this.#present(), false);
  }

  /** Sets the timer, after anything that may have changed what happens next. */
  plan(): void {
    this.#cancelTimer();
    if (!this.playing) return;
    const { next } = this.simulation;
    if (next === Infinity) return;
    const ms = this.#speed === Infinity ? 0 : (next - this.#present()) / 1000 / this.#speed;
    if (ms > 0) {
      const timer = setTimeout(this.#tick, Math.min(Math.ceil(ms), LONGEST_SLEEP_MS));
      this.#cancelTimer = () => clearTimeout(timer);
    } else {
      const immediate = setImmediate(this.#tick);
      this.#cancelTimer = () => clearImmediate(immediate);
    }
  }

  /** Stops after the first listener, so that code which awaits that event runs before more time passes. */
  readonly #tick = (): void => {
    this.#beginTurn();
    try {
      const { next } = this.simulation;
      const end = Math.min(this.#speed === Infinity ? Infinity : this.#present(), next + LONGEST_TURN_US);
      if (end < Infinity) this.simulation.advance(Math.floor(end), true);
    } finally {
      this.plan();
    }
  };

  #beginTurn(): void {
    this.#inTurn = true;
    void Promise.resolve().then(() => (this.#inTurn = false));
  }

  /** The virtual time that belongs to this moment. */
  #present(): number {
    const { now, next } = this.simulation;
    const [real, usPerMs] = [realMs(), 1000 * this.#speed];
    const inStep = Math.floor(this.#origin.virtual + (real - this.#origin.real) * usPerMs);
    // A call such as `run` may have gone ahead. Time goes on from there, and does not wait for real time.
    const virtual = Math.max(now, Math.min(inStep, Math.floor(next + MAX_LAG_MS * usPerMs)));
    if (virtual !== inStep) this.#origin = { real, virtual };
    return virtual;
  }
}
