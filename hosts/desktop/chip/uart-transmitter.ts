import { UART_QUEUE_BYTES, type UartConfig } from "../../../modules/board.js";
import { ByteTiming, wireUs } from "./byte-timing.js";
import type { Timer } from "../base/clock.js";
import type { Cpu } from "../engines/cpu.js";
import type { Wires } from "./pins.js";
import { copyWrapping, inRange } from "../base/ring.js";

/** Observers hear of a long run of bytes in pieces of this length. */
const REPORT_US = 5000;

/** TX, BCTS and CTS. */
export class UartTransmitter {
  /** Whether it stands at a fence that was reached. */
  standing = false;
  #config: UartConfig | undefined;
  readonly #ring = new Uint8Array(UART_QUEUE_BYTES);
  // Positions in the stream of all bytes since the start.
  #written = 0;
  #sent = 0;
  #fence = Infinity;
  /** When the first start bit may come, while BCTS is active. */
  #leadEnd: number | undefined;
  /** Set while a byte is on the wire. */
  #timing: ByteTiming | undefined;
  readonly #timer: Timer;

  constructor(
    private readonly cpu: Cpu,
    private readonly wires: Wires,
    private readonly fenceReached: () => void,
  ) {
    this.#timer = cpu.timers.timer(() => this.settle());
  }

  configure(config: UartConfig): void {
    if (this.#config && !this.standing) this.cpu.breach("the UART was configured while TX did not stand at a fence");
    this.#config = config;
    this.#driveBcts(config);
  }

  write(bytes: Uint8Array, length: number, leadUs: number): number {
    if (!this.#config) this.cpu.breach("uart.write was called before uart.configure");
    else if (!inRange(length, 0, bytes.length)) this.cpu.breach("uart.write was given a length outside its array");
    else if (length > UART_QUEUE_BYTES - this.unsent()) this.cpu.breach("a UART write did not fit the queue");
    else {
      copyWrapping(bytes, 0, this.#ring, this.#written, length);
      this.#written += length;
      this.#proceed(leadUs);
    }
    return this.#written - this.#sent;
  }

  writeText(text: string, leadUs: number): number {
    const bytes = Buffer.from(text, "latin1");
    if (bytes.toString("latin1") !== text) this.cpu.breach("uart.writeText was given a character over 255");
    return bytes.length > UART_QUEUE_BYTES - this.unsent() ? 0 : this.write(bytes, bytes.length, leadUs);
  }

  unsent(): number {
    this.settle();
    return this.#written - this.#sent;
  }

  fence(behind: number): void {
    if (this.#fence !== Infinity) return this.cpu.breach("a second UART fence was set");
    if (!inRange(behind, 0, this.standing ? this.unsent() : 0)) {
      return this.cpu.breach("a UART fence was set behind bytes that may have left");
    }
    this.#fence = this.#written - behind;
    this.settle();
  }

  resume(leadUs: number): void {
    if (!this.standing) return this.cpu.breach("uart.resume was called while TX did not stand at a fence");
    this.standing = false;
    this.#proceed(leadUs);
  }

  /** Reports the bytes that have left, and plans the next step. Called before and after CTS changes. */
  settle(): void {
    if (this.#timing) this.#report(this.#timing);
    this.#proceed(0);
  }

  get #waiting(): number {
    return Math.min(this.#written, this.#fence) - this.#sent;
  }

  get #held(): boolean {
    return this.#config?.flow === true && this.wires.inputs.CTS === 1;
  }

  /** When held, TX still finishes the byte that it has begun. */
  get #sendable(): number {
    return this.#held ? 1 : this.#waiting;
  }

  #report(timing: ByteTiming): void {
    const t = timing.endOf(0);
    const count = timing.take(this.cpu.clock.now, this.#sendable);
    if (!count) return;
    const bytes = new Uint8Array(count);
    copyWrapping(this.#ring, this.#sent, bytes, 0, count);
    this.#sent += count;
    if (this.#held || !this.#waiting) this.#timing = undefined;
    this.cpu.observers.emit({ t, e: "uart", bytes, baud: timing.baud });
  }

  #proceed(leadUs: number): void {
    const config = this.#config;
    if (!config || this.standing) return;
    const { now } = this.cpu.clock;
    this.#leadEnd = this.#waiting ? (this.#leadEnd ?? now + leadUs) : undefined;
    this.#driveBcts(config);

    if (this.#leadEnd === undefined) return this.#rest();
    if (now < this.#leadEnd) return this.#timer.at(this.#leadEnd);
    if (!this.#held) this.#timing ??= new ByteTiming(now, config.baud);
    const piece = Math.ceil(REPORT_US / wireUs(1, config.baud));
    this.#timer.at(this.#timing?.endOf(Math.min(this.#sendable, piece)) ?? Infinity);
  }

  #rest(): void {
    this.#timer.cancel();
    if (this.#sent !== this.#fence) return;
    this.#fence = Infinity;
    this.standing = true;
    this.cpu.post(this.fenceReached);
  }

  #driveBcts({ bctsActiveLevel }: UartConfig): void {
    const idleLevel = bctsActiveLevel ? 0 : 1;
    this.wires.drive("BCTS", this.#leadEnd === undefined ? idleLevel : bctsActiveLevel);
  }
}
