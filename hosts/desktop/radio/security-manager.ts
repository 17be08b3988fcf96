import type { BondKeys, PairingTerms, SecurityLevel, SecurityListener } from "../../../modules/board.js";
import type { Cpu } from "../engines/cpu.js";
import { agreeAsModule } from "../security/agreement.js";
import { Dialogue, type Script } from "../security/dialogue.js";
import type { SeededRandom } from "../security/random.js";
import {
  BODY_BYTES,
  decodeFeatures,
  encodeFeatures,
  hasKeyboard,
  Io,
  KEY_BYTES,
  Reason,
  Smp,
  usesPasskey,
} from "../security/smp.js";
import type { Link } from "./air-link.js";
import type { EventQueue } from "./event-queue.js";
import { Channel } from "./pdu.js";

const PASSKEYS = 1_000_000;

export interface SecurityHost {
  readonly cpu: Cpu;
  readonly events: EventQueue;
  readonly listener: SecurityListener;
  readonly random: SeededRandom;
}

type Key = Pick<BondKeys, "encryptionKey" | "authenticated">;

/** The module's end of pairing and encryption, for one link. Its methods run on the CPU, and may call the firmware. */
export class SecurityManager {
  readonly #dialogue: Dialogue;
  /** The key that a pairing has agreed on, until encryption starts with it. */
  #agreed: Key | undefined;
  /** The key that encryption is starting with. */
  #offered: Key | undefined;
  #stopped = false;

  constructor(
    private readonly host: SecurityHost,
    private readonly link: Link,
  ) {
    const ended = (reason: number): void => void (this.#stopped || host.listener.pairingEnded(reason, undefined));
    this.#dialogue = new Dialogue(host.cpu.clock, {
      send: (pdu) => link.sendToPhone(Channel.security, pdu, { later: true }),
      // A timeout comes from a timer, and so not on the CPU.
      failed: (reason, timedOutAwaiting) => (timedOutAwaiting ? host.events.post(() => ended(reason)) : ended(reason)),
    });
  }

  receive(pdu: Uint8Array): void {
    const dialogue = this.#dialogue;
    if (dialogue.awaited) return dialogue.receive(pdu);
    if (dialogue.timedOut || pdu[0] !== Smp.request) return;
    const request = pdu.slice(1);
    const terms = this.#consider(request);
    if (typeof terms === "number") dialogue.send(Smp.failed, [terms]);
    else dialogue.begin(this.#pair(request, terms));
  }

  /** The key for the encryption that the phone is starting, if there is one. */
  findKey(): Uint8Array | undefined {
    const pairing = this.#dialogue.awaited === "encryption";
    this.#offered = pairing ? this.#agreed : this.host.listener.keyRequested(this.link.addresses.phone.slice());
    if (this.#offered && this.#offered.encryptionKey.length !== KEY_BYTES) {
      this.host.cpu.breach(`a bond's key did not have ${KEY_BYTES} bytes`);
    }
    return this.#offered?.encryptionKey.slice();
  }

  /** Encryption has started with the key that was found. */
  encrypted(reached: (level: SecurityLevel) => void): void {
    const level = this.#offered?.authenticated ? 2 : 1;
    reached(level);
    this.host.listener.encrypted(level);
    if (this.#offered === this.#agreed && !this.host.cpu.exit) this.#dialogue.supply("encryption");
  }

  stop(): void {
    this.#stopped = true;
    this.#dialogue.stop();
  }

  #consider(request: Uint8Array): PairingTerms | number {
    const phone = decodeFeatures(request);
    const { secure, outOfBand, keySize } = phone;
    if (request.length !== BODY_BYTES[Smp.request] || phone.io > Io.keyboardAndDisplay || keySize > KEY_BYTES) {
      return Reason.invalidParameters;
    }
    const terms = this.host.listener.pairingRequested({ secure, keyboard: hasKeyboard(phone), outOfBand, keySize });
    if (typeof terms === "number") return terms;
    if (secure && !outOfBand && keySize === KEY_BYTES && /^(\d{6})?$/.test(terms.passkey)) return terms;
    // The chip's stack would go on, and pair weakly.
    this.host.cpu.breach("the firmware took legacy or out-of-band pairing, a short key, or a malformed passkey");
    return Reason.unspecified;
  }

  *#pair(request: Uint8Array, { authenticate, passkey }: PairingTerms): Script {
    const [dialogue, { listener, random }, { addresses }] = [this.#dialogue, this.host, this.link];
    const phone = decodeFeatures(request);
    const io = authenticate ? Io.displayOnly : Io.none;
    const own = { ...phone, io, authenticate, identity: phone.bond && phone.identity };
    const response = encodeFeatures(own);
    dialogue.send(Smp.response, response);

    const digits = usesPasskey(phone, own) ? passkey || this.#drawPasskey() : undefined;
    if (digits) listener.passkeyShown(digits);
    const encryptionKey = yield* agreeAsModule(
      { dialogue, random, features: [request, response], addresses: [addresses.phone, addresses.module] },
      digits ? Number(digits) : undefined,
    );
    this.#agreed = { encryptionKey, authenticated: digits !== undefined };
    yield "encryption";

    const identityKey = own.identity ? yield Smp.identityKey : new Uint8Array(KEY_BYTES);
    const address = own.identity ? yield Smp.identityAddress : addresses.phone.slice();
    listener.pairingEnded(0, own.bond ? { ...this.#agreed, identityKey, address } : undefined);
  }

  #drawPasskey(): string {
    const number = Buffer.from(this.host.random.bytes(6)).readUIntLE(0, 6) % PASSKEYS;
    return String(number).padStart(6, "0");
  }
}
