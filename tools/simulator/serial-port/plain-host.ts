import type { LineSettings, Port } from "../ports/port.js";
import type { Host, HostAction } from "./host.js";

/** We read this far ahead of the wire, since a pause between two writes shows only if each is read as it comes. */
const READ_AHEAD_BYTES = 65536;

/** The client of a pseudo-terminal or of plain TCP, which carry no modem lines. */
export class PlainHost implements Host {
  readonly hasLines = false;
  settings: LineSettings | undefined;
  #departures: number;

  constructor(private readonly port: Port) {
    this.#departures = port.departures;
    this.settings = port.settings;
  }

  get name(): string {
    return this.port.name;
  }

  get pollMs(): number | undefined {
    return this.port.pollMs;
  }

  get hasClient(): boolean {
    return this.port.hasClient;
  }

  get departures(): number {
    return this.port.departures;
  }

  get midWrite(): boolean | undefined {
    return this.port.midWrite;
  }

  get warning(): string | undefined {
    return this.port.warning;
  }

  hint(baud: number): string {
    return this.port.hint(baud);
  }

  actions(waiting: number): HostAction[] {
    const { port, settings: before } = this;
    const bytes = port.read(READ_AHEAD_BYTES - waiting);
    // Asked after the read, so that a change which came before these bytes cannot be missed.
    const now = port.settings;
    // A rate of 0 means "hang up", and leaves a serial port at the rate that it had.
    this.settings = now && before && !now.baud ? { ...now, baud: before.baud } : now;

    const actions: HostAction[] = [];
    if (bytes) {
      const settings = asksForRate(bytes, now?.baud) ? before : this.settings;
      actions.push({ kind: "write", bytes, settings });
    }
    if (port.departures !== this.#departures) actions.push({ kind: "close" });
    this.#departures = port.departures;
    return actions;
  }

  write(bytes: Uint8Array): number {
    return this.port.write(bytes);
  }

  close(): void {
    this.port.close();
  }
}

/**
 * `tcdrain` does not wait on a pseudo-terminal, so a host that sends AT:BPS, drains and changes its rate can be done
 * before we have read the command. The command was written at the old rate.
 */
function asksForRate(bytes: Uint8Array, baud: number | undefined): boolean {
  const asked = /AT:BPS-(\d+) *[\r\n]+$/i.exec(Buffer.from(bytes.subarray(-32)).toString("latin1"));
  return asked !== null && Number(asked[1]) === baud;
}
