import type { Timer, VirtualClock } from "../base/clock.js";
import { BODY_BYTES, Reason, Smp } from "./smp.js";

const TIMEOUT_US = 30_000_000;

/** What a script waits for: the code of the peer's next packet, or something from its own side. */
export type Awaited = number | "passkey" | "encryption" | "delivery";

/** One end's part in a pairing. It yields what it waits for, and is given that packet's body. */
export type Script<Result = void> = Generator<Awaited, Result, Uint8Array>;

/** Thrown by a script to end the pairing, and tell the peer why. */
export class PairingFailure extends Error {
  constructor(readonly reason: number) {
    super(`pairing failed with reason ${reason}`);
  }
}

export interface Speaker {
  send(pdu: Uint8Array, delivered?: () => void): void;
  /** The script was given up, by either end. */
  failed(reason: number, timedOutAwaiting?: Awaited): void;
}

/** The rules that both ends of the Security Manager share: packets in their order and size, failure, and the timeout. */
export class Dialogue {
  /** Undefined unless a pairing is under way. */
  awaited: Awaited | undefined;
  /** After a timeout, the link carries no more of this protocol. */
  timedOut = false;
  #script: Script | undefined;
  readonly #timer: Timer;

  constructor(
    clock: VirtualClock,
    private readonly speaker: Speaker,
  ) {
    this.#timer = clock.timer(() => {
      const { awaited } = this;
      this.timedOut = true;
      this.stop();
      speaker.failed(Reason.unspecified, awaited);
    });
  }

  begin(script: Script): void {
    this.#script = script;
    this.#proceed(new Uint8Array());
  }

  stop(): void {
    this.#script = this.awaited = undefined;
    this.#timer.cancel();
  }

  /** Gives the peer, or the user, another 30 s. */
  restartTimer(): void {
    if (this.#script) this.#timer.after(TIMEOUT_US);
  }

  send(code: number, body: ArrayLike<number>, delivered?: () => void): void {
    this.restartTimer();
    this.speaker.send(Uint8Array.of(code, ...Array.from(body)), delivered);
  }

  receive(pdu: Uint8Array): void {
    const [code, body] = [pdu[0], pdu.slice(1)];
    if (!this.#script || BODY_BYTES[code] === undefined) return;
    if (body.length !== BODY_BYTES[code]) return this.fail(Reason.invalidParameters);
    if (code === Smp.keypress) return this.restartTimer();
    if (code === this.awaited) return this.#proceed(body);
    if (code !== Smp.failed) return this.fail(Reason.unspecified);
    this.stop();
    this.speaker.failed(body[0] || Reason.unspecified);
  }

  /** Goes on, if this is what the script waits for. */
  supply(what: Exclude<Awaited, number>): void {
    if (this.awaited === what) this.#proceed(new Uint8Array());
  }

  fail(reason: number): void {
    this.stop();
    this.send(Smp.failed, [reason]);
    this.speaker.failed(reason);
  }

  #proceed(body: Uint8Array): void {
    try {
      const step = this.#script?.next(body);
      if (step?.done) this.stop();
      else this.awaited = step?.value;
    } catch (error) {
      if (!(error instanceof PairingFailure)) throw error;
      this.fail(error.reason);
    }
  }
}
