// Asks the phone for connection parameters. A refusal never ends the link.
import type { Alarm, Board, ConnectionParameters, Radio } from "../board.js";

const MAX_TRIES = 3;
const RETRY_MS = 10000;

export class Negotiation {
  private readonly radio: Radio;
  private readonly alarm: Alarm;
  private wanted: ConnectionParameters | undefined = undefined;
  private fallback: ConnectionParameters | undefined = undefined;
  private tries = 0;
  private interval = 0;
  private latency = 0;
  private timeout = 0;

  constructor(board: Board) {
    this.radio = board.radio;
    this.alarm = board.clock.createAlarm(() => this.ask());
  }

  intervalMs(): number {
    return (this.interval * 5 + 3) >> 2;
  }

  /** Later tries ask for `fallback`. */
  start(wanted: ConnectionParameters, delayMs: number, fallback: ConnectionParameters = wanted): void {
    this.wanted = wanted;
    this.fallback = fallback;
    this.tries = 0;
    if (delayMs > 0) this.alarm.set(delayMs);
    else this.ask();
  }

  stop(): void {
    this.alarm.cancel();
  }

  update(interval: number, latency: number, timeout: number): void {
    this.interval = interval;
    this.latency = latency;
    this.timeout = timeout;
  }

  private ask(): void {
    const { wanted, fallback, interval } = this;
    if (!wanted || !fallback) return;
    const isMet =
      interval >= wanted.minInterval &&
      interval <= wanted.maxInterval &&
      this.latency === wanted.latency &&
      this.timeout === wanted.timeout;
    if (isMet && this.tries > 0) return;
    this.radio.requestParameters(this.tries === 0 ? wanted : fallback);
    if (++this.tries < MAX_TRIES) this.alarm.set(RETRY_MS);
  }
}
