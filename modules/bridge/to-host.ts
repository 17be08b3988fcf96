// All that leaves on the UART: the phone's data, replies and status lines, in the order in which they arose.
import type { Alarm, Board, Uart } from "../board.js";
import { UART_QUEUE_BYTES } from "../board.js";
import { bytesOf } from "../bytes.js";
import type { Traffic } from "../snapshot.js";
import { Tally } from "./tally.js";

/** Data may fill the queue this far. The rest is kept for lines, which a full buffer must not cost. */
const DATA_CAPACITY = UART_QUEUE_BYTES / 2;
/** Within the original's 0.5 to 1 ms. */
const BASE_LEAD_US = 600;
const MAX_FENCES = 16;
/** How long a restart waits for a host that holds CTS high. */
const STUCK_MS = 2000;

/** Something to do once the output before it has left. */
interface Fence {
  action: () => void;
  /** Up to the next fence. */
  bytesAfter: number;
  leadUs: number;
}

export class ToHost {
  /** No less than the queue holds, so that the board need only be asked when it seems full. */
  private queued = 0;
  private accepted = 0;
  private dataLeadUs = BASE_LEAD_US;
  private lastFence: Fence | undefined = undefined;
  private readonly uart: Uart;
  private readonly fences: Fence[] = [];
  private readonly stuckCheck: Alarm;
  private finalAction: (() => void) | undefined = undefined;
  private quiet = false;
  readonly tally = new Tally();

  constructor(board: Board) {
    this.uart = board.uart;
    this.stuckCheck = board.clock.createAlarm(() => this.checkProgress());
  }

  configure(leadMs: number, quiet: boolean): void {
    this.dataLeadUs = BASE_LEAD_US + leadMs * 1000;
    this.quiet = quiet;
  }

  /** Queues the phone's data. What does not fit is discarded, unless `allOrNothing`: then it returns false. */
  data(bytes: Uint8Array, length: number, allOrNothing: boolean): boolean {
    let kept = length;
    if (this.queued + length > DATA_CAPACITY) {
      kept = Math.max(0, Math.min(length, DATA_CAPACITY - this.uart.unsent()));
      if (kept < length && allOrNothing) return false;
      this.tally.discard("overflow", length - kept);
    }
    this.accepted += kept;
    if (kept > 0) this.write(bytes, kept, this.dataLeadUs);
    return true;
  }

  /** The host is awake and waiting, so a reply does not wait for CDL. */
  reply(text: string): void {
    this.line(text, BASE_LEAD_US);
  }

  status(text: string): void {
    if (!this.quiet) this.line(text, this.dataLeadUs);
  }

  /** Runs `action` after the last stop bit of all output so far, and before any later output. */
  afterOutput(action: () => void): void {
    if (this.lastFence && this.fences.length >= MAX_FENCES && action !== this.finalAction) {
      // Only a flood of UART settings gets here, and the newest replaces the others.
      this.lastFence.action = action;
      return;
    }
    this.lastFence = { action, bytesAfter: 0, leadUs: BASE_LEAD_US };
    if (this.fences.push(this.lastFence) === 1) this.uart.fence(0);
  }

  /** As `afterOutput`, for an `action` that ends the firmware. It gives up on output that does not move. */
  finish(action: () => void): void {
    this.finalAction = action;
    this.afterOutput(action);
    this.queued = this.uart.unsent();
    this.stuckCheck.set(STUCK_MS);
  }

  fenceReached(): void {
    const { action, leadUs } = this.fences.shift() as Fence;
    action();
    if (action === this.finalAction) return;
    if (this.fences.length > 0) this.uart.fence(this.fences.reduce((sum, fence) => sum + fence.bytesAfter, 0));
    else this.lastFence = undefined;
    this.uart.resume(leadUs);
  }

  traffic(): Traffic {
    const discarded = { ...this.tally.byReason };
    return { passed: this.accepted, discarded, waiting: this.uart.unsent(), capacity: DATA_CAPACITY };
  }

  private line(text: string, leadUs: number): void {
    const bytes = bytesOf(`AT:${text}\r\n`);
    const fits = this.uart.unsent() + bytes.length <= UART_QUEUE_BYTES;
    if (fits && !this.finalAction) this.write(bytes, bytes.length, leadUs);
  }

  private write(bytes: Uint8Array, length: number, leadUs: number): void {
    this.queued = this.uart.write(bytes, length, leadUs);
    const fence = this.lastFence;
    if (fence === undefined) return;
    if (fence.bytesAfter === 0) fence.leadUs = leadUs;
    fence.bytesAfter += length;
  }

  private checkProgress(): void {
    const unsent = this.uart.unsent();
    if (unsent === this.queued) return this.finalAction?.();
    this.queued = unsent;
    this.stuckCheck.set(STUCK_MS);
  }
}
