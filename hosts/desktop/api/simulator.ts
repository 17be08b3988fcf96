import type { Snapshot } from "../../../modules/snapshot.js";
import { UserError } from "../base/errors.js";
import type { BenchEvent, InputPin } from "../base/events.js";
import * as check from "./checks.js";
import { Host } from "./host.js";
import { Phone } from "./phone.js";
import { Recording, type EventOf } from "./recording.js";

const MAX_FLASH_OPERATIONS = 1e9;
/** Times stay exact to a small fraction of a microsecond up to here: over 3 years. */
const END_OF_TIME_US = 1e14;
const START_US = 500_000;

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

/** Counters since the simulator was made. */
export interface Stats {
  /** Page erases and write calls, torn and failed ones too. */
  flashOps: number;
  /** Bytes from the host that came while the receiver was off or its backlog full. */
  rxLost: number;
  /** Bytes from the host that came at the wrong baud rate. */
  rxFramingErrors: number;
  [counter: string]: number;
}

/**
 * One module, its host and a phone, in virtual time: microseconds that pass only inside the calls that say they run.
 * The module begins unpowered. A call that is malformed or impossible now throws a `UserError` and changes nothing.
 */
export class Simulator {
  readonly host: Host;
  readonly phone: Phone;
  readonly #recording: Recording;

  constructor(options: SimulatorOptions = {}) {
    this.#recording = new Recording(options);
    this.host = new Host(this.#recording);
    this.phone = new Phone(this.#recording);
  }

  get now(): number {
    return this.#recording.world.clock.now;
  }

  run(us: number): void {
    const end = this.now + check.integer("us", us, 0, check.LONGEST_US);
    if (end > END_OF_TIME_US) throw new UserError(`virtual time ends at ${END_OF_TIME_US} µs`);
    this.#recording.world.runTo(end);
  }

  /** Runs until there is an event of that name, unless there already is, and takes it. */
  waitFor<Name extends BenchEvent["e"]>(name: Name, timeoutUs = 30_000_000): EventOf<Name> {
    const event = this.#recording.waitFor(name, check.integer("timeoutUs", timeoutUs, 0, check.LONGEST_US));
    if (!event) throw new UserError(`no ${name} event within ${timeoutUs} µs`);
    return event;
  }

  /** Takes all events that have not been taken, in order of time. */
  takeEvents(): BenchEvent[] {
    return this.#recording.takeAll();
  }

  /** Switches the module on, from off if it was on, and runs until it has started. Takes what it printed. */
  start(): string {
    this.power(false);
    const { mark } = this.#recording;
    this.power(true);
    return this.host.listen(mark, START_US);
  }

  /** Applies or cuts the supply. Flash is kept, RAM is not. */
  power(on: boolean): void {
    this.#recording.world.module.power(check.flag("on", on));
  }

  /** Pulses XRES. */
  reset(): void {
    this.#recording.world.module.reset();
  }

  pin(name: InputPin, level: 0 | 1): void {
    const pin = check.choice("name", name, ["WAKEUP", "MANUFACTURE", "CTS"]);
    this.#recording.world.module.pin(pin, check.choice("level", level, [0, 1]));
  }

  /** Sets the supply in millivolts. Under 1700 the module is off. */
  supply(mv: number): void {
    this.#recording.world.module.supply(check.integer("mv", mv, 0, 5500));
  }

  /** Arms a power cut: `after` more flash operations finish, and the next is torn half way. Null disarms it. */
  cut(after: number | null): void {
    const { flash } = this.#recording.world.module;
    flash.cutAfter = after === null ? null : check.integer("after", after, 0, MAX_FLASH_OPERATIONS);
  }

  /** After `after` more flash operations, `count` of them fail and change nothing. */
  failFlash(count: number, after = 0): void {
    this.#recording.world.module.flash.failures = {
      count: check.integer("count", count, 0, MAX_FLASH_OPERATIONS),
      after: check.integer("after", after, 0, MAX_FLASH_OPERATIONS),
    };
  }

  stats(): Stats {
    const { module, line, engine } = this.#recording.world;
    const { off, wakeup, overrun, baud } = line.lost;
    const rxLost = off + wakeup + overrun;
    return { flashOps: module.flash.operations, rxLost, rxFramingErrors: baud, ...engine.stats?.() };
  }

  /** The firmware's state, settings and counts of discarded bytes. Undefined unless it is running. */
  snapshot(): Snapshot | undefined {
    return this.#recording.world.module.snapshot();
  }

  /** Cuts the power, and frees the engine and the state directory. */
  close(): void {
    this.#recording.close();
  }
}
