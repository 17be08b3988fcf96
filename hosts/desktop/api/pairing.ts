// The options of pairing, and the calls that wait for its end.

import { UserError } from "../base/errors.js";
import { DEFAULT_PAIRING, type PairingOffer } from "../phone/phone-security.js";
import { Reason } from "../security/smp.js";
import * as check from "./checks.js";
import { is } from "./event-log.js";
import type { Simulation } from "./simulation.js";

/** Pairing has a timeout of its own for each step, so this is only a backstop. */
const LONGEST_US = 3_600_000_000;
/** A user takes a moment to read the passkey, which lets `AT:SHOW` reach the host. */
const READING_US = 500_000;

export type PairOptions = Partial<PairingOffer>;

export interface PairAndWaitOptions extends PairOptions {
  /** The 6 digits to type if the phone asks, or a function that gives them then. */
  passkey?: string | (() => string);
}

export interface Paired {
  status: number;
  authenticated: boolean;
  bonded: boolean;
}

export const PAIR_OPTIONS = Object.keys(DEFAULT_PAIRING) as (keyof PairingOffer)[];

export function pairingOffer(options: PairOptions): PairingOffer {
  const { secure = DEFAULT_PAIRING.secure, bond = DEFAULT_PAIRING.bond } = options;
  const { keyboard = DEFAULT_PAIRING.keyboard, keySize = DEFAULT_PAIRING.keySize } = options;
  return {
    secure: check.flag("secure", secure),
    bond: check.flag("bond", bond),
    keyboard: check.flag("keyboard", keyboard),
    keySize: check.integer("keySize", keySize, 7, 16),
  };
}

/** Why this firmware gives each of the Security Manager's reasons. */
const CAUSES: Partial<Record<number, string>> = {
  [Reason.authenticationRequirements]: "the module takes no legacy pairing, and under AT:SEC-2 needs a keyboard",
  [Reason.confirmValue]: "the passkey is wrong",
  [Reason.notSupported]: "the module pairs only if it started with AT:SEC-1 or 2, and under AT:PAIR-1",
  [Reason.keySize]: "the module takes only a 16-byte key",
  [Reason.repeatedAttempts]: "the module is waiting after a wrong passkey",
};

export function describeFailure(reason: number): string {
  return `pairing failed with reason ${reason}${reason in CAUSES ? `: ${CAUSES[reason]}` : ""}`;
}

export function pairAndWait(simulation: Simulation, { passkey, ...options }: PairAndWaitOptions): Paired {
  const offer = pairingOffer(options);
  if (passkey !== undefined && typeof passkey !== "function") check.passkey(passkey);
  return simulation.drive(({ phone }) =>
    simulation.log.claiming(
      (event) => is(event, "paired") || is(event, "passkey"),
      (events) => {
        phone.pair(offer);
        simulation.run(LONGEST_US, () => !phone.securing || phone.wantsPasskey);
        if (phone.wantsPasskey) {
          if (passkey === undefined) throw new UserError("the module asks for a passkey: give the option passkey");
          simulation.run(READING_US, () => !phone.wantsPasskey);
        }
        if (phone.wantsPasskey) phone.passkey(check.passkey(typeof passkey === "function" ? passkey() : passkey));
        simulation.run(LONGEST_US, () => !phone.securing);

        const paired = events.splice(0).find((event) => is(event, "paired"));
        if (!paired) throw new UserError("the link ended before pairing did");
        return { status: paired.status, authenticated: paired.authenticated, bonded: paired.bonded };
      },
    ),
  );
}

export function encryptAndWait(simulation: Simulation): number {
  return simulation.drive(({ phone }) =>
    simulation.log.claiming(
      (event) => is(event, "encrypted"),
      (events) => {
        phone.encrypt();
        simulation.run(LONGEST_US, () => !phone.securing);
        const encrypted = events.shift();
        if (!encrypted) throw new UserError("the link ended before encryption had started");
        return encrypted.status;
      },
    ),
  );
}
