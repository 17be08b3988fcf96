// The phones that have paired: who each is, its key, and what it has subscribed to.
import type { Alarm, Board, BondKeys, Crypto } from "../board.js";
import { textOf } from "../bytes.js";
import type { Done } from "../storage/flash.js";
import { sameWords } from "../storage/flash.js";
import { RecordLog } from "../storage/record-log.js";
import type { Bond } from "./bond-record.js";
import { BONDS_FORMAT, decodeBonds, encodeBonds, MAX_BONDS } from "./bond-record.js";

/** An app subscribes to several characteristics in a row, and one write of the flash should cover them all. */
const STORE_DELAY_MS = 2000;
const RANDOM_ADDRESS = 1;
const ADDRESS_KIND_MASK = 0xc0;
const RESOLVABLE_KIND = 0x40;

export class Bonds {
  readonly log: RecordLog;
  /** Oldest first. */
  private list: Bond[];
  /** What the flash holds. */
  private stored: Uint8Array;
  private isStoreDue = false;
  private readonly crypto: Crypto;
  private readonly storeAlarm: Alarm;

  constructor({ flash, crypto, clock }: Board) {
    this.crypto = crypto;
    this.log = new RecordLog(flash, flash.layout.bonds, BONDS_FORMAT);
    this.stored = this.log.open()?.slice() ?? new Uint8Array(0);
    this.list = decodeBonds(this.stored);
    this.storeAlarm = clock.createAlarm(() => this.store());
  }

  count(): number {
    return this.list.length;
  }

  /** The bond of the phone that uses this address, which may be a private one. */
  find(address: Uint8Array): Bond | undefined {
    const isPrivate = address[0] === RANDOM_ADDRESS && (address[6] & ADDRESS_KIND_MASK) === RESOLVABLE_KIND;
    return this.list.find(
      ({ keys }) =>
        sameBytes(keys.address, address) ||
        (isPrivate && hasIdentityKey(keys) && this.crypto.resolves(address, keys.identityKey)),
    );
  }

  /** Replaces the phone's own bond, or with no room the oldest. */
  add(keys: BondKeys, subscriptions: number): Bond {
    const bond = { keys, subscriptions };
    const others = this.list.filter((other) => !isSamePhone(other.keys, keys));
    this.list = [...others, bond].slice(-MAX_BONDS);
    this.store();
    return bond;
  }

  setSubscriptions(bond: Bond, subscriptions: number): void {
    if (subscriptions === bond.subscriptions) return;
    bond.subscriptions = subscriptions;
    if (!this.isStoreDue) this.storeAlarm.set(STORE_DELAY_MS);
    this.isStoreDue = true;
  }

  /** Writes what has changed. If the flash fails, the bonds hold until a restart, and the next call tries again. */
  store(): void {
    this.isStoreDue = false;
    this.storeAlarm.cancel();
    const content = encodeBonds(this.list);
    if (content.length === this.stored.length && sameWords(content, this.stored)) return;
    this.log.append(content, (written) => {
      if (written) this.stored = content;
    });
  }

  /** Also erases their keys from the flash. */
  forgetAll(done: Done): void {
    const forget = (forgotten: boolean): void => {
      if (forgotten) {
        this.list = [];
        this.stored = new Uint8Array(0);
      }
      done(forgotten);
    };
    if (this.stored.length > 0) return this.log.replaceAll(new Uint8Array(0), forget);
    // A power cut may have left keys that count for nothing, but can be read.
    if (this.log.hasLeftovers()) this.log.replaceAll(new Uint8Array(0), () => forget(true));
    else forget(true);
  }
}

function isSamePhone(a: BondKeys, b: BondKeys): boolean {
  return sameBytes(a.address, b.address) || (hasIdentityKey(a) && sameBytes(a.identityKey, b.identityKey));
}

function hasIdentityKey({ identityKey }: BondKeys): boolean {
  return Math.max(...identityKey) > 0;
}

function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return textOf(a) === textOf(b);
}
