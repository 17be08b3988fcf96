import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { Observation } from "../../../hosts/desktop/base/events.js";
import { DEFAULT_OFFER, type VirtualPhone } from "../../../hosts/desktop/phone/phone.js";
import { DEFAULT_PAIRING } from "../../../hosts/desktop/phone/phone-security.js";
import { Reason } from "../../../hosts/desktop/security/smp.js";

/** What a phone's system does for its apps: it uses its bond when a module demands that, and pairs when allowed to. */
export class AppSecurity {
  /** Whether it pairs without being told to. */
  unattended = false;
  /** Typed whenever the phone asks, until it proves wrong. */
  #fixedPasskey: string | undefined;
  #triedBond = false;
  #triedPairing = false;

  constructor(private readonly phone: VirtualPhone) {}

  pair(): void {
    this.phone.pair(DEFAULT_PAIRING);
    this.#triedPairing = true;
  }

  /** Types it if the phone is asking, and otherwise keeps it for each later pairing. */
  passkey(digits: string): void {
    if (!/^\d{6}$/.test(digits)) throw new UserError("a passkey is 6 digits");
    if (this.phone.wantsPasskey) this.phone.passkey(digits);
    else this.#fixedPasskey = digits;
  }

  forget(): void {
    if (!this.phone.hasBond()) throw new UserError("the phone has no bond");
    this.phone.forget(DEFAULT_OFFER.phone);
  }

  /** Whether the phone asks for a passkey that only the user can give. */
  get needsPasskey(): boolean {
    return this.phone.wantsPasskey && this.#fixedPasskey === undefined;
  }

  /** Whether it has nothing left to try on this link. */
  get needsUser(): boolean {
    return !this.phone.securing && !this.#mayEncrypt && !this.#mayPair;
  }

  /** Takes the next step on a link. `demanded` says that the module has refused something for want of security. */
  step(demanded: boolean): void {
    const { phone } = this;
    if (phone.wantsPasskey && this.#fixedPasskey !== undefined) phone.passkey(this.#fixedPasskey);
    if (!demanded || phone.securing) return;
    if (this.#mayEncrypt) {
      this.#triedBond = true;
      phone.encrypt();
    } else if (this.#mayPair) this.pair();
  }

  observe(event: Observation): void {
    if (event.e === "connected") this.#triedBond = this.#triedPairing = false;
    // Each wrong try makes the module refuse for longer.
    if (event.e === "paired" && event.status === Reason.confirmValue) this.#fixedPasskey = undefined;
  }

  get #mayEncrypt(): boolean {
    return this.phone.hasBond() && !this.#triedBond && !this.#triedPairing;
  }

  get #mayPair(): boolean {
    return this.unattended && !this.#triedPairing;
  }
}
