import type { EndedBy } from "../../../hosts/desktop/base/events.js";
import type { BenchEvent, EventOf } from "../../../hosts/desktop/index.js";
import type { World } from "../../../hosts/desktop/world.js";
import { inNextTask, type Attachment } from "../attachment.js";
import { Failure } from "./failure.js";

/** `app` is the binding's own user, and `close` the simulator's. */
export type Ending = EndedBy | "app" | "close";

/** The events of one link, each in a task of its own. When the link ends, so does all that waits for them. */
export class LinkEvents {
  ending: Ending | undefined;
  onEnd: (ending: Ending) => void = () => {};
  readonly #link: unknown;
  readonly #stops = new Set<() => void>();

  constructor(private readonly attachment: Attachment) {
    this.#link = attachment.sim.drive(({ air }) => air.link);
    this.on("disconnected", ({ by }) => this.end(by));
    this.#stops.add(attachment.sim.on("close", () => this.end("close")));
  }

  /** Drives the world only while the link is there to be used: news of its end may still be on the way. */
  whileUp<T>(action: (world: World) => T): T | undefined {
    if (this.ending) return undefined;
    return this.attachment.sim.drive((world) =>
      world.air.link === this.#link && world.phone.state === "connected" ? action(world) : undefined,
    );
  }

  on<Name extends BenchEvent["e"]>(name: Name, listener: (event: EventOf<Name>) => void): () => void {
    const stop = this.attachment.sim.on(name, (event) =>
      inNextTask(() => this.#stops.has(stop) && listener(event as EventOf<Name>)),
    );
    this.#stops.add(stop);
    return () => {
      this.#stops.delete(stop);
      stop();
    };
  }

  /** Makes a request, and waits for the first event of that name that fits. */
  answer<Name extends BenchEvent["e"]>(
    name: Name,
    request: (world: World) => void,
    fits: (event: EventOf<Name>) => boolean = () => true,
  ): Promise<EventOf<Name>> {
    return this.wait((done) => {
      // Before listening, so that a request that throws leaves no listener. Its answer takes virtual time.
      this.whileUp(request);
      return this.on(name, (event) => fits(event) && done(event));
    });
  }

  sleep(us: number): Promise<void> {
    return this.wait((done) => this.attachment.after(us, () => inNextTask(done)));
  }

  /** `begin` returns what undoes it, and calls back only later. */
  wait<T>(begin: (done: (result: T) => void, fail: (error: unknown) => void) => () => void): Promise<T> {
    return new Promise((resolve, reject) => {
      const ended = (): void => finish(() => reject(new Failure("ended", "the link has ended")));
      if (this.ending) throw new Failure("ended", "the link has ended");
      const finish = (settle: () => void): void => {
        this.#stops.delete(ended);
        undo();
        settle();
      };
      const undo = begin(
        (result) => finish(() => resolve(result)),
        (error) => finish(() => reject(error)),
      );
      this.#stops.add(ended);
      this.attachment.expectTime();
    });
  }

  end(ending: Ending): void {
    if (this.ending) return;
    this.ending = ending;
    for (const stop of [...this.#stops]) stop();
    this.#stops.clear();
    this.onEnd(ending);
  }
}
