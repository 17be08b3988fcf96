import { setTimeout } from "node:timers/promises";

/** Time, in milliseconds. Tests give a simulator's. */
export interface Clock {
  now(): number;
  sleep(ms: number): Promise<void>;
}

export const REAL_CLOCK: Clock = { now: () => performance.now(), sleep: (ms) => setTimeout(ms) };

/** The user has asked to stop. A message, if there is one, says how that leaves the module. */
export class Interrupted extends Error {}

const STEP_MS = 4;
/** Longer than a tick of Windows's timers. A longer step is a stall of this process, and does not count as waiting. */
const LONGEST_STEP_MS = 20;

/** Waits for a module, and knows whether the user still wants to. */
export class Waiter {
  constructor(
    readonly clock: Clock,
    /** How long a module may take to react. */
    readonly patienceMs: number,
    private interruption?: AbortSignal,
  ) {}

  get interrupted(): boolean {
    return this.interruption?.aborted ?? false;
  }

  /** Marks a point at which it is safe to stop. */
  stopIfInterrupted(): void {
    if (this.interrupted) throw new Interrupted();
  }

  /** For the rest of the run, since what follows must not be left half done. */
  ignoreInterruptions(): void {
    this.interruption = undefined;
  }

  /** Gives the first thing other than undefined or false that `look` gives within `ms`. It gets the time so far. */
  async until<Found>(
    look: (waitedMs: number) => Found | undefined | false,
    ms = this.patienceMs,
  ): Promise<Found | undefined> {
    for (let waited = 0; ;) {
      const found = look(waited);
      if (found !== undefined && found !== false) return found;
      if (waited >= ms) return undefined;
      const before = this.clock.now();
      await this.clock.sleep(STEP_MS);
      waited += Math.min(this.clock.now() - before, LONGEST_STEP_MS);
    }
  }
}
