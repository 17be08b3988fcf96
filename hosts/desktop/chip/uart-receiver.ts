import { UART_BACKLOG_BYTES, type UartConfig } from "../../../modules/board.js";
import { baudFits, wireUs } from "./byte-timing.js";
import type { Timer } from "../base/clock.js";
import type { Cpu } from "../engines/cpu.js";
import { DEFAULT_BATCH_BYTES, type HostLine, type LineReceiver } from "./host-line.js";
import type { Wires } from "./pins.js";
import { UartBacklog } from "./uart-backlog.js";

/** From the fall of WAKEUP until a start bit is seen. */
const WAKE_US = 50;
const RTS_BACKLOG_BYTES = UART_BACKLOG_BYTES - 1024;
const FRAMING_ERROR_BATCH = 16;

/** RX and RTS: which bytes are heard, and where their bursts end. */
export class UartReceiver implements LineReceiver {
  readonly backlog: UartBacklog;
  #config: UartConfig | undefined;
  #startedAt = Infinity;
  /** Infinity while the receiver is off. */
  #onSince = Infinity;
  #holding = false;
  #rtsHighSince: number | undefined;
  /** When the pause after the open burst began, less the time with RTS high. */
  #quietSince: number | undefined;
  readonly #gap: Timer;
  readonly #awake: Timer;

  constructor(
    private readonly cpu: Cpu,
    private readonly line: HostLine,
    private readonly wires: Wires,
  ) {
    this.backlog = new UartBacklog(cpu, () => this.#update());
    this.#gap = cpu.timers.timer(() => this.#endBurst());
    this.#awake = cpu.timers.timer(() => this.#update());
  }

  configure(config: UartConfig): void {
    this.line.settle();
    if (!this.#config) {
      this.#startedAt = this.cpu.clock.now;
      if (!this.wires.inputs.WAKEUP) this.#onSince = this.#startedAt;
    }
    this.#config = config;
    this.line.receiver = this;
    this.#update();
  }

  setChunkSize(bytes: number): void {
    if (bytes === this.backlog.chunkSize) return;
    this.backlog.chunkSize = bytes;
    this.line.settle();
    this.backlog.offerSoon();
  }

  holdHost(hold: boolean): void {
    this.#holding = hold;
    this.#driveRts();
  }

  wakeupChanged(): void {
    if (!this.#config) return;
    if (this.wires.inputs.WAKEUP) {
      this.#onSince = Infinity;
      this.#endBurst();
    } else this.#onSince = this.cpu.clock.now + WAKE_US;
    this.#awake.at(this.#onSince);
    this.#update();
  }

  receive(bytes: Uint8Array, baud: number, start: number, end: number): void {
    const early = Math.ceil((this.#onSince - start) / wireUs(1, baud));
    const missed = Math.min(Math.max(early, 0), bytes.length);
    this.line.lose(missed, start < this.#startedAt ? "off" : "wakeup", baud);
    if (missed === bytes.length) return;

    this.#quietSince = end;
    if (this.#matchesBaud(baud)) {
      this.line.lose(this.backlog.add(missed ? bytes.subarray(missed) : bytes), "overrun", baud);
    } else {
      this.line.lose(bytes.length - missed, "baud", baud);
      this.backlog.extend("framing", bytes.length - missed);
    }
    this.#driveRts();
  }

  batchSize(baud: number): number {
    if (this.#onSince === Infinity) return DEFAULT_BATCH_BYTES;
    if (this.#quietSince === undefined) return 1;
    if (!this.#matchesBaud(baud)) return FRAMING_ERROR_BATCH;
    const short = this.backlog.shortOfChunk;
    const untilRts = RTS_BACKLOG_BYTES - this.backlog.length;
    return Math.min(short > 0 ? short : DEFAULT_BATCH_BYTES, untilRts > 0 ? untilRts : DEFAULT_BATCH_BYTES);
  }

  expect(nextByteEnd: number): void {
    if (!this.#config || this.#quietSince === undefined || this.#rtsHighSince !== undefined) return this.#gap.cancel();
    const deadline = this.#quietSince + this.#config.burstGapUs;
    this.#gap.at(nextByteEnd <= deadline ? Infinity : deadline);
  }

  #matchesBaud(baud: number): boolean {
    return this.#config !== undefined && baudFits(baud, this.#config.baud);
  }

  #endBurst(): void {
    if (this.#quietSince === undefined) return;
    this.#quietSince = undefined;
    this.backlog.endBurst();
    this.line.settle();
  }

  #update(): void {
    this.#driveRts();
    this.line.settle();
  }

  #driveRts(): void {
    const { now } = this.cpu.clock;
    const flow = this.#config?.flow ?? false;
    const high = flow && (this.#holding || now < this.#onSince || this.backlog.length >= RTS_BACKLOG_BYTES);
    if (flow) this.wires.drive("RTS", high ? 1 : 0);
    else this.wires.release("RTS");

    const highSince = this.#rtsHighSince;
    if (high === (highSince !== undefined)) return;
    this.#rtsHighSince = high ? now : undefined;
    if (highSince !== undefined && this.#quietSince !== undefined) {
      this.#quietSince += now - Math.max(highSince, this.#quietSince);
    }
    this.line.setRts(high);
  }
}
