import type { Characteristic, Noble, Peripheral } from "@stoprocent/noble";
import { messageOf, UserError } from "../../hosts/desktop/base/errors.js";
import { Att, ATT_HEADER_BYTES, Channel } from "../../hosts/desktop/radio/pdu.js";
import { AttError, LinkLost, propertiesOf, type Connection, type GattService } from "./central.js";
import { hciOf, type NobleHci } from "./library.js";
import { answerOn, endOf, LinkState, PAIRING_MS, PATIENCE_MS } from "./waiting.js";
import { plainUuid } from "./uuids.js";

export class NobleConnection implements Connection {
  readonly services: GattService[] = [];
  readonly ended: AbortSignal;
  readonly #state: LinkState<Characteristic>;
  /** noble's HCI driver reports no ATT error, so they are read from its packets. */
  readonly #hci: NobleHci | undefined;

  constructor(
    noble: Noble,
    private readonly peripheral: Peripheral,
    failed: AbortSignal,
  ) {
    this.#state = new LinkState(failed);
    this.ended = this.#state.ended;
    this.#hci = hciOf(noble);
    peripheral.once("disconnect", () => this.#state.end());
  }

  get mtu(): number | undefined {
    const { mtu } = this.peripheral;
    if (!mtu) return undefined;
    // On macOS, noble gives the longest write in its place.
    return process.platform === "darwin" && !this.#hci ? mtu + ATT_HEADER_BYTES : mtu;
  }

  /** Ends the link if it fails. */
  async discover(): Promise<void> {
    try {
      const { services } = await this.#wait(() => this.peripheral.discoverAllServicesAndCharacteristicsAsync());
      for (const service of services) {
        const characteristics = service.characteristics.map((characteristic) => {
          const uuid = plainUuid(characteristic.uuid);
          this.#state.characteristics.set(uuid, characteristic);
          return { uuid, properties: propertiesOf((property) => characteristic.properties.includes(property)) };
        });
        this.services.push({ uuid: plainUuid(service.uuid), characteristics });
      }
    } catch (error) {
      await this.disconnect();
      throw error instanceof UserError ? error : new LinkLost(`discovery failed (${messageOf(error)})`);
    }
  }

  read(uuid: string): Promise<Uint8Array> {
    return this.#request(uuid, (characteristic) => characteristic.readAsync());
  }

  write(uuid: string, bytes: Uint8Array): Promise<void> {
    return this.#request(uuid, (characteristic) => characteristic.writeAsync(Buffer.from(bytes), false));
  }

  writeWithoutResponse(uuid: string, bytes: Uint8Array): Promise<void> {
    return this.#request(uuid, (characteristic) => characteristic.writeAsync(Buffer.from(bytes), true));
  }

  async subscribe(uuid: string, notified: (bytes: Uint8Array) => void): Promise<void> {
    await this.#request(uuid, (characteristic) => {
      characteristic.removeAllListeners("data");
      characteristic.on("data", (bytes, isNotification) => isNotification && notified(bytes));
      return characteristic.subscribeAsync();
    });
  }

  /** macOS pairs by itself, at the first request that needs it. Windows does so when asked, but only by Just Works. */
  async pair(): Promise<void> {
    if (this.#hci) {
      throw new UserError("the module demands pairing, which noble's HCI driver cannot do: use --adapter hci0");
    }
    try {
      await this.#wait(() => this.peripheral.pairAsync());
    } catch (error) {
      if (error instanceof UserError) throw error;
      throw new UserError("the module demands pairing: pair with it in the system's Bluetooth settings first");
    }
  }

  async disconnect(): Promise<void> {
    if (!this.ended.aborted) this.peripheral.disconnect();
    await endOf(this.ended);
  }

  async #request<Result>(uuid: string, start: (characteristic: Characteristic) => Promise<Result>): Promise<Result> {
    const characteristic = this.#state.find(uuid);
    let refuse: (error: AttError) => void;
    const refused = new Promise<never>((_, reject) => (refuse = reject));
    const watch = (_handle: number, channel: number, pdu: Buffer): void => {
      if (channel === Channel.att && pdu[0] === Att.error) refuse(new AttError(uuid, pdu[4]));
    };
    this.#hci?.prependListener("aclDataPkt", watch);
    try {
      return await this.#wait(() => Promise.race([refused, start(characteristic)]));
    } catch (error) {
      if (error instanceof UserError) throw error;
      if (/authenticat|encrypt/i.test(messageOf(error))) throw new AttError(uuid);
      throw new LinkLost(`a request to ${uuid} failed (${messageOf(error)})`);
    } finally {
      this.#hci?.off("aclDataPkt", watch);
    }
  }

  /** A system may hold any request up while it asks its user for a passkey. */
  #wait<Result>(start: () => Promise<Result>): Promise<Result> {
    return answerOn(this.ended, (done, fail) => start().then(done, fail), this.#hci ? PATIENCE_MS : PAIRING_MS);
  }
}
