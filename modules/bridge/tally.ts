import type { DiscardReason } from "../snapshot.js";

/** Counts the data bytes that one direction discarded. */
export class Tally {
  total = 0;
  readonly byReason: Partial<Record<DiscardReason, number>> = {};

  discard(reason: DiscardReason, count: number): void {
    if (count === 0) return;
    this.total += count;
    this.byReason[reason] = (this.byReason[reason] ?? 0) + count;
  }
}
