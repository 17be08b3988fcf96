import timers from "node:timers";
import { UserError } from "../../hosts/desktop/base/errors.js";
import type { Simulator } from "../../hosts/desktop/index.js";

// Taken now, so that a test's fake timers do not stop them. jsdom has no setImmediate of its own.
const { setImmediate, setTimeout, clearTimeout } = timers;
const PATIENCE_MS = 1000;

/** Calls back in a task of its own, as news from an operating system comes: promises run between any two. */
export function inNextTask(callback: () => void): void {
  setImmediate(callback);
}

/** A binding's hold on its simulator. */
export class Attachment {
  closed = false;
  #reminder: NodeJS.Timeout | undefined;

  constructor(
    private readonly call: string,
    readonly sim: Simulator,
  ) {
    // No `instanceof`: a test runner may load the package more than once.
    if (typeof sim?.drive !== "function") throw new UserError(`${call} takes a Simulator as its first argument`);
    sim.on("close", () => {
      this.closed = true;
      clearTimeout(this.#reminder);
    });
  }

  /** As the simulator's `after`, but it can be cancelled when the simulator is closed. */
  after(us: number, callback: () => void): () => void {
    const cancel = this.sim.after(us, callback);
    return () => void (this.closed || cancel());
  }

  /** Something waits for virtual time. Warns if none passes, since the program would hang without a word. */
  expectTime(): void {
    const { sim } = this;
    if (this.closed || sim.playing) return;
    const since = sim.now;
    clearTimeout(this.#reminder);
    this.#reminder = setTimeout(() => {
      if (sim.playing || sim.now > since) return;
      sim.warnings.add(`what ${this.call} made is waiting for time to pass: call play() on the simulator`);
    }, PATIENCE_MS);
  }
}
