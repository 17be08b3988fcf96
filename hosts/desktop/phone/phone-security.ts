import type { SecurityLevel } from "../../../modules/board.js";
import { UserError } from "../base/errors.js";
import type { Air } from "../radio/air.js";
import type { Link } from "../radio/air-link.js";
import { Channel } from "../radio/pdu.js";
import { agreeAsPhone } from "../security/agreement.js";
import { Dialogue, PairingFailure, type Script } from "../security/dialogue.js";
import type { SeededRandom } from "../security/random.js";
import { decodeFeatures, encodeFeatures, Io, Reason, Smp, usesPasskey } from "../security/smp.js";
import type { AttClient } from "./att-client.js";
import type { Handset } from "./handset.js";

/** What the phone offers when it pairs. */
export interface PairingOffer {
  /** LE Secure Connections, or else legacy pairing. */
  readonly secure: boolean;
  readonly bond: boolean;
  /** Whether it has a keyboard and a display, or neither. */
  readonly keyboard: boolean;
  readonly keySize: number;
}

export const DEFAULT_PAIRING: PairingOffer = { secure: true, bond: true, keyboard: true, keySize: 16 };

/** The phone's end of pairing and encryption, for one link. */
export class PhoneSecurity {
  level: SecurityLevel = 0;
  /** From a request to pair or encrypt until its result. */
  busy = false;
  readonly #dialogue: Dialogue;
  #passkey = 0;

  constructor(
    private readonly air: Air,
    private readonly link: Link,
    private readonly client: AttClient,
    private readonly handset: Handset,
    private readonly random: SeededRandom,
  ) {
    this.#dialogue = new Dialogue(air.clock, {
      send: (pdu, delivered) => link.sendToModule(Channel.security, pdu, { later: true, delivered }),
      failed: (reason, timedOutAwaiting) => this.#paired(timedOutAwaiting === "passkey" ? Reason.passkeyEntry : reason),
    });
  }

  get wantsPasskey(): boolean {
    return this.#dialogue.awaited === "passkey";
  }

  pair(offer: PairingOffer): void {
    if (this.#dialogue.timedOut) throw new UserError("pairing has timed out on this link: connect again first");
    this.#begin(() => this.#dialogue.begin(this.#pair(offer)));
  }

  typePasskey(digits: string): void {
    if (!this.wantsPasskey) throw new UserError("the phone is not asking for a passkey");
    this.#passkey = Number(digits);
    this.#dialogue.supply("passkey");
  }

  encrypt(): void {
    const { bond } = this.handset;
    if (!bond) throw new UserError("this phone has no bond: pair first");
    this.#begin(() =>
      this.link.encryption.start(bond.key, (status) => {
        this.busy = false;
        if (!status) this.level = bond.authenticated ? 2 : 1;
        this.air.observers.emit({ t: this.air.clock.now, e: "encrypted", status });
      }),
    );
  }

  receive(pdu: Uint8Array): void {
    this.#dialogue.receive(pdu);
  }

  stop(): void {
    this.#dialogue.stop();
  }

  #begin(procedure: () => void): void {
    if (this.busy || this.link.encryption.busy) throw new UserError("pairing or encryption is under way");
    this.busy = true;
    this.client.inTurn(procedure);
  }

  *#pair({ secure, bond, keyboard, keySize }: PairingOffer): Script {
    const [dialogue, { link, random, handset }] = [this.#dialogue, this];
    const io = keyboard ? Io.keyboardAndDisplay : Io.none;
    const own = { io, outOfBand: false, bond, authenticate: keyboard, secure, keySize, identity: bond };
    const request = encodeFeatures(own);
    // Not through the dialogue: the module's 30 s begin only once the phone's earlier writes have crossed.
    link.sendToModule(Channel.security, Uint8Array.of(Smp.request, ...request), {
      delivered: () => dialogue.restartTimer(),
    });
    const response = yield Smp.response;
    const module = decodeFeatures(response);
    if (!module.secure) throw new PairingFailure(Reason.authenticationRequirements);

    const authenticated = usesPasskey(own, module);
    const key = yield* agreeAsPhone(
      { dialogue, random, features: [request, response], addresses: [link.addresses.phone, link.addresses.module] },
      authenticated ? () => this.#askPasskey() : undefined,
    );
    link.encryption.start(key, (status) => status || dialogue.supply("encryption"));
    yield "encryption";
    this.level = authenticated ? 2 : 1;

    if (module.identity) {
      dialogue.send(Smp.identityKey, handset.identityKey);
      dialogue.send(Smp.identityAddress, handset.identityAddress, () => dialogue.supply("delivery"));
      yield "delivery";
    }
    const bonded = bond && module.bond;
    if (bonded) handset.bond = { key, authenticated };
    this.#paired(0, authenticated, bonded);
  }

  *#askPasskey(): Script<number> {
    this.#dialogue.restartTimer();
    this.air.observers.emit({ t: this.air.clock.now, e: "passkey" });
    yield "passkey";
    return this.#passkey;
  }

  #paired(status: number, authenticated = false, bonded = false): void {
    this.busy = false;
    this.air.observers.emit({ t: this.air.clock.now, e: "paired", status, authenticated, bonded });
  }
}
