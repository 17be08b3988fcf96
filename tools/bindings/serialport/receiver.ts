import { baudFits } from "../../../hosts/desktop/chip/byte-timing.js";
import type { EventOf } from "../../../hosts/desktop/index.js";
import { inNextTask, type Attachment } from "../attachment.js";

/** What an adapter and its driver hold for a program that does not read. */
const CAPACITY = 65_536;
const THROTTLE_BYTES = 4096;

/** What the module has sent and the program has not read. */
export class Receiver {
  #unread: Buffer = Buffer.alloc(0);
  #waiting: (() => void)[] = [];

  constructor(private readonly attachment: Attachment) {}

  /** Whether flow control should hold the module back. */
  get full(): boolean {
    return this.#unread.length >= THROTTLE_BYTES;
  }

  hear({ bytes, baud }: EventOf<"uart">, ownBaud: number): void {
    const { warnings } = this.attachment.sim;
    if (!baudFits(baud, ownBaud)) {
      return warnings.add(`the serial port lost what the module sent at ${baud} baud, since it is at ${ownBaud}`);
    }
    const room = CAPACITY - this.#unread.length;
    if (bytes.length > room) warnings.add(`the serial port lost bytes, since ${CAPACITY} were waiting to be read`);
    this.#unread = Buffer.concat([this.#unread, bytes.subarray(0, room)]);
    inNextTask(() => this.wake());
  }

  take(buffer: Buffer, offset: number, length: number): number {
    const count = this.#unread.copy(buffer, offset, 0, length);
    this.#unread = this.#unread.subarray(count);
    return count;
  }

  clear(): void {
    this.#unread = Buffer.alloc(0);
  }

  /** Resolves when there may be something to take, or at `wake`. */
  news(): Promise<void> {
    return new Promise((resolve) => this.#waiting.push(resolve));
  }

  wake(): void {
    for (const resolve of this.#waiting.splice(0)) resolve();
  }
}
