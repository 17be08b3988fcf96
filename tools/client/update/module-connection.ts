import { Command, encodePacket, Status } from "../../../modules/update/packet.js";
import type { Characteristic, GattConnection, Service } from "../../bluetooth/library.js";
import type { Transport } from "../../bluetooth/transport.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { FrameType } from "../../bluetooth/app-frames.js";
import { hex } from "../../../hosts/desktop/base/numbered-lines.js";
import type { BootloaderLink } from "./bootloader.js";

export const UART_SERVICE = "2b00";
const OTA_SWITCH = "2b12";
const APP = "2b13";
const BOOTLOADER_SERVICE = "00060000-f8ce-11e4-abf4-0002a5d5c51b";
const BOOTLOADER = "00060001-f8ce-11e4-abf4-0002a5d5c51b";
const CODE_WRONG = 1;
/** Several round trips at the longest connection interval. */
const PATIENCE_MS = 20_000;

/** The link has ended, or the module has stopped answering. Connecting again may help. */
export class LinkLost extends UserError {}

/** The form that ble-host uses. */
export function fullUuid(uuid: string): string {
  return (uuid.length === 4 ? `0000${uuid}-0000-1000-8000-00805f9b34fb` : uuid).toUpperCase();
}

/** One connection to a module, with the operations that an update needs. Each may throw `LinkLost`. */
export class ModuleLink implements BootloaderLink {
  readonly #characteristics: Characteristic[] = [];
  #ended = false;
  #onEnd = (): void => undefined;

  constructor(
    private readonly transport: Transport,
    private readonly connection: GattConnection,
  ) {
    connection.once("disconnect", () => {
      this.#ended = true;
      this.#onEnd();
    });
  }

  async prepare(): Promise<void> {
    const { gatt } = this.connection;
    await this.#wait<number>((done) => gatt.exchangeMtu(done));
    // One by one: after a discovery of all services, ble-host would write a cache into the working directory.
    for (const uuid of [UART_SERVICE, BOOTLOADER_SERVICE]) {
      for (const service of await this.#wait<Service[]>((done) =>
        gatt.discoverServicesByUuid(fullUuid(uuid), 1, done),
      )) {
        this.#characteristics.push(
          ...(await this.#wait<Characteristic[]>((done) => service.discoverCharacteristics(done))),
        );
      }
    }
    for (const uuid of [APP, BOOTLOADER]) {
      accepted(uuid, await this.#wait<number>((done) => this.#find(uuid).writeCCCD(true, false, done)));
    }
  }

  /** Only in OTA mode does Enter succeed. */
  async isInOtaMode(): Promise<boolean> {
    return (await this.exchange(encodePacket(Command.enter, [], "sum")))[1] === Status.success;
  }

  async verify(code: string): Promise<void> {
    const [verdict] = await this.#app(FrameType.verify, code);
    if (verdict === CODE_WRONG) throw new UserError("the verify code is wrong");
  }

  /** "major.minor", or undefined while the module waits for its verify code. */
  async version(): Promise<string | undefined> {
    const reply = (await this.#app(FrameType.command, "VER?")).toString("latin1");
    if (reply === "DENY") return undefined;
    const version = /-V(\d+\.\d+)$/.exec(reply)?.[1];
    if (!version) throw new UserError("the module does not tell its version");
    return version;
  }

  /** The module then ends the link. */
  async requestOtaMode(): Promise<void> {
    await this.#write(OTA_SWITCH, Buffer.from("bootloader"));
  }

  exchange(packet: Uint8Array): Promise<Buffer> {
    return this.#ask(BOOTLOADER, packet);
  }

  send(packet: Uint8Array): Promise<void> {
    return this.#write(BOOTLOADER, packet);
  }

  /** Waits a while for the link to end. */
  async end(): Promise<void> {
    if (!this.#ended)
      await this.transport.within<undefined>(PATIENCE_MS, (done) => (this.#onEnd = () => done(undefined)));
  }

  async close(): Promise<void> {
    if (this.transport.failed.aborted) return;
    this.connection.disconnect();
    await this.end();
  }

  async #app(type: number, content: string): Promise<Buffer> {
    return (await this.#ask(APP, Buffer.from([content.length + 1, type, ...Buffer.from(content)]))).subarray(2);
  }

  /** Writes, and gives the next notification, which may come before the write's response. */
  async #ask(uuid: string, value: Uint8Array): Promise<Buffer> {
    const reply = new Promise<Buffer>((resolve) => this.#find(uuid).once("change", resolve));
    await this.#write(uuid, value);
    return this.#wait((done) => void reply.then(done));
  }

  async #write(uuid: string, value: Uint8Array): Promise<void> {
    accepted(uuid, await this.#wait<number>((done) => this.#find(uuid).write(Buffer.from(value), done)));
  }

  #find(uuid: string): Characteristic {
    const found = this.#characteristics.find((characteristic) => characteristic.uuid === fullUuid(uuid));
    if (!found) throw new UserError(`the device has no characteristic ${uuid}, so it takes no update`);
    return found;
  }

  async #wait<Result>(start: (done: (result: Result) => void) => void): Promise<Result> {
    const result = await this.transport.within<Result | undefined>(PATIENCE_MS, (done) => {
      this.#onEnd = () => done(undefined);
      if (this.#ended) done(undefined);
      else start(done);
    });
    if (result === undefined) throw new LinkLost(this.#ended ? "the link was lost" : "the module stopped answering");
    return result;
  }
}

function accepted(uuid: string, status: number): void {
  if (status) throw new UserError(`the module refused a write to ${uuid}, with ATT error 0x${hex(status, 2)}`);
}
