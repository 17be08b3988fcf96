import { ByteTiming } from "./byte-timing.js";
import type { Timer, VirtualClock } from "../base/clock.js";
import type { LossReason, Observers } from "../base/events.js";
import { Queue } from "../base/queue.js";

/** How many bytes are handed over at once when the receiver needs them no sooner. */
export const DEFAULT_BATCH_BYTES = 64;

export interface LineReceiver {
  /** Bytes that came back to back, from the first start bit at `start` to the last stop bit at `end`. */
  receive(bytes: Uint8Array, baud: number, start: number, end: number): void;
  /** How many more bytes may arrive before it has to act. */
  batchSize(baud: number): number;
  /** When the byte on the wire will end: Infinity if there is none. */
  expect(time: number): void;
}

interface Run {
  readonly bytes: Uint8Array;
  readonly baud: number;
  readonly flow: boolean;
  sent: number;
}

/**
 * The host's transmitter. No timer rings for each byte: bytes are handed over in batches, when the receiver has to
 * act. So call `settle` before any change that affects them, such as a pin's level or the baud rate.
 */
export class HostLine {
  /** Bytes that have not ended yet. */
  queued = 0;
  readonly lost: Record<LossReason, number> = { off: 0, wakeup: 0, baud: 0, overrun: 0 };
  receiver: LineReceiver | undefined;
  readonly #runs = new Queue<Run>();
  /** Set while a byte is on the wire. */
  #timing: ByteTiming | undefined;
  #rtsHigh = false;
  readonly #timer: Timer;

  constructor(
    private readonly clock: VirtualClock,
    private readonly observers: Observers,
  ) {
    this.#timer = clock.timer(() => this.settle());
  }

  /** Keeps `bytes`, without a copy. */
  send(bytes: Uint8Array, baud: number, flow: boolean): void {
    if (!bytes.length) return;
    this.#runs.push({ bytes, baud, flow, sent: 0 });
    this.queued += bytes.length;
    this.settle();
  }

  /** Drops the bytes that have not begun, and returns their number. */
  discard(): number {
    this.settle();
    const [before, run] = [this.queued, this.#timing && this.#runs.first];
    this.#runs.clear();
    if (run) this.#runs.push({ ...run, bytes: run.bytes.subarray(0, run.sent + 1) });
    this.queued = run ? 1 : 0;
    this.settle();
    if (before && !run) this.observers.emit({ t: this.clock.now, e: "sent" });
    return before - this.queued;
  }

  setRts(high: boolean): void {
    this.settle();
    this.#rtsHigh = high;
    this.settle();
  }

  lose(count: number, reason: LossReason, baud: number): void {
    if (!count) return;
    this.lost[reason] += count;
    this.observers.emit({ t: this.clock.now, e: "lost", count, reason, baud });
  }

  /** Hands over the bytes that have ended, and sets the timer for the next batch. */
  settle(): void {
    this.#handOver();
    const run = this.#runs.first;
    if (run && !this.#held(run)) this.#timing ??= new ByteTiming(this.clock.now, run.baud);
    if (run && this.#timing) {
      const batchSize = this.receiver?.batchSize(run.baud) ?? DEFAULT_BATCH_BYTES;
      this.#timer.at(this.#timing.endOf(Math.min(this.#sendable(run), batchSize)));
    } else this.#timer.cancel();
    this.receiver?.expect(this.#timing?.endOf(1) ?? Infinity);
  }

  #held(run: Run): boolean {
    return run.flow && this.#rtsHigh;
  }

  /** A host that is held still finishes the byte that it has begun. */
  #sendable(run: Run): number {
    return this.#held(run) ? 1 : run.bytes.length - run.sent;
  }

  #handOver(): void {
    const run = this.#runs.first;
    const timing = this.#timing;
    if (!run || !timing) return;
    const start = timing.endOf(0);
    const count = timing.take(this.clock.now, this.#sendable(run));
    if (!count) return;

    const bytes = run.bytes.subarray(run.sent, run.sent + count);
    run.sent += count;
    this.queued -= count;
    const last = this.queued === 0;
    if (run.sent === run.bytes.length) this.#runs.shift();
    if (run.sent === run.bytes.length || this.#held(run)) this.#timing = undefined;

    this.observers.emit({ t: start, e: "rx", bytes, baud: run.baud });
    if (this.receiver) this.receiver.receive(bytes, run.baud, start, timing.endOf(0));
    else this.lose(count, "off", run.baud);
    if (last) this.observers.emit({ t: this.clock.now, e: "sent" });
  }
}
