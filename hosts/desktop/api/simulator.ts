// `using` needs this library, whatever the user's tsconfig.json names.
/// <reference lib="esnext.disposable" preserve="true" />

import type { Snapshot } from "../../../modules/snapshot.js";
import { UserError } from "../base/errors.js";
import { BENCH_EVENT_NAMES, type BenchEvent, type EventOf, type InputPin } from "../base/events.js";
import type { World } from "../world.js";
import * as check from "./checks.js";
import { Host } from "./host.js";
import { Phone } from "./phone.js";
import { END_OF_TIME_US, Simulation } from "./simulation.js";
import { warnOfStrayInput } from "./stray-input.js";
import { advice, shortened, Warnings } from "./warnings.js";

const MAX_FLASH_OPERATIONS = 1e9;
const START_US = 500_000;
const WAIT_US = 30_000_000;

export interface SimulatorOptions {
  /** What runs the firmware: Node itself (the default), or the XS engine that the chip uses. */
  engine?: "node" | "xs";
  /** A directory that keeps the flash. Without one it starts factory-fresh. */
  state?: string;
  /** The P-256 key, as PEM text, that updates must be signed for. Without one, every update is refused. */
  publicKey?: string;
  /** @internal A bundle to run in place of this package's firmware. */
  firmware?: string;
}

export interface PlayOptions {
  /** Virtual time for each unit of real time: 1 by default. Infinity skips every wait. */
  speed?: number;
}

/** What a listener can hear: every event, that the host has sent its last queued byte, and that the simulator closed. */
export type SimulatorEvent = BenchEvent | { t: number; e: "sent" } | { t: number; e: "close" };

/** Counters since the simulator was made. */
export interface Stats {
  /** Page erases and write calls, torn and failed ones too. */
  flashOps: number;
  /** Bytes from the host that came while the receiver was off or its backlog full. */
  rxLost: number;
  /** Bytes from the host that came at the wrong baud rate. */
  rxFramingErrors: number;
  /** With the xs engine: the steps that XS metered in the firmware. */
  xsSteps?: number;
}

/**
 * One module, its host and a phone, in virtual time: microseconds that pass only inside the calls that say they run,
 * or after `play`.
 * The module begins unpowered. A call that is malformed or impossible now throws a `UserError` and changes nothing.
 */
export class Simulator {
  readonly host: Host;
  readonly phone: Phone;
  readonly #simulation: Simulation;

