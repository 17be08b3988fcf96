import type { OpenOptions } from "@serialport/bindings-interface";
import { unsupported } from "./errors.js";

const FASTEST_BAUD = 10_000_000;
const DEFAULTS: Required<Omit<OpenOptions, "path" | "baudRate">> = {
  dataBits: 8,
  parity: "none",
  stopBits: 1,
  lock: true,
  rtscts: false,
  xon: false,
  xoff: false,
  xany: false,
  hupcl: true,
};

export function demandObject(options: unknown): void {
  if (!options || typeof options !== "object" || Array.isArray(options))
    throw new TypeError('"options" is not an object');
}

export function demandBaud(baudRate: number): number {
  if (Number.isInteger(baudRate) && baudRate > 0 && baudRate <= FASTEST_BAUD) return baudRate;
  throw new TypeError('"baudRate" is not a valid baudRate');
}

export function completeOptions(given: OpenOptions): Required<OpenOptions> {
  demandObject(given);
  if (!given.path) throw new TypeError('"path" is not a valid port');
  const defined = Object.fromEntries(Object.entries(given).filter(([, value]) => value !== undefined));
  const options = { ...DEFAULTS, ...defined, path: given.path, baudRate: demandBaud(given.baudRate) };
  // A second stop bit only looks like a short pause.
  if (options.dataBits !== 8 || options.parity !== "none") {
    throw unsupported(
      `The module has 8 data bits and no parity: dataBits ${options.dataBits} with parity ${options.parity}`,
    );
  }
  if (options.xon || options.xoff || options.xany) throw unsupported("The module has no XON/XOFF flow control, so it");
  return options;
}
