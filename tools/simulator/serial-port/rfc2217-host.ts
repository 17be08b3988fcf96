import type { LineSettings } from "../ports/port.js";
import type { TcpPort } from "../ports/tcp.js";
import { ComPort } from "./com-port.js";
import { FACTORY_SETTINGS, type Host, type HostAction } from "./host.js";
import { encodeData } from "../../client/serial/telnet.js";

/** Requests share a stream with data, and a client waits only seconds for an answer. So we read far ahead. */
const READ_AHEAD_BYTES = 1024 * 1024;
const XON = 0x11;
const XOFF = 0x13;

/** A client that speaks RFC 2217, and so has a real rate, frame format and modem lines. */
export class Rfc2217Host implements Host {
  readonly hasLines = true;
  readonly pollMs = undefined;
  departures = 0;
  #com: ComPort;
  #gotXoff = false;

  constructor(private readonly port: TcpPort) {
    this.#com = this.#nextClient(FACTORY_SETTINGS);
  }

  get name(): string {
    return `rfc2217://${this.port.address}`;
  }

  get hasClient(): boolean {
    return this.port.hasClient;
  }

  get settings(): LineSettings {
    return this.#com.settings;
  }

  get stopped(): boolean {
    return this.#gotXoff && this.#com.xonXoff;
  }

  hint(baud: number): string {
    return `python3 -m serial.tools.miniterm --echo ${this.name} ${baud}`;
  }

  actions(waiting: number): HostAction[] {
    if (this.port.departures !== this.departures) {
      this.departures = this.port.departures;
      this.#com = this.#nextClient(this.settings);
      return [{ kind: "close" }, ...this.actions(waiting)];
    }
    const chunk = this.port.read(READ_AHEAD_BYTES - waiting);
    return chunk ? this.#com.receive(chunk) : [];
  }

  write(bytes: Uint8Array): number {
    if (this.#com.suspended) return 0;
    const isFlowControl = (byte: number): boolean => this.#com.xonXoff && (byte === XON || byte === XOFF);
    const last = bytes.findLast(isFlowControl);
    if (last) this.#gotXoff = last === XOFF;
    const encoded = encodeData(bytes.filter((byte) => !isFlowControl(byte)));
    return this.port.write(encoded) === encoded.length ? bytes.length : 0;
  }

  showLines(lines: { cts: boolean; dsr: boolean }): void {
    this.#com.showLines(lines);
  }

  close(): void {
    this.port.close();
  }

  /** Like a serial port, it keeps its rate and format from one client to the next. */
  #nextClient(settings: LineSettings): ComPort {
    this.#gotXoff = false;
    return new ComPort({ ...settings, rtscts: false }, (bytes) => this.port.write(bytes));
  }
}
