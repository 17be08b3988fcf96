import type { Advertisement } from "../base/advertisement.js";
import { UserError } from "../base/errors.js";
import type { Timer, VirtualClock } from "../base/clock.js";
import type { Observers } from "../base/events.js";
import { parseAddress } from "../security/addresses.js";
import { Link, type Central, type LinkOffer, type Peripheral } from "./air-link.js";

/** From the start of advertising until a phone can have answered its first packets. */
const FIRST_EVENT_US = 2000;
/** The mean of the random delay that Bluetooth adds to each advertising interval. */
const ADVERTISING_DELAY_US = 5000;
const NO_ADDRESS = new Uint8Array(7);

export interface Advertiser {
  describe(): Advertisement;
  /** Calls `join` with its end of the new link. */
  accept(join: (peripheral: Peripheral) => Link): void;
}

/** What lies between the module and one central at a time: advertising, connecting, interference. */
export class Air {
  link: Link | undefined;
  /** How strongly the module hears the phone, in dBm. */
  rssi = -60;
  #advertising: { advertiser: Advertiser; since: number } | undefined;
  #initiator: { central: Central; offer: LinkOffer } | undefined;
  #stalledUntil = 0;
  readonly #connectTimer: Timer;

  constructor(
    readonly clock: VirtualClock,
    readonly observers: Observers,
  ) {
    this.#connectTimer = clock.timer(() => this.#startLink());
  }

  get stalled(): boolean {
    return this.clock.now < this.#stalledUntil;
  }

  /** The central that waits to connect. */
  get connecting(): Central | undefined {
    return this.#initiator?.central;
  }

  /** When a central next hears the module advertise, or Infinity. */
  get nextAdvertisingEvent(): number {
    if (!this.#advertising) return Infinity;
    const { advertiser, since } = this.#advertising;
    const period = advertiser.describe().intervalUs + ADVERTISING_DELAY_US;
    // In whole microseconds: with fractions, rounding could return the present event as the next.
    const first = Math.ceil(since) + FIRST_EVENT_US;
    const from = Math.max(this.clock.now, this.#stalledUntil);
    return from < first ? first : first + (Math.floor((from - first) / period) + 1) * period;
  }

  advertise(advertiser: Advertiser | undefined): void {
    this.#advertising = advertiser && { advertiser, since: this.clock.now };
    this.observers.emit({ t: this.clock.now, e: "advertising", advertisement: this.scan() });
    this.#plan();
  }

  scan(): Advertisement | null {
    return this.#advertising?.advertiser.describe() ?? null;
  }

  demandFree(): void {
    if (this.link?.ending)
      throw new UserError("a phone is already connected, though its link is ending: let time run first");
    if (this.link || this.#initiator) throw new UserError("a phone is already connected or connecting");
  }

  /** Connects at the next advertising event, whenever that is. */
  connect(central: Central, offer: LinkOffer): void {
    this.demandFree();
    this.#initiator = { central, offer };
    this.#plan();
  }

  /** For a central that has already heard the module advertise, on the real air. */
  connectAtOnce(central: Central, offer: LinkOffer): void {
    this.connect(central, offer);
    this.#connectTimer.after(0);
  }

  cancelConnect(): void {
    this.#initiator = undefined;
    this.#plan();
  }

  stall(us: number): void {
    this.link?.events.wake();
    this.#stalledUntil = Math.max(this.#stalledUntil, this.clock.now + us);
    this.#plan();
  }

  #plan(): void {
    this.#connectTimer.at(this.#initiator ? this.nextAdvertisingEvent : Infinity);
  }

  #startLink(): void {
    if (!this.#advertising || !this.#initiator) return;
    const { advertiser } = this.#advertising;
    const { central, offer } = this.#initiator;
    this.#advertising = this.#initiator = undefined;
    const { address, addressType } = advertiser.describe();
    const addresses = {
      phone: offer.address ?? NO_ADDRESS,
      module: offer.moduleAddress ?? parseAddress(address, addressType),
    };
    advertiser.accept((peripheral) => (this.link = new Link(this, central, peripheral, offer, addresses)));
    this.observers.emit({ t: this.clock.now, e: "connected", intervalUs: offer.intervalUs });
    if (this.link) central.connected(this.link);
  }
}
