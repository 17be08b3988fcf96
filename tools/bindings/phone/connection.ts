import * as check from "../../../hosts/desktop/api/checks.js";
import type { GattService } from "../../../hosts/desktop/index.js";
import { ATT_HEADER_BYTES, DEFAULT_MTU } from "../../../hosts/desktop/radio/pdu.js";
import type { Attachment } from "../attachment.js";
import { Failure, hex } from "./failure.js";
import { LinkEvents } from "./link-events.js";
import type { PairingAnswer } from "./options.js";
import { securely } from "./security.js";
import { fullUuid } from "../../bluetooth/uuids.js";

const DEVICE_NAME = "2a00";
/** The writes without response that the phone's stack holds before it makes the app wait. */
const BUFFERED_WRITES = 32;
/** The shortest connection interval. */
const RETRY_US = 7500;

/** One link, for an app. Its operations take turns, and reject with a `Failure`. UUIDs are in the 128-bit form. */
export class Connection {
  readonly events: LinkEvents;
  readonly services: GattService[];
  /** The GAP Device Name. */
  name = "";
  mtu = DEFAULT_MTU;
  #last: Promise<unknown> = Promise.resolve();

  constructor(
    attachment: Attachment,
    private readonly answer: PairingAnswer | undefined,
  ) {
    this.events = new LinkEvents(attachment);
    this.services = (this.events.whileUp(({ phone }) => phone.services()) ?? []).map(({ uuid, characteristics }) => ({
      uuid: fullUuid(uuid),
      characteristics: characteristics.map((found) => ({ ...found, uuid: fullUuid(found.uuid) })),
    }));
  }

  /** Reads the name, as a system does by itself. The answer comes after that to an exchange of MTUs. */
  async settle(): Promise<void> {
    this.name = Buffer.from(await this.read(DEVICE_NAME)).toString();
    this.events.whileUp(({ phone }) => (this.mtu = phone.mtu));
  }

  async requestMtu(mtu: number): Promise<void> {
    this.events.whileUp(({ phone }) => phone.exchangeMtu(mtu));
    await this.settle();
  }

  /** Returns a function that ends the listening. */
  onNotification(listener: (uuid: string, bytes: Uint8Array) => void): () => void {
    return this.events.on("notify", ({ uuid, bytes }) => listener(fullUuid(uuid), bytes));
  }

  async read(given: string): Promise<Uint8Array> {
    const uuid = check.uuid(given);
    const fits = (event: { uuid: string }): boolean => event.uuid === uuid;
    return (await this.#request(() => this.events.answer("read", ({ phone }) => phone.read(uuid), fits))).bytes;
  }

  async write(given: string, bytes: Uint8Array): Promise<void> {
    const uuid = check.uuid(given);
    const fits = (event: { uuid: string }): boolean => event.uuid === uuid;
    await this.#request(() => this.events.answer("written", ({ phone }) => phone.write(uuid, bytes, true), fits));
  }

  async subscribe(given: string, on: boolean): Promise<void> {
    const uuid = check.uuid(given);
    const fits = (event: { uuid: string }): boolean => event.uuid === uuid;
    await this.#request(() => this.events.answer("written", ({ phone }) => phone.subscribe(uuid, on), fits));
  }

  /** Ends once the phone's stack has taken the bytes, which is before they have crossed. */
  writeWithoutResponse(uuid: string, bytes: Uint8Array): Promise<void> {
    return this.#inTurn(async () => {
      const longest = this.mtu - ATT_HEADER_BYTES;
      if (bytes.length > longest)
        throw new Failure("tooLong", `a write without response holds at most ${longest} bytes`);
      while (!this.events.whileUp(({ phone }) => phone.queued < BUFFERED_WRITES)) await this.events.sleep(RETRY_US);
      this.events.whileUp(({ phone }) => phone.write(check.uuid(uuid), bytes, false));
    });
  }

  /** For the app, the link is over at once. The module hears of it at the next connection event. */
  end(): void {
    this.events.whileUp(({ phone }) => phone.disconnect());
    this.events.end("app");
  }

  #request<T extends { status: number }>(request: () => Promise<T>): Promise<T> {
    return this.#inTurn(async () => {
      const result = await securely(this.events, this.answer, request);
      const { status } = result;
      if (status) throw new Failure("refused", `the module answered with ATT error ${hex(status)}`, status);
      return result;
    });
  }

  #inTurn<T>(operation: () => Promise<T>): Promise<T> {
    const result = this.#last.then(operation);
    this.#last = result.catch(() => {});
    return result;
  }
}
