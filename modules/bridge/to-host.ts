// All that leaves on the UART: the phone's data, replies and status lines, in the order in which they arose.
import { ATT_INSUFFICIENT_RESOURCES, ATT_SUCCESS } from "../ble/gatt.js";
import type { Alarm, Board, Uart, UartConfig } from "../board.js";
import { UART_QUEUE_BYTES, WRITE_LATER } from "../board.js";
import type { Traffic } from "../snapshot.js";
import { Tally } from "./tally.js";
import { wireMs } from "./timing.js";
import { TxWatch } from "./tx-watch.js";

/** Data may fill the queue this far. The rest is kept for replies and status lines, so that none is lost. */
const DATA_CAPACITY = UART_QUEUE_BYTES / 2;
/** Within the original's 0.5 to 1 ms. */
const BASE_LEAD_US = 600;
const MAX_FENCES = 16;
/** How long a restart waits for a host that holds CTS high. */
const GIVE_UP_MS = 2000;
/** A full queue lasts 80 ms even at 1 Mbaud, so looking for room more often than this gains nothing. */
const SHORTEST_RETRY_MS = 5;

/** Something to do once the output before it has left. */
interface Fence {
  action: () => void;
  /** Up to the next fence. */
  bytesAfter: number;
  leadUs: number;
}

export class ToHost {
  // XS finds a field by walking the object, so the busiest come first.
  /** No less than the queue holds, so that the board need only be asked when it seems full. */
  private queued = 0;
  /** Data is queued unchecked while `queued` stays within this. It is -1 while a fence or the watch must see it. */
  private plainUpTo = DATA_CAPACITY;
  private accepted = 0;
  private dataLeadUs = BASE_LEAD_US;
  private readonly uart: Uart;
  private lastFence: Fence | undefined = undefined;
  private finalAction: (() => void) | undefined = undefined;
  private lineBytes = 0;
  private flow = false;
  private baud = 0;
  private quiet = false;
  private holdsPhone = false;
  private readonly fences: Fence[] = [];
  private readonly giveUpCheck: Alarm;
  private readonly retry: Alarm;
  private readonly watch: TxWatch;
  readonly tally = new Tally();

  constructor({ uart, clock, radio }: Board) {
    this.uart = uart;
    this.giveUpCheck = clock.createAlarm(() => this.checkProgress());
    this.retry = clock.createAlarm(() => radio.resumeWrites());
    this.watch = new TxWatch(clock, {
      sent: () => this.accepted + this.lineBytes - uart.unsent(),
      unsent: () => uart.unsent(),
      watchEnded: () => (this.plainUpTo = -1),
    });
  }

  configure(leadMs: number, quiet: boolean, holdsPhone: boolean): void {
    this.dataLeadUs = BASE_LEAD_US + leadMs * 1000;
    this.quiet = quiet;
    this.holdsPhone = holdsPhone;
  }

  uartConfigured({ baud, flow }: UartConfig): void {
    this.baud = baud;
    this.flow = flow;
    if (this.uart.unsent() > 0) this.noteOutput(0, 0);
    else this.plainUpTo = -1;
  }

  /** Queues the phone's data, and returns what the radio's `written` should. Runs for every packet. */
  data(bytes: Uint8Array, length: number, acknowledged: boolean): number {
    if (this.queued + length > this.plainUpTo) return this.dataWithCare(bytes, length, acknowledged);
    this.accepted += length;
    this.queued = this.uart.write(bytes, length, this.dataLeadUs);
    return ATT_SUCCESS;
  }

  /** The host is awake and waiting, so a reply does not wait for CDL. */
  reply(text: string): void {
    this.line(text, BASE_LEAD_US);
  }

  status(text: string): void {
    if (!this.quiet) this.announce(text);
  }

  /** A status line that `QUIET` does not silence. */
  announce(text: string): void {
    this.line(text, this.dataLeadUs);
  }

  /** Runs `action` after the last stop bit of all output so far, and before any later output. */
  afterOutput(action: () => void): void {
    if (this.lastFence && this.fences.length >= MAX_FENCES && action !== this.finalAction) {
      // Only a flood of UART settings gets here, and the newest replaces the others.
      this.lastFence.action = action;
      return;
    }
    this.lastFence = { action, bytesAfter: 0, leadUs: BASE_LEAD_US };
    this.plainUpTo = -1;
    if (this.fences.push(this.lastFence) === 1) this.uart.fence(0);
  }

  /** As `afterOutput`, for an `action` that ends the firmware. It gives up on output that does not move. */
  finish(action: () => void): void {
    this.finalAction = action;
    this.afterOutput(action);
    this.queued = this.uart.unsent();
    this.giveUpCheck.set(GIVE_UP_MS);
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

  /** A write that does not fit waits for room if it may. Otherwise it is refused, or loses its newest bytes. */
  private dataWithCare(bytes: Uint8Array, length: number, acknowledged: boolean): number {
    const room = DATA_CAPACITY - this.uart.unsent();
    let kept = length;
    if (length > room && length > 0) {
      if ((acknowledged || this.holdsPhone) && !this.isHostStuck()) {
        this.retry.set(Math.max(SHORTEST_RETRY_MS, wireMs(length - room, this.baud)));
        return WRITE_LATER;
      }
      if (acknowledged) return ATT_INSUFFICIENT_RESOURCES;
      kept = Math.max(0, room);
      this.tally.discard("overflow", length - kept);
    }
    if (kept > 0) {
      this.accepted += kept;
      this.queued = this.uart.write(bytes, kept, this.dataLeadUs);
      this.noteOutput(kept, this.dataLeadUs);
    }
    return ATT_SUCCESS;
  }

  /** TX may have moved a little since it was stuck, and then the watch begins again. */
  private isHostStuck(): boolean {
    return this.flow && !this.watch.start();
  }

  private line(text: string, leadUs: number): void {
    if (this.finalAction) return;
    const line = `AT:${text}\r\n`;
    const queued = this.uart.writeText(line, leadUs);
    if (queued === 0) return;
    const { length } = line;
    this.queued = queued;
    this.lineBytes += length;
    if (this.plainUpTo < 0) this.noteOutput(length, leadUs);
  }

  /** Tells the watch and the last fence of new output. Only with flow control can TX be stuck. */
  private noteOutput(length: number, leadUs: number): void {
    const fence = this.lastFence;
    this.plainUpTo = this.isHostStuck() || fence ? -1 : DATA_CAPACITY;
    if (fence === undefined || length === 0) return;
    if (fence.bytesAfter === 0) fence.leadUs = leadUs;
    fence.bytesAfter += length;
  }

  private checkProgress(): void {
    const unsent = this.uart.unsent();
    if (unsent === this.queued) return this.finalAction?.();
    this.queued = unsent;
    this.giveUpCheck.set(GIVE_UP_MS);
  }
}
