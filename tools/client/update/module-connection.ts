import { bytesOf, textOf } from "../../../modules/bytes.js";
import { Command, encodePacket, Status } from "../../../modules/update/packet.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { FrameType } from "../../bluetooth/app-frames.js";
import { AttError, type AskPasskey, type Connection } from "../../bluetooth/central.js";
import { BATTERY_STEP_MV, ServiceUuid, Uuid } from "../../bluetooth/uuids.js";
import { answerOn } from "../../bluetooth/waiting.js";
import type { BootloaderLink } from "./dialogue.js";

const CODE_WRONG = 1;
const FRAME_HEADER_BYTES = 2;

export class WrongCode extends UserError {}

export function checkVerifyCode(code: string): void {
  if (!/^[0-9a-f]{4}$/i.test(code)) throw new UserError("a verify code is 4 hex digits");
}

/** What an app asks of a module over one connection. Each operation may throw `LinkLost`. */
export class ModuleConnection implements BootloaderLink {
  /** By characteristic, who waits for its next notification. */
  readonly #waiting = new Map<string, (bytes: Uint8Array) => void>();

  constructor(private readonly connection: Connection) {}

  /** Subscribes to the module's replies, and first pairs if the module demands it. */
  async prepare(askPasskey: AskPasskey): Promise<void> {
    try {
      await this.#subscribe(Uuid.app);
    } catch (error) {
      if (!(error instanceof AttError && error.demandsPairing)) throw error;
      await this.connection.pair(askPasskey);
      await this.#subscribe(Uuid.app);
    }
    if (this.takesUpdates) await this.#subscribe(Uuid.bootloader);
  }

  /** The original module has the bootloader's service only in its own OTA mode. */
  get takesUpdates(): boolean {
    return this.#offers(ServiceUuid.bootloader);
  }

  /** Only in OTA mode does Enter succeed. */
  async isInOtaMode(): Promise<boolean> {
    return this.takesUpdates && (await this.exchange(encodePacket(Command.enter, [], "sum")))[1] === Status.success;
  }

  async verify(code: string): Promise<void> {
    const [verdict] = await this.#app(FrameType.verify, code);
    if (verdict === CODE_WRONG) throw new WrongCode("the verify code is wrong");
  }

  /** "major.minor", or undefined while the module waits for its verify code. */
  async version(): Promise<string | undefined> {
    const reply = textOf(await this.#app(FrameType.command, "VER?"));
    if (reply === "DENY") return undefined;
    const version = /-V(\d+\.\d+)$/.exec(reply)?.[1];
    if (!version) throw new UserError("the module does not tell its version");
    return version;
  }

  /** 12 hex digits, or undefined if the module does not tell them. */
  async address(): Promise<string | undefined> {
    return /^MAC-([0-9a-f]{12})$/i.exec(textOf(await this.#app(FrameType.command, "MAC?")))?.[1];
  }

  /** Undefined if the module has no battery service. */
  async supplyMillivolts(): Promise<number | undefined> {
    if (!this.#offers(ServiceUuid.battery)) return undefined;
    return (await this.connection.read(Uuid.battery))[0] * BATTERY_STEP_MV;
  }

  /** The module then ends the link. */
  requestOtaMode(): Promise<void> {
    return this.connection.write(Uuid.otaSwitch, bytesOf("bootloader"));
  }

  exchange(packet: Uint8Array): Promise<Uint8Array> {
    return this.#ask(Uuid.bootloader, packet);
  }

  send(packet: Uint8Array): Promise<void> {
    return this.connection.write(Uuid.bootloader, packet);
  }

  stream(bytes: Uint8Array, withResponse: boolean): Promise<void> {
    return this.connection[withResponse ? "write" : "writeWithoutResponse"](Uuid.toHost, bytes);
  }

  #offers(service: string): boolean {
    return this.connection.services.some(({ uuid }) => uuid === service);
  }

  #subscribe(uuid: string): Promise<void> {
    return this.connection.subscribe(uuid, (bytes) => this.#waiting.get(uuid)?.(bytes));
  }

  async #app(type: number, content: string): Promise<Uint8Array> {
    const frame = Uint8Array.of(content.length + 1, type, ...bytesOf(content));
    return (await this.#ask(Uuid.app, frame)).subarray(FRAME_HEADER_BYTES);
  }

  /** Writes, and gives the next notification, which may come before the write's response. */
  async #ask(uuid: string, value: Uint8Array): Promise<Uint8Array> {
    const reply = new Promise<Uint8Array>((resolve) => this.#waiting.set(uuid, resolve));
    await this.connection.write(uuid, value);
    return answerOn(this.connection.ended, (done) => void reply.then(done));
  }
}
