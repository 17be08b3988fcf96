import type * as Plx from "react-native-ble-plx";
import type { Connection } from "../phone/connection.js";
import { bleError } from "./errors.js";
import { parseUuid } from "./values.js";

/** One connection, with what the app has discovered on it. */
export class Link {
  #table: { service: Plx.NativeService; characteristics: Plx.NativeCharacteristic[] }[] | undefined;

  constructor(
    readonly deviceID: string,
    readonly connection: Connection,
  ) {}

  get up(): boolean {
    return !this.connection.events.ending;
  }

  get discovered(): boolean {
    return this.#table !== undefined;
  }

  /** `nextId` never repeats, so that nothing of an earlier link is found on this one. */
  discover(nextId: () => number): void {
    const { deviceID } = this;
    this.#table ??= this.connection.services.map(({ uuid: serviceUUID, characteristics }) => {
      const serviceID = nextId();
      return {
        service: { id: serviceID, uuid: serviceUUID, deviceID, isPrimary: true },
        characteristics: characteristics.map(({ uuid, properties }) => ({
          id: nextId(),
          uuid,
          serviceID,
          serviceUUID,
          deviceID,
          isReadable: properties.includes("read"),
          isWritableWithResponse: properties.includes("write"),
          isWritableWithoutResponse: properties.includes("writeWithoutResponse"),
          isNotifiable: properties.includes("notify"),
          isNotifying: false,
          isIndicatable: false,
          value: null,
        })),
      };
    });
  }

  services(): Plx.NativeService[] {
    if (!this.#table) throw bleError("ServicesNotDiscovered", { deviceID: this.deviceID });
    return this.#table.map(({ service }) => service);
  }

  characteristics(serviceUUID: string): Plx.NativeCharacteristic[] {
    const uuid = parseUuid(serviceUUID);
    const found = this.up && this.#table?.find(({ service }) => service.uuid === uuid);
    if (found) return found.characteristics;
    throw bleError("ServiceNotFound", { serviceUUID, deviceID: this.deviceID, reason: this.#whyNotFound() });
  }

  characteristic(serviceUUID: string, characteristicUUID: string): Plx.NativeCharacteristic {
    const uuid = parseUuid(characteristicUUID);
    const found = this.characteristics(serviceUUID).find((characteristic) => characteristic.uuid === uuid);
    if (found) return found;
    throw bleError("CharacteristicNotFound", { characteristicUUID });
  }

  /** For an object that the app has kept. */
  again(native: Plx.NativeCharacteristic): Plx.NativeCharacteristic {
    if (this.up) return native;
    throw bleError("CharacteristicNotFound", { characteristicUUID: native.uuid, reason: this.#whyNotFound() });
  }

  #whyNotFound(): string | null {
    if (!this.up) return "it was discovered on a link that has ended";
    return this.#table ? null : "discoverAllServicesAndCharacteristics has not been called on this link";
  }
}