  static {
    warnOfStrayInput(this.prototype, "sim", ["host", "phone"], (sim) => sim.#simulation.warnings);
    // Where a test runner's sandbox has no Symbol.dispose, compilers turn `using` into a call of this one.
    Object.defineProperty(this.prototype, Symbol.for("Symbol.dispose"), { value: this.prototype.close });
  }

  constructor(options?: SimulatorOptions) {
    const warnings = new Warnings();
    const taken = warnings.options("new Simulator", options, ["state", "engine", "publicKey"], ["firmware"]);
    if (taken.engine !== undefined && typeof taken.engine !== "string") throw new UserError("engine must be a string");
    if (taken.state !== undefined && typeof taken.state !== "string") {
      throw new UserError("state must be the path of a directory, as a string");
    }
    this.#simulation = new Simulation(taken, warnings);
    this.host = new Host(this.#simulation);
    this.phone = new Phone(this.#simulation);
  }

  get now(): number {
    return this.drive(({ clock }) => clock.now);
  }

  get playing(): boolean {
    return this.#simulation.player.playing;
  }

  run(us: number): void {
    this.drive(({ clock }) => {
      const end = clock.now + check.integer("us", us, 0, check.LONGEST_US);
      if (end > END_OF_TIME_US) throw new UserError(`virtual time ends at ${END_OF_TIME_US} µs`);
      this.#simulation.run(us);
    });
  }

  /** Lets time pass by itself, until `pause` or `close`. All other calls work meanwhile. */
  play(options?: PlayOptions): void {
    const { speed = 1 } = this.#simulation.warnings.options("play", options, ["speed"]);
    if (typeof speed !== "number" || !(speed > 0)) throw new UserError("speed must be a number over 0, or Infinity");
    this.drive(() => this.#simulation.player.setSpeed(speed));
  }

  pause(): void {
    this.#simulation.read(() => this.#simulation.player.setSpeed(0));
  }

  /**
   * Calls `listener` at the virtual time of each new event of that name, which also stays for others to take.
   * A listener may call the simulator. Returns a function that ends the listening.
   */
  on<Name extends SimulatorEvent["e"]>(
    name: Name,
    listener: (event: Extract<SimulatorEvent, { e: Name }>) => void,
  ): () => void {
    demandEvent(name, [...BENCH_EVENT_NAMES, "sent", "close"]);
    if (typeof listener !== "function") throw new UserError("a listener must be a function");
    return this.drive(() => this.#simulation.listeners.add(name, listener));
  }

  /** Runs until there is an event of that name, unless there already is, and takes it. Waits 30 s by default. */
  waitFor<Name extends BenchEvent["e"]>(name: Name, timeoutUs?: number): EventOf<Name> {
    const simulation = this.#simulation;
    demandEvent(name, BENCH_EVENT_NAMES);
    const us = timeoutUs === undefined ? WAIT_US : check.integer("timeoutUs", timeoutUs, 0, check.LONGEST_US);
    const event = simulation.read(
      () => simulation.log.takeFirst(name) ?? this.drive(() => simulation.expect(name, us)),
    );
    if (!event) throw new UserError(`no ${name} event within ${us} µs`);
    return event;
  }

  /** Takes all events that have not been taken, in order of time. */
  takeEvents(): BenchEvent[] {
    return this.#simulation.read(() => this.#simulation.log.takeAll());
  }

  /** Switches the module on, from off if it was on, and runs until it has started. Takes what it printed. */
  start(): string {
    return this.drive(({ module }) => {
      module.power(false);
      return this.host.listen(() => module.power(true), START_US);
    });
  }

  /** Applies or cuts the supply. Flash is kept, RAM is not. */
  power(on: boolean): void {
    this.drive(({ module }) => module.power(check.flag("on", on)));
  }

  /** Pulses XRES. */
  reset(): void {
    this.drive(({ module }) => module.reset());
  }

  pin(name: InputPin, level: 0 | 1): void {
    const pin = check.choice("name", name, ["WAKEUP", "MANUFACTURE", "CTS"]);
    this.drive(({ module }) => module.pin(pin, check.choice("level", level, [0, 1])));
  }

  /** Sets the supply in millivolts. Under 1700 the module is off. */
  supply(mv: number): void {
    this.drive(({ module }) => module.supply(check.integer("mv", mv, 0, 5500)));
  }

  /** Arms a power cut: `after` more flash operations finish, and the next is torn half way. Null disarms it. */
  cut(after: number | null): void {
    const count = after === null ? null : check.integer("after", after, 0, MAX_FLASH_OPERATIONS);
    this.drive(({ module }) => (module.flash.cutAfter = count));
  }

  /** After `after` more flash operations, `count` of them fail and change nothing. */
  failFlash(count: number, after?: number): void {
    const failures = {
      count: check.integer("count", count, 0, MAX_FLASH_OPERATIONS),
      after: after === undefined ? 0 : check.integer("after", after, 0, MAX_FLASH_OPERATIONS),
    };
    this.drive(({ module }) => (module.flash.failures = failures));
  }

  stats(): Stats {
    return this.drive(({ module, line, engine }) => {
      const { off, wakeup, overrun, baud } = line.lost;
      const rxLost = off + wakeup + overrun;
      return { flashOps: module.flash.operations, rxLost, rxFramingErrors: baud, ...engine.stats?.() };
    });
  }

  /** The firmware's state, settings and counts of discarded bytes. Undefined unless it is running. */
  snapshot(): Snapshot | undefined {
    return this.drive(({ module }) => module.snapshot());
  }

  /** Cuts the power, and frees the engine and the state directory. */
  close(): void {
    this.#simulation.close();
  }

  /** Closes it at the end of a `using` block. */
  [Symbol.dispose](): void {
    this.close();
  }

  /** @internal Acts on the world at the present time. Throws once the simulator is closed. */
  drive<T>(action: (world: World) => T): T {
    return this.#simulation.drive(action);
  }

  /** @internal Calls back after that much virtual time, as a listener is called. Returns a function that cancels it. */
  after(us: number, callback: () => void): () => void {
    let cancelled = false;
    return this.drive(({ clock }) => {
      const timer = clock.timer(() => this.#simulation.listeners.post(() => cancelled || callback()));
      timer.after(us);
      return () => {
        cancelled = true;
        timer.cancel();
        this.#simulation.player.plan();
      };
    });
  }

  /** @internal */
  get warnings(): Warnings {
    return this.#simulation.warnings;
  }
}

function demandEvent(name: unknown, known: readonly string[]): void {
  if (known.includes(name as string)) return;
  throw new UserError(`the simulator has no event ${shortened(String(name))}: ${advice(String(name), known)}`);
}
