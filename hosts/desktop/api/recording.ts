import { UserError } from "../base/errors.js";
import { World, type WorldOptions } from "../world.js";
import { isBenchEvent, type BenchEvent } from "../base/events.js";

export type EventOf<Name extends BenchEvent["e"]> = Extract<BenchEvent, { e: Name }>;

/** A world, and the events that nobody has taken yet. */
export class Recording {
  #events: BenchEvent[] = [];
  #world: World | undefined;

  constructor(options: WorldOptions) {
    this.#world = new World(options);
    this.#world.observers.add((event) => {
      if (isBenchEvent(event)) this.#events.push({ ...event, t: Math.floor(event.t) });
    });
  }

  get world(): World {
    if (!this.#world) throw new UserError("the simulator is closed");
    return this.#world;
  }

  /** Marks the present, for `waitFor`. The mark holds until events are taken. */
  get mark(): number {
    return this.#events.length;
  }

  takeAll(): BenchEvent[] {
    return this.#events.splice(0).sort((a, b) => a.t - b.t);
  }

  take<Name extends BenchEvent["e"]>(
    name: Name,
    fits: (event: EventOf<Name>) => boolean = () => true,
    from = 0,
  ): EventOf<Name>[] {
    const taken: EventOf<Name>[] = [];
    for (const event of this.#events.splice(from)) {
      if (is(event, name) && fits(event)) taken.push(event);
      else this.#events.push(event);
    }
    return taken;
  }

  /** Runs until there is such an event after the mark `from`, and takes it. Undefined if the time runs out. */
  waitFor<Name extends BenchEvent["e"]>(
    name: Name,
    timeoutUs: number,
    fits: (event: EventOf<Name>) => boolean = () => true,
    from = 0,
  ): EventOf<Name> | undefined {
    let index = from;
    const found = (): boolean => {
      for (; index < this.#events.length; index++) {
        const event = this.#events[index];
        if (is(event, name) && fits(event)) return true;
      }
      return false;
    };
    if (!found()) this.world.runTo(this.world.clock.now + timeoutUs, found);
    return found() ? (this.#events.splice(index, 1)[0] as EventOf<Name>) : undefined;
  }

  close(): void {
    this.#world?.close();
    this.#world = undefined;
  }
}

function is<Name extends BenchEvent["e"]>(event: BenchEvent, name: Name): event is EventOf<Name> {
  return event.e === name;
}

export function joinBytes(events: readonly { bytes: Uint8Array }[]): Uint8Array {
  return new Uint8Array(Buffer.concat(events.map((event) => event.bytes)));
}
