// A serial port of this computer, through the serialport package.
import { statSync } from "node:fs";
import type { SerialPort } from "serialport";
import { messageOf, UserError } from "../../../hosts/desktop/base/errors.js";
import { FACTORY_BAUD, type Port } from "./port.js";

const CAUSES: readonly [RegExp, string][] = [
  [/no such file|not found/i, "there is no such port"],
  [/lock|busy|access denied/i, "another program has it open"],
  [/permission/i, "you may not use it. On Linux, join the group that owns it, usually dialout"],
  [/ioctl|not a tty/i, "it is not a serial port"],
];

async function loadSerialPort(): Promise<typeof SerialPort> {
  try {
    return (await import("serialport")).SerialPort;
  } catch (cause) {
    const advice = "install hf-bl100 with its optional dependencies";
    throw new UserError(`this needs the optional package serialport, which is missing: ${advice}`, { cause });
  }
}

/** serialport would open a file, and write commands into it. Windows has no path to look at. */
function isOtherThanDevice(path: string): boolean {
  try {
    return process.platform !== "win32" && !statSync(path).isCharacterDevice();
  } catch {
    return false;
  }
}

export class LocalPort implements Port {
  private constructor(
    readonly name: string,
    private readonly port: SerialPort,
  ) {
    // Each call hears of its own failure.
    port.on("error", () => undefined);
  }

  static async open(path: string): Promise<Port> {
    if (isOtherThanDevice(path)) throw new UserError(`Cannot open ${path}: it is not a serial port`);
    const port = new (await loadSerialPort())({ path, baudRate: FACTORY_BAUD, autoOpen: false });
    const error = await new Promise<Error | null>((done) => port.open(done));
    if (!error) return new LocalPort(path, port);
    const cause = CAUSES.find(([pattern]) => pattern.test(error.message))?.[1] ?? error.message;
    throw new UserError(`Cannot open ${path}: ${cause}`);
  }

  listen(received: (bytes: Uint8Array) => void): void {
    this.port.on("data", received);
  }

  write(bytes: Uint8Array): Promise<void> {
    return this.#call("cannot be written to", (done) => this.port.write(bytes, done));
  }

  setBaud(baudRate: number): Promise<void> {
    return this.#call(`cannot be set to ${baudRate} baud`, (done) => this.port.update({ baudRate }, done));
  }

  setDtr(dtr: boolean): Promise<void> {
    return this.#call("has no DTR line", (done) => this.port.set({ dtr, rts: true }, done));
  }

  close(): Promise<void> {
    return new Promise((resolve) => this.port.close(() => resolve()));
  }

  async #call(failure: string, start: (done: (error?: Error | null) => void) => void): Promise<void> {
    // A write to a closed port would wait for it to open again.
    if (!this.port.isOpen) throw new UserError(`${this.name} is gone, as if it was unplugged`);
    const error = await new Promise<Error | null | undefined>(start);
    if (error) throw new UserError(`${this.name} ${failure} (${messageOf(error).replace(/^Error: /, "")})`);
  }
}
