import type { GattService } from "../../../hosts/desktop/index.js";
import { MAX_WRITE_BYTES } from "../../../modules/board.js";
import { fullUuid } from "../../bluetooth/uuids.js";
import { domError, unsupported } from "./errors.js";
import { fire, Target } from "./events.js";
import { select, type Session } from "./session.js";
import { getDescriptor } from "./uuid.js";
import { bytesOf, viewOf } from "./values.js";

const CLIENT_CONFIGURATION = fullUuid("2902");

export class Characteristic extends Target implements BluetoothRemoteGATTCharacteristic {
  readonly uuid: string;
  readonly properties: BluetoothCharacteristicProperties;
  /** Null at first, as in a browser, whatever the types say. */
  value = null as unknown as DataView;
  readonly #session: Session;
  readonly #descriptors: BluetoothRemoteGATTDescriptor[];
  #notifying = false;
  #starting: Promise<void> | undefined;

  constructor(
    readonly service: BluetoothRemoteGATTService,
    session: Session,
    { uuid, properties }: GattService["characteristics"][number],
  ) {
    super();
    this.uuid = uuid;
    this.#session = session;
    this.properties = Object.freeze({
      read: properties.includes("read"),
      write: properties.includes("write"),
      writeWithoutResponse: properties.includes("writeWithoutResponse"),
      notify: properties.includes("notify"),
      broadcast: false,
      indicate: false,
      authenticatedSignedWrites: false,
      reliableWrite: false,
      writableAuxiliaries: false,
    });
    this.#descriptors = this.properties.notify ? [clientConfiguration(this)] : [];
    if (!this.properties.notify) return;
    session.connection.onNotification((from, bytes) => from === uuid && this.#notifying && this.#changed(bytes));
  }

  async getDescriptor(descriptor: BluetoothDescriptorUUID): Promise<BluetoothRemoteGATTDescriptor> {
    return (await this.getDescriptors(getDescriptor(descriptor)))[0];
  }

  async getDescriptors(descriptor?: BluetoothDescriptorUUID): Promise<BluetoothRemoteGATTDescriptor[]> {
    const uuid = descriptor === undefined ? undefined : getDescriptor(descriptor);
    this.#session.demandValid("Characteristic", this.uuid, "retrieve descriptors");
    return select(this.#descriptors, uuid, "Descriptors", `Characteristic with UUID ${this.uuid}`);
  }

  async readValue(): Promise<DataView> {
    this.#demand("read");
    return this.#changed(await this.#session.operate((connection) => connection.read(this.uuid)));
  }

  /** The standard leaves the choice to the system, which asks for a response where it can. */
  writeValue(value: BufferSource): Promise<void> {
    return this.#write(value, this.properties.write ? "write" : "writeWithoutResponse");
  }

  writeValueWithResponse(value: BufferSource): Promise<void> {
    return this.#write(value, "write");
  }

  writeValueWithoutResponse(value: BufferSource): Promise<void> {
    return this.#write(value, "writeWithoutResponse");
  }

  async startNotifications(): Promise<this> {
    this.#demand("notify");
    if (this.#notifying) return this;
    await (this.#starting ??= this.#session
      .operate((connection) => connection.subscribe(this.uuid, true))
      .then(() => void (this.#notifying = true))
      .finally(() => (this.#starting = undefined)));
    return this;
  }

  /** As in Chrome, it waits its turn, and ends well whatever the module answers. */
  async stopNotifications(): Promise<this> {
    this.#session.demandValid("Characteristic", this.uuid, "perform GATT operations");
    if (this.#starting) await this.#starting.catch(() => {});
    if (!this.#notifying) return this;
    this.#notifying = false;
    await this.#session.connection.subscribe(this.uuid, false).catch(() => {});
    return this;
  }

  async #write(value: BufferSource, how: "write" | "writeWithoutResponse"): Promise<void> {
    const bytes = bytesOf(value);
    if (bytes.length > MAX_WRITE_BYTES) {
      throw domError("InvalidModificationError", `Value can't exceed ${MAX_WRITE_BYTES} bytes.`);
    }
    this.#demand(how);
    await this.#session.operate((connection) => connection[how](this.uuid, bytes));
    this.value = viewOf(bytes);
  }

  #demand(property: keyof BluetoothCharacteristicProperties): void {
    this.#session.demandValid("Characteristic", this.uuid, "perform GATT operations");
    if (this.properties[property]) return;
    const message = property === "notify" ? "GATT Error: Not supported." : "GATT operation not permitted.";
    throw domError("NotSupportedError", `${message} (${this.uuid} lacks the property ${property})`);
  }

  #changed(bytes: Uint8Array): DataView {
    const value = (this.value = viewOf(bytes));
    fire(this, "characteristicvaluechanged");
    return value;
  }
}

function clientConfiguration(characteristic: Characteristic): BluetoothRemoteGATTDescriptor {
  return {
    characteristic,
    uuid: CLIENT_CONFIGURATION,
    readValue: () => Promise.reject(unsupported("Reading a descriptor")),
    writeValue: () =>
      Promise.reject(domError("SecurityError", "writeValue() called on blocklisted object marked exclude-writes.")),
  };
}
