// Takes one link from open to secured, by pairing or by a bond, and keeps that phone's subscriptions with its bond.
import type {
  Alarm,
  Board,
  BondKeys,
  PairingRequest,
  PairingTerms,
  SecurityLevel,
  SecurityListener,
} from "../board.js";
import type { Settings } from "../settings/settings.js";
import type { Done } from "../storage/flash.js";
import type { Bond } from "./bond-record.js";
import { Bonds } from "./bonds.js";
import { Pairing } from "./pairing.js";

const SECURE_WITHIN_MS = 60000;

/** What security needs of the link that it guards. */
export interface GuardedLink {
  /** A bit for each characteristic's id. */
  readonly subscriptions: number;
  /** The bits that today's table has. */
  readonly subscribable: number;
  secure(): void;
  restoreSubscriptions(ids: number): void;
  endAfterData(): void;
  endAfterAnswer(): void;
}

export interface SecurityContext {
  settings(): Settings;
  secured(level: SecurityLevel): void;
  showPasskey(digits: string): void;
}

export class Security implements SecurityListener {
  level: SecurityLevel = 0;
  readonly required: SecurityLevel;
  readonly bonds: Bonds;
  private isSecured = false;
  /** The bonds were forgotten during this link, so a pairing or key from before must not secure it or leave a bond. */
  private isDisowned = false;
  /** The bond whose key was last handed to the radio. It counts only once the phone has proved that it has that key. */
  private offered: Bond | undefined = undefined;
  private bond: Bond | undefined = undefined;
  private readonly link: GuardedLink;
  private readonly context: SecurityContext;
  private readonly pairing: Pairing;
  private readonly deadline: Alarm;

  constructor(board: Board, link: GuardedLink, context: SecurityContext) {
    this.required = Number(context.settings().SEC) as SecurityLevel;
    this.link = link;
    this.context = context;
    this.bonds = new Bonds(board);
    this.pairing = new Pairing(board.clock, this.required);
    this.deadline = board.clock.createAlarm(() => link.endAfterData());
  }

  connected(): void {
    this.isSecured = this.required === 0;
    if (this.isSecured) this.link.secure();
    else this.deadline.set(SECURE_WITHIN_MS);
  }

  disconnected(): void {
    this.level = 0;
    this.isDisowned = false;
    this.offered = this.bond = undefined;
    this.deadline.cancel();
    // A restart may follow.
    if (this.required > 0) this.bonds.store();
  }

  /** Ends a link that is encrypted, or is about to be with a key that the radio already has. */
  forgetBonds(done: Done): void {
    this.bonds.forgetAll((forgotten) => {
      done(forgotten);
      if (!forgotten || (this.level === 0 && !this.offered)) return;
      this.disownLink();
      this.link.endAfterData();
    });
  }

  disownLink(): void {
    this.isDisowned = true;
  }

  pairingRequested(request: PairingRequest): PairingTerms | number {
    this.offered = undefined;
    return this.pairing.answer(request, this.context.settings());
  }

  passkeyShown(digits: string): void {
    if (this.pairing.hasRandomPasskey) this.context.showPasskey(digits);
  }

  pairingEnded(status: number, keys: BondKeys | undefined): void {
    if (this.pairing.ended(status)) this.link.endAfterAnswer();
    else if (keys && this.level >= this.required && !this.isDisowned)
      this.bond = this.bonds.add(keys, this.link.subscriptions);
  }

  keyRequested(address: Uint8Array): BondKeys | undefined {
    this.offered = this.required === 0 ? undefined : this.bonds.find(address);
    return this.offered?.keys;
  }

  encrypted(level: SecurityLevel): void {
    this.level = level;
    this.bond = level >= this.required ? this.offered : undefined;
    if (level < this.required) {
      // The phone has gone back to a weaker key.
      if (this.isSecured) this.link.endAfterAnswer();
    } else if (!this.isSecured && !this.isDisowned) {
      this.isSecured = true;
      this.deadline.cancel();
      this.context.secured(level);
      this.link.secure();
      if (this.bond) this.link.restoreSubscriptions(this.bond.subscriptions);
    }
  }

  /** The bond keeps its subscriptions to characteristics that today's table lacks, for when `PROF` changes back. */
  subscriptionsChanged(): void {
    const { bond, link } = this;
    if (bond) this.bonds.setSubscriptions(bond, (bond.subscriptions & ~link.subscribable) | link.subscriptions);
  }
}
