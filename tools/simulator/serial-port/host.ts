import type { LineSettings, Port } from "../ports/port.js";

export const FACTORY_SETTINGS: LineSettings = { baud: 115200, dataBits: 8, parity: "N", stopBits: 1, rtscts: false };

/** One thing that the program on the serial port has done. */
export type HostAction =
  /** Without settings, the bytes go at whatever rate the module has. */
  | { readonly kind: "write"; readonly bytes: Uint8Array; readonly settings?: LineSettings }
  | { readonly kind: "dtr" | "rts"; readonly asserted: boolean }
  | { readonly kind: "purgeInput" | "purgeOutput" | "close" };

/** The program on the serial port, whichever kind of port that is. */
export interface Host extends Omit<Port, "read"> {
  /** What it has done since the last call, in order. `waiting` of its bytes have not left yet. */
  actions(waiting: number): HostAction[];
  /** Whether it sets flow control and modem lines for itself. */
  readonly hasLines: boolean;
  /** Whether it has received XOFF, and obeys that. */
  readonly stopped?: boolean;
  /** Tells it its inputs. True is asserted, which is low on the module's pin. */
  showLines?(lines: { cts: boolean; dsr: boolean }): void;
}
