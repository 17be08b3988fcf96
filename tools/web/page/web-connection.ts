// One link through Web Bluetooth, in the form that the update client takes.
import { messageOf, UserError } from "../../../hosts/desktop/base/errors.js";
import { AttError, LinkLost, propertiesOf } from "../../bluetooth/central.js";
import type { Connection, GattService } from "../../bluetooth/central.js";
import { plainUuid, Uuid } from "../../bluetooth/uuids.js";
import { answerOn, LinkState, PAIRING_MS, within } from "../../bluetooth/waiting.js";

type Characteristic = BluetoothRemoteGATTCharacteristic;

const PAIRING_POLL_MS = 1000;
/** A browser tells an ATT error only in words. */
const NOT_PAIRED = /pair|authenticat|authoriz|encrypt/i;

export class WebConnection implements Connection {
  readonly mtu = undefined;
  readonly services: GattService[] = [];
  readonly #state = new LinkState<Characteristic>();
  readonly ended = this.#state.ended;
  readonly #subscribers = new Map<string, (bytes: Uint8Array) => void>();
  /** A browser fails a request that starts while another is open. */
  #lastRequest: Promise<unknown> = Promise.resolve();

  constructor(private readonly server: BluetoothRemoteGATTServer) {
    // The event of an earlier link may come late.
    const end = (): void => void (server.connected || this.#state.end());
    server.device.addEventListener("gattserverdisconnected", end, { signal: this.ended });
  }

  /** Ends the link if it fails. */
  async discover(): Promise<void> {
    try {
      for (const service of await this.#wait(() => this.server.getPrimaryServices())) {
        const found = await this.#wait(() => service.getCharacteristics());
        this.services.push({ uuid: plainUuid(service.uuid), characteristics: found.map((each) => this.#keep(each)) });
      }
    } catch (error) {
      await this.disconnect();
      throw error instanceof UserError ? error : new LinkLost(`discovery failed (${messageOf(error)})`);
    }
  }

  async read(uuid: string): Promise<Uint8Array> {
    return bytesIn(await this.#request(uuid, (characteristic) => characteristic.readValue()));
  }

  write(uuid: string, bytes: Uint8Array): Promise<void> {
    return this.#request(uuid, (characteristic) => characteristic.writeValueWithResponse(bytes.slice()));
  }

  writeWithoutResponse(uuid: string, bytes: Uint8Array): Promise<void> {
    return this.#request(uuid, (characteristic) => characteristic.writeValueWithoutResponse(bytes.slice()));
  }

  async subscribe(uuid: string, notified: (bytes: Uint8Array) => void): Promise<void> {
    this.#subscribers.set(uuid, notified);
    await this.#request(uuid, (characteristic) => characteristic.startNotifications());
  }

  /** The system pairs by itself, and asks for any passkey. On Android, requests fail until its user has answered. */
  async pair(): Promise<void> {
    for (let waited = 0; waited < PAIRING_MS; waited += PAIRING_POLL_MS) {
      try {
        await within(PAIRING_POLL_MS, this.ended, () => undefined);
        return void (await this.#request(Uuid.app, (characteristic) => characteristic.startNotifications()));
      } catch (error) {
        if (!(error instanceof AttError)) break;
      }
    }
    throw new UserError("the module demands pairing: answer the system's question, or pair in its Bluetooth settings");
  }

  async disconnect(): Promise<void> {
    if (this.ended.aborted) return;
    this.#state.end();
    this.server.disconnect();
  }

  #keep(characteristic: Characteristic): GattService["characteristics"][number] {
    const uuid = plainUuid(characteristic.uuid);
    this.#state.characteristics.set(uuid, characteristic);
    const changed = (): void => characteristic.value && this.#subscribers.get(uuid)?.(bytesIn(characteristic.value));
    characteristic.addEventListener("characteristicvaluechanged", changed, { signal: this.ended });
    return { uuid, properties: propertiesOf((property) => characteristic.properties[property]) };
  }

  async #request<Result>(uuid: string, start: (characteristic: Characteristic) => Promise<Result>): Promise<Result> {
    const request = this.#lastRequest.then(() => this.#wait(() => start(this.#state.find(uuid))));
    this.#lastRequest = request.catch(() => undefined);
    try {
      return await request;
    } catch (error) {
      if (error instanceof UserError) throw error;
      if (!this.server.connected) throw new LinkLost("the link was lost");
      if (NOT_PAIRED.test(messageOf(error))) throw new AttError(uuid);
      throw new LinkLost(`a request to ${uuid} failed (${messageOf(error)})`);
    }
  }

  /** The system may hold any request up while it asks its user for a passkey. */
  #wait<Result>(start: () => Promise<Result>): Promise<Result> {
    return answerOn(this.ended, (done, fail) => start().then(done, fail), PAIRING_MS);
  }
}

function bytesIn({ buffer, byteOffset, byteLength }: DataView): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength).slice();
}
