/** Rings once, at a virtual time. */
export class Timer {
  /** Infinity while it is not set. */
  time = Infinity;
  /** Timers that are due together ring in the order in which they were set. */
  order = 0;

  constructor(
    private readonly clock: VirtualClock,
    readonly ring: () => void,
  ) {}

  at(time: number): void {
    this.clock.schedule(this, time);
  }

  after(us: number): void {
    this.at(this.clock.now + us);
  }

  cancel(): void {
    this.at(Infinity);
  }
}

/** Time in microseconds, with fractions. It jumps from timer to timer. */
export class VirtualClock {
  now = 0;
  /** Only a few timers are set at once, so a linear search is faster than a heap. */
  readonly #set: Timer[] = [];
  #order = 0;

  timer(ring: () => void): Timer {
    return new Timer(this, ring);
  }

  schedule(timer: Timer, time: number): void {
    if (timer.time === Infinity && time !== Infinity) this.#set.push(timer);
    if (timer.time !== Infinity && time === Infinity) {
      this.#set[this.#set.indexOf(timer)] = this.#set[this.#set.length - 1];
      this.#set.pop();
    }
    timer.time = Math.max(time, this.now);
    timer.order = this.#order++;
  }

  /** When the next timer rings, or Infinity. */
  get next(): number {
    return this.#earliest()?.time ?? Infinity;
  }

  /** Rings the next timer if it is due by `limit`. */
  step(limit: number): boolean {
    const timer = this.#earliest();
    if (!timer || timer.time > limit) return false;
    this.now = timer.time;
    timer.cancel();
    timer.ring();
    return true;
  }

  #earliest(): Timer | undefined {
    let best: Timer | undefined;
    for (const timer of this.#set) {
      if (!best || timer.time < best.time || (timer.time === best.time && timer.order < best.order)) best = timer;
    }
    return best;
  }
}

/** Timers that end together, as at a reset. */
export class TimerGroup {
  readonly #timers: Timer[] = [];

  constructor(readonly clock: VirtualClock) {}

  timer(ring: () => void): Timer {
    const timer = this.clock.timer(ring);
    this.#timers.push(timer);
    return timer;
  }

  cancel(): void {
    for (const timer of this.#timers) timer.cancel();
  }
}
