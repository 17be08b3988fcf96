import { UART_BACKLOG_BYTES, type UartListener } from "../../../modules/board.js";
import type { Cpu } from "../engines/cpu.js";
import { Queue } from "../base/queue.js";
import { copyWrapping, fitsRing, inRange } from "../base/ring.js";

const MAX_PEEKED_BYTES = 80;

/** Neighbouring bytes of one burst that were all kept, or all dropped for one cause. */
interface Stretch {
  readonly fate: "kept" | "framing" | "overrun";
  length: number;
  endsBurst: boolean;
  /** Its offer was broken off by a flash operation. */
  overdue: boolean;
}

/** Received bytes that wait for the firmware, and the rules of offering them. */
export class UartBacklog {
  listener: UartListener | undefined;
  chunkSize = 1;
  length = 0;
  readonly #ring = new Uint8Array(UART_BACKLOG_BYTES);
  #start = 0;
  readonly #stretches = new Queue<Stretch>();
  #offered = 0;
  #posted = false;

  constructor(
    private readonly cpu: Cpu,
    private readonly afterOffer: () => void,
  ) {}

  /** How many more bytes make a chunk; 0 or less if one waits already. */
  get shortOfChunk(): number {
    return this.chunkSize - (this.#open("kept")?.length ?? 0);
  }

  /** Returns how many bytes did not fit. */
  add(bytes: Uint8Array): number {
    const kept = Math.min(bytes.length, UART_BACKLOG_BYTES - this.length);
    copyWrapping(bytes, 0, this.#ring, this.#start + this.length, kept);
    this.length += kept;
    if (kept) this.extend("kept", kept);
    if (kept < bytes.length) this.extend("overrun", bytes.length - kept);
    return bytes.length - kept;
  }

  extend(fate: Stretch["fate"], count: number): void {
    (this.#open(fate) ?? this.#begin(fate)).length += count;
    this.offerSoon();
  }

  endBurst(): void {
    (this.#open("kept") ?? this.#begin("kept")).endsBurst = true;
    this.offerSoon();
  }

  offerSoon(): void {
    if (this.#posted || !this.listener || !this.#due()) return;
    this.#posted = true;
    this.cpu.post(this.#offer);
  }

  offered(): Uint8Array {
    const bytes = new Uint8Array(this.#offered);
    copyWrapping(this.#ring, this.#start, bytes, 0, bytes.length);
    return bytes;
  }

  peek(): number {
    if (!this.#offered) this.cpu.breach("uart.peek was called with no byte on offer");
    return this.#ring[this.#start];
  }

  peekText(length: number): string {
    if (!inRange(length, 0, Math.min(this.#offered, MAX_PEEKED_BYTES))) {
      this.cpu.breach(`uart.peekText asked for more bytes than were on offer, or than ${MAX_PEEKED_BYTES}`);
      return "";
    }
    const bytes = new Uint8Array(length);
    copyWrapping(this.#ring, this.#start, bytes, 0, length);
    return String.fromCharCode(...bytes);
  }

  read(ring: Uint8Array, start: number, length: number): void {
    if (!fitsRing(ring, start, length)) return this.cpu.breach("uart.read was given a range outside its array");
    copyWrapping(this.#ring, this.#start, ring, start, Math.min(length, this.#offered));
    this.skip(length);
  }

  skip(length: number): void {
    if (!inRange(length, 0, this.#offered)) return this.cpu.breach("more UART bytes were taken than were on offer");
    this.#offered -= length;
    this.length -= length;
    this.#start = (this.#start + length) % UART_BACKLOG_BYTES;
    const stretch = this.#stretches.first;
    if (stretch) stretch.length -= length;
  }

  #open(fate: Stretch["fate"]): Stretch | undefined {
    const last = this.#stretches.last;
    return last?.fate === fate && !last.endsBurst ? last : undefined;
  }

  #begin(fate: Stretch["fate"]): Stretch {
    const stretch = { fate, length: 0, endsBurst: false, overdue: false };
    this.#stretches.push(stretch);
    return stretch;
  }

  #due(): Stretch | undefined {
    const stretch = this.#stretches.first;
    if (!stretch) return undefined;
    const complete = stretch.fate !== "kept" || stretch.endsBurst || this.#stretches.length > 1;
    return complete || stretch.overdue || stretch.length >= this.chunkSize ? stretch : undefined;
  }

  readonly #offer = (): void => {
    const stretch = this.#due();
    if (stretch?.fate === "kept") this.#offerBytes(stretch);
    else if (stretch) {
      this.#stretches.shift();
      this.listener?.dropped(stretch.length, stretch.fate);
    }
    this.#posted = false;
    this.offerSoon();
    this.afterOffer();
  };

  #offerBytes(stretch: Stretch): void {
    const { length, endsBurst } = stretch;
    this.#offered = length;
    this.listener?.received(length, endsBurst);
    stretch.overdue = this.cpu.halted && (this.#offered > 0 || endsBurst);
    if (this.#offered && !stretch.overdue) {
      if (!this.cpu.exit) this.cpu.breach("offered UART bytes were left unread");
      this.skip(this.#offered);
    }
    this.#offered = 0;
    if (!stretch.length && !stretch.overdue) this.#stretches.shift();
  }
}
