import { UserError } from "../base/errors.js";
import { isBenchEvent, type BenchEvent, type EventOf, type Observation } from "../base/events.js";
import { World, type WorldOptions } from "../world.js";
import { EventLog, is } from "./event-log.js";
import { Listeners } from "./listeners.js";
import { Player, type Playable } from "./player.js";
import type { Warnings } from "./warnings.js";

/** Times stay exact to a small fraction of a microsecond up to here: over 3 years. */
export const END_OF_TIME_US = 1e14;

/** What `Simulator`, `Host` and `Phone` share: a world, its events, who listens to them, and how its time passes. */
export class Simulation implements Playable {
  readonly log: EventLog;
  readonly listeners = new Listeners();
  readonly player = new Player(this);
  /** Sees each event as it enters the log. */
  onEvent: (event: BenchEvent) => void = () => {};
  readonly #world: World;
  #closed = false;
  #depth = 0;

  constructor(
    options: WorldOptions,
    readonly warnings: Warnings,
  ) {
    this.log = new EventLog((message) => warnings.add(message));
    this.#world = new World(options);
    this.#world.observers.add((observation) => this.#observe(observation));
  }

  get now(): number {
    return this.#world.clock.now;
  }

  get next(): number {
    const { next } = this.#world;
    return next > END_OF_TIME_US ? Infinity : next;
  }

  /** Runs `action` on the world, after catching up with real time if it plays. Listeners that are due are called next. */
  drive<T>(action: (world: World) => T): T {
    this.#depth++;
    try {
      this.player.catchUp();
      this.#demandOpen();
      const result = action(this.#world);
      if (this.#depth === 1) this.listeners.callAll();
      return result;
    } finally {
      if (--this.#depth === 0) this.player.plan();
    }
  }

  /** As `drive`, for taking what has happened, which works after `close` too. */
  read<T>(action: (world: World) => T): T {
    return this.#closed ? action(this.#world) : this.drive(action);
  }

  /** Runs for `us`, or only until `stopWhen` holds. Listeners are called as their events happen. */
  run(us: number, stopWhen: () => boolean = () => false): void {
    const end = this.now + us;
    do {
      this.#world.runTo(end, () => this.listeners.waiting || stopWhen());
      this.listeners.callAll();
    } while (!this.#closed && !stopWhen() && (this.now < end || this.#world.next <= end));
  }

  advance(time: number, stopAtListener: boolean): void {
    const { calls } = this.listeners;
    const idle = (): boolean => this.#world.next > time;
    const stop = (): boolean => !this.player.playing || (stopAtListener && (this.listeners.calls > calls || idle()));
    this.run(Math.min(time, END_OF_TIME_US) - this.now, stop);
  }

  /** Makes a request, and runs until a new event of that name fits. Takes it, or gives undefined if time runs out. */
  expect<Name extends BenchEvent["e"]>(
    name: Name,
    timeoutUs: number,
    request: () => void = () => {},
    fits: (event: EventOf<Name>) => boolean = () => true,
  ): EventOf<Name> | undefined {
    return this.log.claiming(
      (event): event is EventOf<Name> => is(event, name) && fits(event),
      (events) => {
        request();
        this.run(timeoutUs, () => events.length > 0);
        if (!events.length) this.#demandOpen();
        return events.shift();
      },
    );
  }

  close(): void {
    if (this.#closed) return;
    this.#closed = true;
    this.player.setSpeed(0);
    this.#world.close();
    const fault = this.log.find("fault", () => true);
    if (fault) this.warnings.add(`nothing took this fault event: ${fault.message}`);
    this.listeners.tell({ t: this.now, e: "close" });
    this.listeners.callAll();
  }

  #demandOpen(): void {
    if (this.#closed) throw new UserError("the simulator is closed");
  }

  #observe(observation: Observation): void {
    if (observation.e === "warning") this.warnings.add(observation.message);
    if (observation.e === "sent") this.listeners.tell({ ...observation, t: Math.floor(observation.t) });
    if (!isBenchEvent(observation)) return;
    const event = { ...observation, t: Math.floor(observation.t) };
    this.onEvent(event);
    this.log.add(event);
    if (this.player.playing) this.log.trim();
    this.listeners.tell(event);
  }
}
