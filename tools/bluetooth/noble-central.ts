// The central on the system's own Bluetooth, through noble: Core Bluetooth, WinRT, or on Linux a raw HCI socket.
import type { Noble, Peripheral } from "@stoprocent/noble";
import { messageOf, UserError } from "../../hosts/desktop/base/errors.js";
import { LinkLost, type Central, type Connection, type Device } from "./central.js";
import { hardwareErrorIn } from "./hci-packets.js";
import { hciOf, load } from "./library.js";
import { NobleConnection } from "./noble-connection.js";
import { PATIENCE_MS, within } from "./waiting.js";
import { plainUuid } from "./uuids.js";

const START_MS = 10_000;
const CONNECT_PARAMETERS = { minInterval: 6, maxInterval: 12, latency: 0, timeout: 400 };
const STATES: Readonly<Record<string, string>> = {
  poweredOff: "it is switched off",
  unauthorized: "this program may not use it. On macOS, allow the terminal under Privacy & Security; on Linux, be root",
  unsupported: "no adapter for Bluetooth Low Energy could be opened. On Linux, that takes root",
};

export class NobleCentral implements Central {
  readonly #failure = new AbortController();

  private constructor(private readonly noble: Noble) {}

  static async open(): Promise<Central> {
    const central = new NobleCentral(load("@stoprocent/noble"));
    try {
      await central.#start();
    } catch (error) {
      central.close();
      throw error;
    }
    return central;
  }

  async scan(ms: number, heard: (device: Device) => unknown): Promise<void> {
    await this.#find(ms, (peripheral) => heard(deviceOf(peripheral)) === true);
  }

  async connect({ id }: Device, timeoutMs: number): Promise<Connection | undefined> {
    // The systems differ in how long an attempt lasts, so it starts only once the device is heard.
    const peripheral = await this.#find(timeoutMs, (heard) => deviceOf(heard).id === id);
    if (!peripheral) return undefined;
    const connection = await within<NobleConnection>(PATIENCE_MS, this.#failure.signal, (done, fail) => {
      this.noble.connect(peripheral.id, CONNECT_PARAMETERS, (error) => {
        if (error) fail(new LinkLost(`the connection failed (${messageOf(error)})`));
        else done(new NobleConnection(this.noble, peripheral, this.#failure.signal));
      });
    });
    if (!connection) {
      this.noble.cancelConnect(peripheral.id);
      throw new LinkLost("the module did not take the connection");
    }
    await connection.discover();
    return connection;
  }

  close(): void {
    this.#fail("it was closed");
    try {
      this.noble.stop();
    } catch {
      // A driver that could not start cannot stop either.
    }
  }

  async #start(): Promise<void> {
    const interruptListeners = process.listeners("SIGINT");
    const started = within<true>(START_MS, this.#failure.signal, (done) => {
      const changed = (state: string): void => {
        if (state === "poweredOn") done(true);
        else if (state in STATES) this.#fail(STATES[state]);
      };
      try {
        // Reading the state starts noble.
        changed(this.noble.state);
        this.noble.on("stateChange", changed);
        // noble ignores this event, and would wait for answers that never come.
        hciOf(this.noble)?._socket?.on("data", (packet: Buffer) => {
          const hardwareError = hardwareErrorIn(packet);
          if (hardwareError) this.#fail(hardwareError);
        });
      } catch (error) {
        this.#fail(messageOf(error));
      }
    });
    // noble ends the process on Ctrl-C if its listener is the last one. Put first, it lets our command clean up.
    for (const listener of process.listeners("SIGINT")) {
      if (!interruptListeners.includes(listener)) process.off("SIGINT", listener).prependListener("SIGINT", listener);
    }
    if (!(await started)) this.#fail("it does not answer");
    this.#failure.signal.throwIfAborted();
  }

  async #find(ms: number, fits: (peripheral: Peripheral) => boolean): Promise<Peripheral | undefined> {
    const { noble } = this;
    const { signal } = this.#failure;
    try {
      return await within<Peripheral>(ms, signal, (done) => {
        noble.on("discover", (heard) => heard.connectable !== false && fits(heard) && done(heard));
        noble.startScanning([], true, (error) => error && this.#fail(messageOf(error)));
      });
    } finally {
      noble.removeAllListeners("discover");
      if (!signal.aborted) await within(START_MS, signal, (done) => noble.stopScanning(() => done(true)));
    }
  }

  #fail(why: string): void {
    this.#failure.abort(new UserError(`the system's Bluetooth: ${why}`));
  }
}

function deviceOf({ id, address: given, addressType, advertisement, rssi }: Peripheral): Device {
  const address = /^(\w\w[:-]){5}\w\w$/.test(given) ? given.toUpperCase().replaceAll("-", ":") : undefined;
  const { localName: name = "", serviceUuids = [] } = advertisement;
  const seen = { name, services: serviceUuids.map(plainUuid), rssi };
  // macOS learns an address only after a connection, so there the identifier is what stays the same.
  const isNamedByAddress = address?.replaceAll(":", "") === id.toUpperCase();
  return address && isNamedByAddress ? { id: address, address, addressType, ...seen } : { id, ...seen };
}
