// The page's dealings with one module. It knows nothing of the document: the cards show its `view`.
import { MAX_WRITE_BYTES } from "../../../modules/board.js";
import { messageOf, UserError } from "../../../hosts/desktop/base/errors.js";
import { LinkLost, type Connection } from "../../bluetooth/central.js";
import { Uuid } from "../../bluetooth/uuids.js";
import { ModuleConnection, WrongCode } from "../../client/update/module-connection.js";
import { Update, type Connect, type Reporter } from "../../client/update/transfer.js";
import type { Image } from "../../images/image-rows.js";
import { chooseDevice, connectTo } from "./device.js";

const ADVERTISING_MS = 30_000;
/** The original module is not known to take long writes. */
const ORIGINAL_WRITE_BYTES = 20;
const ADVICE = {
  code: "connect again, and give it",
  force: "turn on “Send it all the same” if you are sure that its pins fit",
};

export interface Facts {
  readonly address: string | undefined;
  readonly version: string;
  readonly millivolts: number | undefined;
  readonly takesUpdates: boolean;
}

export interface View {
  /** `locked` has no link, so that the user need not find the code within the module's 10 s. */
  readonly state: "idle" | "connecting" | "locked" | "connected" | "otaMode" | "updating" | "lost";
  /** Of the chosen module. */
  readonly name?: string | undefined;
  readonly facts?: Facts | undefined;
  readonly problem?: string | undefined;
}

export interface Listener {
  changed?(view: View): void;
  received?(bytes: Uint8Array): void;
}

/** The system asks for a passkey, in a dialog of its own. */
const noPasskey = (): Promise<string> => Promise.reject(new UserError("a web page cannot give a passkey"));

export class Session {
  view: View = { state: "idle" };
  readonly #listeners: Listener[] = [];
  #device: BluetoothDevice | undefined;
  #code: string | undefined;
  #link: { readonly connection: Connection; readonly module: ModuleConnection } | undefined;
  /** Aborted when the user gives up the present connection or update. */
  #stop = new AbortController();

  constructor(private readonly bluetooth: Bluetooth) {}

  listen(listener: Listener): void {
    this.#listeners.push(listener);
    listener.changed?.(this.view);
  }

  async choose(): Promise<void> {
    try {
      const device = await chooseDevice(this.bluetooth);
      if (!device) return;
      this.#device = device;
      this.#code = undefined;
      await this.connect();
    } catch (error) {
      this.#show({ ...this.view, problem: messageOf(error) });
    }
  }

  /** Connects to the chosen module. A failure shows in the view. */
  async connect(code = this.#code): Promise<void> {
    if (!this.#device) return;
    this.stop();
    const { signal } = (this.#stop = new AbortController());
    this.#code = code;
    this.#show({ state: "connecting" });
    let connection: Connection | undefined;
    try {
      connection = await connectTo(this.#device, ADVERTISING_MS, signal);
      if (!connection) throw new UserError("the module does not advertise. Is it on, in range and free?");
      await this.#greet(connection);
    } catch (error) {
      await connection?.disconnect();
      if (signal !== this.#stop.signal) return;
      if (error instanceof WrongCode) this.#code = undefined;
      const state = error instanceof WrongCode ? "locked" : "idle";
      this.#show(signal.aborted ? { state: "idle" } : { state, problem: messageOf(error) });
    }
  }

  /** Ends the link, an attempt at one, or an update. */
  stop(): void {
    this.#stop.abort();
  }

  async send(bytes: Uint8Array): Promise<void> {
    const { connection, module } = this.#needLink();
    const most = module.takesUpdates ? MAX_WRITE_BYTES : ORIGINAL_WRITE_BYTES;
    for (let at = 0; at < bytes.length; at += most) await connection.write(Uuid.toHost, bytes.subarray(at, at + most));
  }

  async readBattery(): Promise<void> {
    const millivolts = await this.#needLink().module.supplyMillivolts();
    const { facts } = this.view;
    if (facts) this.#show({ ...this.view, facts: { ...facts, millivolts } });
  }

  /** Gives the verdict, or throws where things stand. Then it connects again, unless it was stopped. */
  async update(image: Image, force: boolean, reporter: Reporter): Promise<string> {
    const { connection } = this.#needLink();
    const device = this.#device as BluetoothDevice;
    const { signal } = this.#stop;
    this.#link = undefined;
    this.#show({ state: "updating", facts: this.view.facts });
    const connect: Connect = async (ms) => (connection.ended.aborted ? connectTo(device, ms, signal) : connection);
    const options = { image, force, code: this.#code, askPasskey: noPasskey, timeoutMs: ADVERTISING_MS };
    try {
      return await new Update(connect, reporter, { ...options, advice: ADVICE, stop: signal }).run();
    } finally {
      if (signal.aborted) this.#show({ state: "idle" });
      else void this.connect();
    }
  }

  async #greet(connection: Connection): Promise<void> {
    const module = new ModuleConnection(connection);
    await module.prepare(noPasskey);
    // Before the code is given, since the host may start to send at once.
    await connection.subscribe(Uuid.toPhone, (bytes) => this.#listeners.forEach((each) => each.received?.(bytes)));
    if (this.#code) await module.verify(this.#code);
    const version = await module.version();
    if (!version) {
      await connection.disconnect();
      return this.#show({ state: "locked" });
    }
    // Before the questions below, so that a simulator can tell this from an attempt to update.
    const state = (await module.isInOtaMode()) ? "otaMode" : "connected";
    const { takesUpdates } = module;
    const facts = {
      version,
      takesUpdates,
      address: await module.address(),
      millivolts: await module.supplyMillivolts(),
    };
    connection.ended.throwIfAborted();
    this.#link = { connection, module };
    connection.ended.addEventListener("abort", () => {
      if (this.#link?.connection !== connection) return;
      this.#link = undefined;
      this.#show({ state: this.#stop.signal.aborted ? "idle" : "lost" });
    });
    this.#show({ state, facts });
  }

  #needLink(): { connection: Connection; module: ModuleConnection } {
    if (!this.#link) throw new LinkLost("no module is connected");
    return this.#link;
  }

  #show(view: View): void {
    this.view = { ...view, name: this.#device && (this.#device.name ?? "") };
    for (const listener of this.#listeners) listener.changed?.(this.view);
  }
}
