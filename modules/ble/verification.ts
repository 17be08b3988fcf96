// The verify code. It crosses the air in clear, so it deters and does not protect.
import type { Alarm, Clock } from "../board.js";
import { textOf, toHex } from "../bytes.js";
import { NO_VERIFY_CODE, parseVerifyCode } from "../settings/values.js";

const DEADLINE_MS = 10000;
const MAX_WRONG_CODES = 3;

export const CODE_RIGHT = 0;
export const CODE_WRONG = 1;
export const CODE_NOT_SET = 2;

export interface VerificationListener {
  passed(): void;
  /** The phone is out of time or of tries. */
  failed(): void;
}

export class Verification {
  verified = false;
  private code = NO_VERIFY_CODE;
  private triesLeft = 0;
  private readonly deadline: Alarm;
  private readonly listener: VerificationListener;

  constructor(clock: Clock, listener: VerificationListener) {
    this.listener = listener;
    this.deadline = clock.createAlarm(() => this.fail());
  }

  start(code: string): void {
    this.code = code;
    this.triesLeft = MAX_WRONG_CODES;
    this.verified = code === NO_VERIFY_CODE;
    if (!this.verified) this.deadline.set(DEADLINE_MS);
  }

  stop(): void {
    this.verified = false;
    this.deadline.cancel();
  }

  /** Takes 4 hex digits or 2 bytes, and returns a `CODE_` result. */
  check(offer: Uint8Array): number {
    if (this.code === NO_VERIFY_CODE) return CODE_NOT_SET;
    if (this.triesLeft === 0) return CODE_WRONG;
    if ((offer.length === 2 ? toHex(offer) : parseVerifyCode(textOf(offer))) !== this.code) {
      if (--this.triesLeft === 0) this.fail();
      return CODE_WRONG;
    }
    this.verified = true;
    this.deadline.cancel();
    this.listener.passed();
    return CODE_RIGHT;
  }

  private fail(): void {
    this.triesLeft = 0;
    this.listener.failed();
  }
}
