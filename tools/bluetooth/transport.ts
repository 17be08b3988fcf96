import { EventEmitter } from "node:events";
import { connect } from "node:net";
import { messageOf, UserError } from "../../hosts/desktop/base/errors.js";
import { H4Reader } from "./h4.js";
import { hardwareErrorIn } from "./hci-packets.js";
import { reasonOf } from "../images/files.js";
import { load, type Wire } from "./library.js";
import { within } from "./waiting.js";

const ANSWER_MS = 10_000;
const ADAPTER_FAULTS: Record<string, string> = {
  ENODEV: "there is no such adapter",
  EBUSY: "it is in use; stop bluetoothd or the other program that has it",
  EPERM: "that takes root, or the capability CAP_NET_ADMIN",
};

/** The way to a Bluetooth controller, as ble-host takes it. Once it has failed, it stays silent. */
export class Transport extends EventEmitter implements Wire {
  readonly #failure = new AbortController();
  readonly #wire: Wire;

  /** `name` is hciN, an adapter of Linux, or HOST:PORT, a controller that speaks H4 over TCP. */
  constructor(readonly name: string) {
    super();
    const index = /^hci(\d{1,4})$/.exec(name)?.[1];
    this.#wire = index === undefined ? openTcp(name) : openAdapter(name, Number(index));
    this.#wire.on("close", (why?: string) => this.fail(why ?? "it has gone"));
    this.#wire.on("data", (packet: Buffer) => {
      // ble-host must not see this event: it would crash with "hardwareErrorCallback is not a function".
      const hardwareError = hardwareErrorIn(packet);
      if (hardwareError) return this.fail(hardwareError);
      try {
        if (!this.failed.aborted) this.emit("data", packet);
      } catch (error) {
        // The library throws on whatever it does not expect.
        this.fail(`its packet ${packet.toString("hex", 0, 16)} was not understood: ${messageOf(error).split(",")[0]}`);
      }
    });
  }

  /** Its reason is a `UserError`. */
  get failed(): AbortSignal {
    return this.#failure.signal;
  }

  write(packet: Buffer): void {
    if (!this.failed.aborted) this.#wire.write(packet);
  }

  fail(why: string): void {
    if (this.failed.aborted) return;
    this.#failure.abort(new UserError(`the Bluetooth controller at ${this.name}: ${why}`));
    this.#wire.close();
  }

  close(): void {
    this.fail("it was closed");
  }

  /** Waits for a callback. Gives `undefined` after `ms`, and throws if the controller fails. */
  within<Result>(ms: number, start: (done: (result: Result) => void) => void): Promise<Result | undefined> {
    return within(ms, this.failed, start);
  }

  /** Waits for a callback that a working controller makes at once. */
  async answer<Result>(start: (done: (result: Result) => void) => void): Promise<Result> {
    const result = await this.within(ANSWER_MS, start);
    if (result !== undefined) return result;
    this.fail("it does not answer");
    throw this.failed.reason;
  }
}

function openAdapter(name: string, index: number): Wire {
  const HciSocket = load("hci-socket");
  try {
    return new HciSocket(index);
  } catch (error) {
    const why = ADAPTER_FAULTS[(error as NodeJS.ErrnoException).code ?? ""] ?? messageOf(error);
    throw new UserError(`cannot open ${name}: ${why}`, { cause: error });
  }
}

function openTcp(name: string): Wire {
  const [, host = "127.0.0.1", port = "0"] = /^(?:\[?([^[\]]+?)\]?:)?(\d{1,5})$/.exec(name) ?? [];
  if (Number(port) < 1 || Number(port) > 65535) {
    throw new UserError(`${JSON.stringify(name)} names no Bluetooth controller: give hci0 or the like, or HOST:PORT`);
  }
  const socket = connect({ host, port: Number(port), noDelay: true });
  const wire = Object.assign(new EventEmitter(), {
    write: (packet: Buffer) => void socket.write(packet),
    close: () => void socket.destroy(),
  });
  const reader = new H4Reader("controller");
  socket.on("data", (chunk: Buffer) => {
    try {
      for (const packet of reader.push(chunk)) wire.emit("data", packet);
    } catch (error) {
      wire.emit("close", messageOf(error));
    }
  });
  socket.on("error", (error) => wire.emit("close", reasonOf(error))).on("close", () => wire.emit("close"));
  return wire;
}
