import { UART_BACKLOG_BYTES, type Uart, type UartConfig, type UartListener } from "../../../modules/board.js";
import type { Cpu } from "../engines/cpu.js";
import type { HostLine } from "./host-line.js";
import type { Wires } from "./pins.js";
import { inRange } from "../base/ring.js";
import { UartReceiver } from "./uart-receiver.js";
import { UartTransmitter } from "./uart-transmitter.js";

/** The UART as the firmware sees it, from one reset to the next. */
export class VirtualUart implements Uart {
  config: UartConfig | undefined;
  readonly receiver: UartReceiver;
  readonly transmitter: UartTransmitter;

  constructor(
    private readonly cpu: Cpu,
    line: HostLine,
    wires: Wires,
  ) {
    this.receiver = new UartReceiver(cpu, line, wires);
    this.transmitter = new UartTransmitter(cpu, wires, () => this.receiver.backlog.listener?.fenceReached());
  }

  listen(listener: UartListener): void {
    this.receiver.backlog.listener = listener;
    this.receiver.backlog.offerSoon();
  }

  configure(config: UartConfig): void {
    if (!inRange(config.baud, 1200, 1_000_000)) return this.cpu.breach("the UART has no such baud rate");
    this.config = { ...config };
    this.transmitter.configure(this.config);
    this.receiver.configure(this.config);
  }

  setChunkSize(bytes: number): void {
    if (!inRange(bytes, 1, UART_BACKLOG_BYTES)) return this.cpu.breach("the UART's chunk size is out of range");
    this.receiver.setChunkSize(bytes);
  }

  offered(): Uint8Array {
    return this.receiver.backlog.offered();
  }

  peek(): number {
    return this.receiver.backlog.peek();
  }

  peekText(length: number): string {
    return this.receiver.backlog.peekText(length);
  }

  read(ring: Uint8Array, start: number, length: number): void {
    this.receiver.backlog.read(ring, start, length);
  }

  skip(length: number): void {
    this.receiver.backlog.skip(length);
  }

  holdHost(hold: boolean): void {
    this.receiver.holdHost(hold);
  }

  write(bytes: Uint8Array, length: number, leadUs: number): number {
    return this.transmitter.write(bytes, length, leadUs);
  }

  writeText(text: string, leadUs: number): number {
    return this.transmitter.writeText(text, leadUs);
  }

  unsent(): number {
    return this.transmitter.unsent();
  }

  fence(behind: number): void {
    this.transmitter.fence(behind);
  }

  resume(leadUs: number): void {
    this.transmitter.resume(leadUs);
  }
}
