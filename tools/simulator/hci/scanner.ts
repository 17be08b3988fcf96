import type { Advertisement } from "../../../hosts/desktop/base/advertisement.js";
import type { Air } from "../../../hosts/desktop/radio/air.js";
import type { Central, LinkOffer } from "../../../hosts/desktop/radio/air-link.js";
import type { Timer } from "../../../hosts/desktop/base/clock.js";
import { advertisingReport, demand, peerBytes, Status } from "../../bluetooth/hci-packets.js";

export const ACCEPT_LIST_SIZE = 8;

export interface Initiation {
  /** The address type and the address, in hex. Undefined for any in the accept list. */
  readonly target: string | undefined;
  readonly offer: LinkOffer;
  readonly central: Central;
}

/** Reports the advertisements that the controller hears, and connects to the device that the host asked for. */
export class Scanner {
  active = false;
  onlyAccepted = false;
  ownAddressType = 0;
  /** The advertiser that the initiation is aimed at. */
  found: Advertisement | undefined;
  #scan: { filterDuplicates: boolean; reported: string } | undefined;
  #initiation: Initiation | undefined;
  readonly #acceptList = new Set<string>();
  readonly #heard: Timer;
  readonly #changed: Timer;
  readonly #stopObserving: () => void;

  constructor(
    private readonly air: Air,
    private readonly emit: (event: Uint8Array) => void,
  ) {
    this.#heard = air.clock.timer(() => this.#hear());
    this.#changed = air.clock.timer(() => this.#plan());
    this.#stopObserving = air.observers.add(({ e }) => e === "advertising" && this.#changed.after(0));
  }

  get scanning(): boolean {
    return this.#scan !== undefined;
  }

  get initiating(): boolean {
    return this.#initiation !== undefined;
  }

  scan(on: boolean, filterDuplicates: boolean): void {
    this.#scan = on ? { filterDuplicates, reported: "" } : undefined;
    this.#plan();
  }

  /** Starts to connect, or with `undefined` stops. */
  initiate(initiation: Initiation | undefined): void {
    if (this.#waiting) this.air.cancelConnect();
    this.#initiation = initiation;
    this.#plan();
  }

  /** The list, for a change, which is not allowed while it is in use. */
  acceptList(): Set<string> {
    const inUse = (this.#scan && this.onlyAccepted) || (this.#initiation && !this.#initiation.target);
    demand(!inUse, Status.disallowed);
    return this.#acceptList;
  }

  close(): void {
    this.#scan = undefined;
    this.initiate(undefined);
    this.#changed.cancel();
    this.#stopObserving();
  }

  get #waiting(): boolean {
    return this.#initiation !== undefined && this.air.connecting === this.#initiation.central;
  }

  #hear(): void {
    const heard = this.air.scan();
    if (heard && !this.air.stalled) this.#report(heard);
    this.#plan();
  }

  #report(heard: Advertisement): void {
    const scan = this.#scan;
    const peer = peerBytes(heard).toString("hex");
    if (!scan || (this.onlyAccepted && !this.#acceptList.has(peer))) return;
    if (scan.filterDuplicates && scan.reported === peer) return;
    scan.reported = peer;
    this.emit(advertisingReport(heard));
    if (this.active) this.emit(advertisingReport(heard, "scanResponse"));
  }

  #plan(): void {
    const { air } = this;
    const initiation = this.#initiation;
    // Set first, so that a scan hears the event at which the link is made.
    this.#heard.at(this.#scan || initiation ? air.nextAdvertisingEvent : Infinity);
    if (!initiation) return;

    const advertiser = air.scan();
    const peer = advertiser ? peerBytes(advertiser).toString("hex") : "";
    if (advertiser && (initiation.target ? initiation.target === peer : this.#acceptList.has(peer))) {
      this.found = advertiser;
      if (!air.link && !air.connecting) air.connect(initiation.central, initiation.offer);
    } else if (this.#waiting) air.cancelConnect();
  }
}
