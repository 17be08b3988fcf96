import type { BenchEvent, EventOf } from "../base/events.js";

type Name = BenchEvent["e"];

/** While the simulator plays, the oldest half goes when this many events wait. */
export const MAX_EVENTS_IN_PLAY = 50_000;

interface Claim {
  fits(event: BenchEvent): boolean;
  readonly events: BenchEvent[];
}

/** The events that nobody has taken yet. */
export class EventLog {
  #events: BenchEvent[] = [];
  /** The newest first. */
  readonly #claims: Claim[] = [];
  readonly #dropped = new Set<Name>();

  constructor(private readonly warn: (message: string) => void) {}

  add(event: BenchEvent): void {
    (this.#claims.find((claim) => claim.fits(event))?.events ?? this.#events).push(event);
  }

  /** Keeps a log that nobody reads from growing for ever. */
  trim(): void {
    if (this.#events.length < MAX_EVENTS_IN_PLAY) return;
    for (const { e } of this.#events.splice(0, this.#events.length - MAX_EVENTS_IN_PLAY / 2)) this.#dropped.add(e);
  }

  takeAll(): BenchEvent[] {
    for (const name of this.#dropped) this.#warnOfDrops(name);
    return this.#events.splice(0).sort((a, b) => a.t - b.t);
  }

  take<N extends Name>(name: N, fits: (event: EventOf<N>) => boolean = () => true): EventOf<N>[] {
    this.#warnOfDrops(name);
    const taken: EventOf<N>[] = [];
    for (const event of this.#events.splice(0)) {
      if (is(event, name) && fits(event)) taken.push(event);
      else this.#events.push(event);
    }
    return taken;
  }

  find<N extends Name>(name: N, fits: (event: EventOf<N>) => boolean): EventOf<N> | undefined {
    return this.#events.find((event): event is EventOf<N> => is(event, name) && fits(event));
  }

  takeFirst<N extends Name>(name: N): EventOf<N> | undefined {
    this.#warnOfDrops(name);
    const index = this.#events.findIndex((event) => event.e === name);
    return index < 0 ? undefined : (this.#events.splice(index, 1)[0] as EventOf<N>);
  }

  /**
   * During `wait`, new events that fit go into its array and not into the log, so that no listener can take them.
   * Those that it leaves in the array join the log afterwards.
   */
  claiming<E extends BenchEvent, T>(fits: (event: BenchEvent) => event is E, wait: (events: E[]) => T): T {
    const claim = { fits, events: [] as E[] };
    this.#claims.unshift(claim);
    try {
      return wait(claim.events);
    } finally {
      this.#claims.shift();
      for (const event of claim.events) this.add(event);
    }
  }

  #warnOfDrops(name: Name): void {
    if (!this.#dropped.delete(name)) return;
    this.warn(`older ${name} events were dropped, since nothing took them while the simulator played`);
  }
}

export function is<N extends Name>(event: BenchEvent, name: N): event is EventOf<N> {
  return event.e === name;
}
