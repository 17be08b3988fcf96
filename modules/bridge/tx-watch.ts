// Notices a host that holds CTS high for good. The firmware has no clock, so it looks at TX at regular times.
import type { Alarm, Clock } from "../board.js";

const LOOK_MS = 250;
const STUCK_AFTER_LOOKS = 10000 / LOOK_MS;

export interface TxProgress {
  /** Bytes that have left since the start. */
  sent(): number;
  unsent(): number;
  /** The watch has stopped, because all output has left or TX is stuck. */
  watchEnded(): void;
}

export class TxWatch {
  private readonly tx: TxProgress;
  private readonly alarm: Alarm;
  private isWatching = false;
  private lastSent = 0;
  private stillLooks = 0;

  constructor(clock: Clock, tx: TxProgress) {
    this.tx = tx;
    this.alarm = clock.createAlarm(() => this.look());
  }

  /** Whether output has waited for 10 s in which no byte left. */
  isStuck(): boolean {
    return this.stillLooks >= STUCK_AFTER_LOOKS && this.tx.sent() === this.lastSent;
  }

  /** Called as output is queued. Returns whether the watch is running, which it need not be while TX is stuck. */
  start(): boolean {
    if (this.isWatching) return true;
    if (this.isStuck()) return false;
    this.isWatching = true;
    this.lastSent = this.tx.sent();
    this.stillLooks = 0;
    this.alarm.set(LOOK_MS);
    return true;
  }

  private look(): void {
    const sent = this.tx.sent();
    const isEmpty = this.tx.unsent() === 0;
    this.stillLooks = sent === this.lastSent && !isEmpty ? this.stillLooks + 1 : 0;
    this.lastSent = sent;
    this.isWatching = !isEmpty && this.stillLooks < STUCK_AFTER_LOOKS;
    if (this.isWatching) this.alarm.set(LOOK_MS);
    else this.tx.watchEnded();
  }
}
