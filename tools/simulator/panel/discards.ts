import type { Explanation } from "../session/discards.js";
import type { Discard } from "./protocol.js";

/** A cause may name a baud rate, so there is no end to the possible causes, and the list needs a limit. */
const MAX_CAUSES = 12;

/** What the console reports as discarded, summed by cause. */
export class DiscardList {
  /** The latest first. */
  causes: readonly Discard[] = [];

  add(t: number, count: number, whose: string, { why, remedy }: Explanation): void {
    const earlier = this.causes.find((cause) => cause.whose === whose && cause.why === why);
    const latest = { whose, why, remedy, count: count + (earlier?.count ?? 0), t };
    this.causes = [latest, ...this.causes.filter((cause) => cause !== earlier)].slice(0, MAX_CAUSES);
  }

  clear(): void {
    this.causes = [];
  }
}
