import type * as Plx from "react-native-ble-plx";
import { snapshotOf, type Find, type Listener } from "./characteristic.js";
import { noDescriptors } from "./errors.js";
import type { Gatt } from "./gatt.js";
import type { Link } from "./link.js";

export class Service extends snapshotOf<Plx.NativeService>() implements Plx.Service {
  readonly #gatt: Gatt;
  readonly #link: Link;

  constructor(native: Plx.NativeService, gatt: Gatt, link: Link) {
    super(native);
    this.#gatt = gatt;
    this.#link = link;
  }

  async characteristics(): Promise<Plx.Characteristic[]> {
    return this.#link.characteristics(this.uuid).map((native) => this.#gatt.wrap(this.#link, native));
  }

  readCharacteristic(uuid: string, transactionId?: string): Promise<Plx.Characteristic> {
    return this.#gatt.read(this.#find(uuid), transactionId);
  }

  writeCharacteristicWithResponse(uuid: string, value: string, transactionId?: string): Promise<Plx.Characteristic> {
    return this.#gatt.write(this.#find(uuid), value, true, transactionId);
  }

  writeCharacteristicWithoutResponse(uuid: string, value: string, transactionId?: string): Promise<Plx.Characteristic> {
    return this.#gatt.write(this.#find(uuid), value, false, transactionId);
  }

  monitorCharacteristic(uuid: string, listener: Listener, transactionId?: string): Plx.Subscription {
    return this.#gatt.monitor(this.#find(uuid), listener, transactionId);
  }

  descriptorsForCharacteristic(): Promise<never> {
    return noDescriptors();
  }

  readDescriptorForCharacteristic(): Promise<never> {
    return noDescriptors();
  }

  writeDescriptorForCharacteristic(): Promise<never> {
    return noDescriptors();
  }

  #find(uuid: string): Find {
    return () => this.#link.characteristic(this.uuid, uuid);
  }
}
