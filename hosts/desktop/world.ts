import { Air } from "./radio/air.js";
import { VirtualPhone } from "./phone/phone.js";
import { firmwareBundle } from "./engines/bundle.js";
import type { Engine } from "./engines/engine.js";
import { createEngine } from "./engines/index.js";
import { SeededRandom } from "./security/random.js";
import { StateDirectory } from "./state/directory.js";
import { parsePublicKey } from "./boot/pem-keys.js";
import { VirtualClock } from "./base/clock.js";
import { Observers } from "./base/events.js";
import { HostLine } from "./chip/host-line.js";
import { VirtualModule } from "./chip/module.js";
import { Wires } from "./chip/pins.js";

/** Arming the hang timeout is costly, so it covers many steps. Together they take a small part of that timeout. */
const STEPS_PER_WATCH = 2000;

export interface WorldOptions {
  readonly engine?: string | Engine;
  readonly state?: string;
  readonly publicKey?: string;
  readonly firmware?: string;
}

/** One module with all that surrounds it, in virtual time. It trusts its callers, and keeps no history. */
export class World {
  readonly clock = new VirtualClock();
  readonly observers = new Observers();
  readonly wires = new Wires(this.clock, this.observers);
  readonly line = new HostLine(this.clock, this.observers);
  readonly air = new Air(this.clock, this.observers);
  /** The module's random number generator. */
  readonly random = new SeededRandom("module");
  readonly phone = new VirtualPhone(this.air);
  readonly module: VirtualModule;
  readonly engine: Engine;
  readonly #state: StateDirectory | undefined;

  constructor({ engine = "node", state, publicKey, firmware }: WorldOptions = {}) {
    const { clock, observers, wires, line, air, random } = this;
    if (publicKey !== undefined) parsePublicKey(String(publicKey));
    const bundle = firmware ?? firmwareBundle();
    this.engine = typeof engine === "string" ? createEngine(engine) : engine;
    try {
      this.#state = state === undefined ? undefined : new StateDirectory(state);
      const surroundings = { clock, observers, wires, line, air, random, engine: this.engine, bundle, publicKey };
      this.module = new VirtualModule(surroundings, this.#state);
    } catch (error) {
      this.#release();
      throw error;
    }
  }

  /** When something next happens by itself, or Infinity. */
  get next(): number {
    return this.module.hasWork ? this.clock.now : this.clock.next;
  }

  /** Advances to `time`, or only to the first whole microsecond at which `stopWhen` holds. */
  runTo(time: number, stopWhen?: () => boolean): void {
    const { clock, module } = this;
    let limit = Math.max(time, clock.now);
    const step = (): boolean => {
      if (stopWhen?.()) limit = Math.min(limit, Math.ceil(clock.now));
      return clock.step(limit);
    };
    while (module.hasWork || step()) {
      if (!module.hasWork) continue;
      module.underWatchdog(() => {
        let steps = 0;
        do module.work();
        while (++steps < STEPS_PER_WATCH && step());
      });
    }
    clock.now = limit;
    module.settle();
  }

  close(): void {
    this.module.power(false);
    this.#release();
  }

  #release(): void {
    this.engine.close();
    this.#state?.close();
  }
}
