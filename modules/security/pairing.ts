// Who may pair, and how. A stack does not enforce our terms, so each weaker way has to be refused here.
import type { Alarm, Clock, PairingRequest, PairingTerms, SecurityLevel } from "../board.js";
import type { Settings } from "../settings/settings.js";
import { RANDOM_PASSKEY } from "../settings/values.js";

// The Security Manager's reasons.
const OUT_OF_BAND_NOT_AVAILABLE = 0x02;
const AUTHENTICATION_REQUIREMENTS = 0x03;
const CONFIRM_VALUE_FAILED = 0x04;
const PAIRING_NOT_SUPPORTED = 0x05;
const ENCRYPTION_KEY_SIZE = 0x06;
const REPEATED_ATTEMPTS = 0x09;
const DH_KEY_CHECK_FAILED = 0x0b;

const KEY_BYTES = 16;
const FIRST_WAIT_MS = 5000;
const LONGEST_WAIT_MS = 10 * 60 * 1000;

export class Pairing {
  /** Whether the pairing under way has a passkey that the host does not know yet. */
  hasRandomPasskey = false;
  private readonly required: SecurityLevel;
  private readonly waitAlarm: Alarm;
  private isWaiting = false;
  private nextWaitMs = FIRST_WAIT_MS;

  constructor(clock: Clock, required: SecurityLevel) {
    this.required = required;
    this.waitAlarm = clock.createAlarm(() => (this.isWaiting = false));
  }

  /** The terms, or the reason to refuse. */
  answer(request: PairingRequest, { PAIR, PASS }: Settings): PairingTerms | number {
    const authenticate = this.required === 2;
    if (this.required === 0 || PAIR === "0") return PAIRING_NOT_SUPPORTED;
    if (this.isWaiting) return REPEATED_ATTEMPTS;
    if (!request.secure) return AUTHENTICATION_REQUIREMENTS;
    if (request.keySize < KEY_BYTES) return ENCRYPTION_KEY_SIZE;
    if (authenticate && !request.keyboard) return AUTHENTICATION_REQUIREMENTS;
    if (request.outOfBand) return OUT_OF_BAND_NOT_AVAILABLE;
    this.hasRandomPasskey = authenticate && PASS === RANDOM_PASSKEY;
    return { authenticate, passkey: authenticate && PASS !== RANDOM_PASSKEY ? PASS : "" };
  }

  /** Returns whether it failed for a wrong passkey, after which nobody may pair for a while. */
  ended(status: number): boolean {
    if (status === 0) this.nextWaitMs = FIRST_WAIT_MS;
    const wasWrong = this.required === 2 && (status === CONFIRM_VALUE_FAILED || status === DH_KEY_CHECK_FAILED);
    if (wasWrong) {
      this.isWaiting = true;
      this.waitAlarm.set(this.nextWaitMs);
      this.nextWaitMs = Math.min(2 * this.nextWaitMs, LONGEST_WAIT_MS);
    }
    return wasWrong;
  }
}
