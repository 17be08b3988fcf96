// Buffers the host's data and cuts it into notifications. `take`, `book` and `send` run for every packet.
import { TO_PHONE } from "../ble/gatt.js";
import type { Board, Radio, Uart } from "../board.js";
import { UART_BACKLOG_BYTES } from "../board.js";
import type { DiscardReason, Traffic } from "../snapshot.js";
import { BurstQueue } from "./burst-queue.js";
import { Tally } from "./tally.js";

const HOLD_HOST_AT = 4096;
const RELEASE_HOST_AT = 3072;
/** Once RTS has risen, all that the board holds must still fit. */
const CAPACITY = HOLD_HOST_AT + UART_BACKLOG_BYTES;

export class ToPhone {
  // XS finds a field by walking the object, so the busiest come first.
  private waiting = 0;
  private refusal: DiscardReason | undefined = "notConnected";
  packetBytes = 20;
  private readonly ring = new Uint8Array(CAPACITY);
  private readonly uart: Uart;
  private readonly radio: Radio;
  characteristic: number = TO_PHONE;
  /** Bytes that the radio has taken. */
  private sent = 0;
  /** Where the oldest waiting byte is. It is 0 while none waits. */
  private head = 0;
  /** What is left of the oldest burst that has ended, or 0. */
  private front = 0;
  private blocked = false;
  private holding = false;
  /** The ended bursts behind `front`. Any bytes behind these are of a burst that is still arriving. */
  private readonly later = new BurstQueue();
  readonly tally = new Tally();

  constructor(board: Board) {
    this.radio = board.radio;
    this.uart = board.uart;
  }

  /** Takes bytes that the UART offers. */
  take(length: number, endsBurst: boolean): void {
    const { waiting, packetBytes, ring } = this;
    if (this.refusal !== undefined || waiting + length > CAPACITY) return this.takeWhatFits(length, endsBurst);
    if (waiting > 0) {
      this.uart.read(ring, (this.head + waiting) % CAPACITY, length);
    } else {
      this.uart.read(ring, 0, length);
      // One whole packet with none ahead of it is the usual case. Skipping `book` saves a third of its cost.
      if (length === packetBytes || (endsBurst && length < packetBytes && length > 0)) {
        if (this.radio.notify(this.characteristic, ring, 0, length)) {
          this.sent += length;
          return;
        }
        this.blocked = true;
      }
    }
    this.book(length, endsBurst);
  }

  /** Takes bytes that were held back as a possible command. */
  put(bytes: Uint8Array, endsBurst: boolean): void {
    const kept = this.admit(bytes.length);
    for (let at = 0; at < kept; at++) this.ring[(this.head + this.waiting + at) % CAPACITY] = bytes[at];
    this.book(kept, endsBurst);
  }

  /** Gives the radio all the packets that it takes. Called again when the radio has room. */
  send(): void {
    const { radio, ring, packetBytes, characteristic } = this;
    let { head, front, waiting } = this;
    let left;
    do {
      // A burst that is still arriving gives only whole packets.
      const due = (left = front > 0 ? front : waiting - (waiting % packetBytes));
      while (left > 0) {
        const length = left < packetBytes ? left : packetBytes;
        if (!radio.notify(characteristic, ring, head, length)) break;
        head = (head + length) % CAPACITY;
        left -= length;
      }
      waiting -= due - left;
      if (front === 0) break;
      front = left > 0 || waiting === 0 ? left : this.later.shift();
    } while (left === 0 && waiting > 0);

    this.sent += this.waiting - waiting;
    this.waiting = waiting;
    this.head = waiting > 0 ? head : 0;
    this.front = front;
    this.blocked = left > 0;
    if (this.holding && waiting <= RELEASE_HOST_AT) this.uart.holdHost((this.holding = false));
  }

  isOpen(): boolean {
    return this.refusal === undefined;
  }

  isEmpty(): boolean {
    return this.waiting === 0;
  }

  /** From now on, discards new data for `reason`, or with none passes it on. Returns the reason so far. */
  refuse(reason: DiscardReason | undefined): DiscardReason | undefined {
    const before = this.refusal;
    this.refusal = reason;
    return before;
  }

  /** Sends the remainder of an unfinished burst too. */
  flush(): void {
    this.book(0, true);
  }

  /** Discards what waits here, and counts with it `unsent` bytes that the radio dropped. */
  clear(reason: DiscardReason, unsent: number): void {
    this.tally.discard(reason, this.waiting + unsent);
    this.sent -= unsent;
    this.waiting = this.front = 0;
    this.later.clear();
    this.send();
  }

  /** `unsent` bytes are still in the radio. */
  traffic(unsent: number): Traffic {
    const waiting = this.waiting + unsent;
    return { passed: this.sent - unsent, discarded: { ...this.tally.byReason }, waiting, capacity: CAPACITY };
  }

  private takeWhatFits(length: number, endsBurst: boolean): void {
    const kept = this.admit(length);
    this.uart.read(this.ring, (this.head + this.waiting) % CAPACITY, kept);
    if (kept < length) this.uart.skip(length - kept);
    this.book(kept, endsBurst);
  }

  /** How many of `length` new bytes can be kept. Counts the others. */
  private admit(length: number): number {
    const kept = this.refusal === undefined ? Math.min(length, CAPACITY - this.waiting) : 0;
    this.tally.discard(this.refusal ?? "overflow", length - kept);
    return kept;
  }

  /** Counts bytes that were just put in the ring, and sends what it can. */
  private book(added: number, endsBurst: boolean): void {
    const waiting = (this.waiting += added);
    if (endsBurst) {
      const { front, later } = this;
      const length = waiting - front - later.bytes;
      if (front === 0) this.front = length;
      else if (length > 0) later.push(length);
    }
    if (!this.blocked) this.send();
    if (this.waiting >= HOLD_HOST_AT && !this.holding) this.uart.holdHost((this.holding = true));
  }
}
