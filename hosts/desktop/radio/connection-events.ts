import { TimerGroup, type Timer, type VirtualClock } from "../base/clock.js";
import { DEFAULT_DATA_LENGTH, Lane, type Parcel } from "./lane.js";

const FIRST_EVENT_US = 2500;
const PACKET_GAP_US = 150;
/** The message integrity check, on every encrypted packet that is not empty. */
const MIC_BYTES = 4;
/** An event ends at least this long before the next. */
const EVENT_MARGIN_US = 300;

export interface Conditions {
  /** Whether no packet gets through now. */
  stalled(): boolean;
  /** Whether the module's radio skips this event, for a flash erase. That does not count towards the timeout. */
  paused(): boolean;
  /** Whether the module takes another frame. */
  accepting(): boolean;
  phoneAccepting(): boolean;
  /** 0 for no limit. */
  notificationsPerEvent(): number;
  eventEnded(): void;
  timedOut(): void;
}

/** The timing of a link: its events, their exchanges, and supervision. An idle link sets no timer. */
export class ConnectionEvents {
  readonly toPhone = new Lane();
  readonly toModule = new Lane();
  latency = 0;
  dataLength = DEFAULT_DATA_LENGTH;
  phy: 1 | 2 = 1;
  encrypted = false;
  /** The number of the event under way, or of the last. */
  #event = -1;
  /** The start of the event under way, or of the next. */
  #anchor: number;
  #lastHeardAt: number;
  #idle = false;
  #exchanges = 0;
  #notifications = 0;
  #parcelToModule: Parcel | undefined;
  #parcelToPhone: Parcel | undefined;
  #bytesToModule = 0;
  #bytesToPhone = 0;
  #instants: { event: number; action: () => void }[] = [];
  readonly #timers: TimerGroup;
  readonly #begin: Timer;
  readonly #next: Timer;
  readonly #crossed: Timer;
  readonly #supervision: Timer;

  constructor(
    private readonly clock: VirtualClock,
    private readonly conditions: Conditions,
    public intervalUs: number,
    public timeoutUs: number,
    private readonly packetsPerEvent: number,
  ) {
    this.#timers = new TimerGroup(clock);
    this.#begin = this.#timers.timer(() => this.#beginEvent());
    this.#next = this.#timers.timer(() => this.#beginExchange());
    this.#crossed = this.#timers.timer(() => this.#endExchange());
    this.#supervision = this.#timers.timer(() => conditions.timedOut());
    this.#lastHeardAt = clock.now;
    this.#anchor = clock.now + FIRST_EVENT_US;
    this.#begin.at(this.#anchor);
  }

  /** Returns the number of the event under way, or of the last. Called before anything that ends an idle spell. */
  wake(): number {
    if (!this.#idle) return this.#event;
    this.#idle = false;
    const passed = Math.floor((this.clock.now - this.#anchor) / this.intervalUs) + 1;
    if (passed > 0) {
      this.#event += passed;
      this.#anchor += passed * this.intervalUs;
      this.#lastHeardAt = this.#anchor - this.intervalUs;
    }
    this.#begin.at(this.#anchor);
    return this.#event;
  }

  /** Acts at the start of an event, `events` from now. */
  after(events: number, action: () => void): void {
    this.#instants.push({ event: this.wake() + events, action });
  }

  stop(): void {
    this.#idle = false;
    this.#timers.cancel();
    this.toPhone.clear();
    this.toModule.clear();
  }

  #beginEvent(): void {
    this.#event++;
    this.#exchanges = this.#notifications = 0;
    // Set first, so that an action that ends the link cancels it.
    this.#next.after(0);
    if (!this.#instants.length) return;
    const due = this.#instants.filter(({ event }) => event <= this.#event);
    this.#instants = this.#instants.filter(({ event }) => event > this.#event);
    for (const { action } of due) action();
  }

  readonly #moduleTakes = (): boolean => this.conditions.accepting();

  readonly #phoneTakes = ({ notification }: Parcel): boolean =>
    this.conditions.phoneAccepting() &&
    (!notification || this.#notifications < (this.conditions.notificationsPerEvent() || Infinity));

  #beginExchange(): void {
    const { now } = this.clock;
    if (this.#exchanges === this.packetsPerEvent) return this.#endEvent();
    if (this.conditions.stalled()) {
      this.#supervision.at(this.#lastHeardAt + this.timeoutUs);
      return this.#endEvent();
    }
    if (this.conditions.paused()) {
      this.#hear();
      return this.#endEvent();
    }
    this.#parcelToModule = this.toModule.next(this.#event, this.#moduleTakes);
    this.#parcelToPhone = this.toPhone.next(this.#event, this.#phoneTakes);
    this.#bytesToModule = Math.min(this.#parcelToModule?.size ?? 0, this.dataLength);
    this.#bytesToPhone = Math.min(this.#parcelToPhone?.size ?? 0, this.dataLength);
    const end = now + this.#airUs(this.#bytesToModule) + PACKET_GAP_US + this.#airUs(this.#bytesToPhone);
    const fits = end + PACKET_GAP_US <= this.#anchor + this.intervalUs - EVENT_MARGIN_US;
    if (this.#exchanges && !(fits && (this.#parcelToModule || this.#parcelToPhone))) return this.#endEvent();
    this.#crossed.at(end);
  }

  #endExchange(): void {
    this.#hear();
    this.#exchanges++;
    this.#next.after(PACKET_GAP_US);
    this.toPhone.acknowledge();
    this.toModule.advance(this.#parcelToModule, this.#bytesToModule);
    if (this.toPhone.advance(this.#parcelToPhone, this.#bytesToPhone) && this.#parcelToPhone?.notification)
      this.#notifications++;
  }

  #endEvent(): void {
    this.#anchor += this.intervalUs;
    this.#idle = this.toPhone.empty && this.toModule.empty && !this.#instants.length;
    this.#idle &&= this.#supervision.time === Infinity && !this.conditions.stalled();
    if (!this.#idle) this.#begin.at(this.#anchor);
    this.conditions.eventEnded();
  }

  #hear(): void {
    this.#lastHeardAt = this.clock.now;
    this.#supervision.cancel();
  }

  /** Preamble, access address, header, payload, integrity check and CRC. */
  #airUs(payload: number): number {
    const bytes = payload && this.encrypted ? payload + MIC_BYTES : payload;
    return this.phy === 1 ? (bytes + 10) * 8 : (bytes + 11) * 4;
  }
}
