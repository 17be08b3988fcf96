import type { GattService } from "../../../hosts/desktop/index.js";
import { Characteristic } from "./characteristic.js";
import { Target } from "./events.js";
import { select, type Session } from "./session.js";
import { getCharacteristic, getService } from "./uuid.js";

export class Service extends Target implements BluetoothRemoteGATTService {
  readonly device: BluetoothDevice;
  readonly uuid: string;
  readonly isPrimary = true;
  readonly #session: Session;
  readonly #characteristics: Characteristic[];

  constructor(session: Session, { uuid, characteristics }: GattService) {
    super();
    this.device = session.server.device;
    this.uuid = uuid;
    this.#session = session;
    this.#characteristics = characteristics.map((found) => new Characteristic(this, session, found));
  }

  async getCharacteristic(characteristic: BluetoothCharacteristicUUID): Promise<Characteristic> {
    return (await this.getCharacteristics(getCharacteristic(characteristic)))[0];
  }

  async getCharacteristics(characteristic?: BluetoothCharacteristicUUID): Promise<Characteristic[]> {
    const uuid = characteristic === undefined ? undefined : getCharacteristic(characteristic);
    this.#session.demandValid("Service", this.uuid, "retrieve characteristics");
    return select(this.#characteristics, uuid, "Characteristics", `Service with UUID ${this.uuid}`);
  }

  async getIncludedService(service: BluetoothServiceUUID): Promise<Service> {
    return (await this.getIncludedServices(getService(service)))[0];
  }

  /** The module includes no service in another. */
  async getIncludedServices(service?: BluetoothServiceUUID): Promise<Service[]> {
    const uuid = service === undefined ? undefined : getService(service);
    this.#session.demandValid("Service", this.uuid, "retrieve services");
    return select<Service>([], uuid, "Services", `Service with UUID ${this.uuid}`);
  }
}
