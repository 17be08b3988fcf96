import type * as Plx from "react-native-ble-plx";
import type { Sighting } from "../phone/sighting.js";
import { snapshotOf, type Listener } from "./characteristic.js";
import { noDescriptors } from "./errors.js";
import { toBase64 } from "./values.js";

const NOTHING_KNOWN: Omit<Plx.NativeDevice, "id"> = {
  name: null,
  localName: null,
  rssi: null,
  mtu: 23,
  manufacturerData: null,
  rawScanRecord: "",
  serviceData: null,
  serviceUUIDs: null,
  txPowerLevel: null,
  solicitedServiceUUIDs: null,
  overflowServiceUUIDs: null,
  isConnectable: null,
};

/** Only a device from a scan has these. */
export function advertised(seen: Sighting): Partial<Plx.NativeDevice> {
  const serviceData = [...seen.serviceData].map(([uuid, bytes]) => [uuid, toBase64(bytes)]);
  return {
    name: seen.name ?? null,
    localName: seen.name ?? null,
    rssi: seen.rssi,
    manufacturerData: seen.manufacturerData.length ? toBase64(seen.manufacturerData[0]) : null,
    rawScanRecord: toBase64(seen.raw),
    serviceData: serviceData.length ? Object.fromEntries(serviceData) : null,
    serviceUUIDs: seen.services.length ? seen.services : null,
    txPowerLevel: seen.txPower ?? null,
    isConnectable: seen.connectable,
  };
}

/** Each method is the manager's, with this device's id. */
export class Device extends snapshotOf<Plx.NativeDevice>() implements Plx.Device {
  readonly #manager: Plx.BleManager;

  constructor(manager: Plx.BleManager, id: string, known: Partial<Plx.NativeDevice> = {}) {
    super({ id, ...NOTHING_KNOWN, ...known });
    this.#manager = manager;
  }

  connect(options?: Plx.ConnectionOptions): Promise<Plx.Device> {
    return this.#manager.connectToDevice(this.id, options);
  }

  cancelConnection(): Promise<Plx.Device> {
    return this.#manager.cancelDeviceConnection(this.id);
  }

  isConnected(): Promise<boolean> {
    return this.#manager.isDeviceConnected(this.id);
  }

  onDisconnected(listener: (error: Plx.BleError | null, device: Plx.Device) => void): Plx.Subscription {
    return this.#manager.onDeviceDisconnected(this.id, (error, device) => listener(error, device ?? this));
  }

  requestConnectionPriority(priority: Plx.ConnectionPriority, transactionId?: string): Promise<Plx.Device> {
    return this.#manager.requestConnectionPriorityForDevice(this.id, priority, transactionId);
  }

  readRSSI(transactionId?: string): Promise<Plx.Device> {
    return this.#manager.readRSSIForDevice(this.id, transactionId);
  }

  requestMTU(mtu: number, transactionId?: string): Promise<Plx.Device> {
    return this.#manager.requestMTUForDevice(this.id, mtu, transactionId);
  }

  discoverAllServicesAndCharacteristics(transactionId?: string): Promise<Plx.Device> {
    return this.#manager.discoverAllServicesAndCharacteristicsForDevice(this.id, transactionId);
  }

  services(): Promise<Plx.Service[]> {
    return this.#manager.servicesForDevice(this.id);
  }

  characteristicsForService(service: string): Promise<Plx.Characteristic[]> {
    return this.#manager.characteristicsForDevice(this.id, service);
  }

  readCharacteristicForService(service: string, uuid: string, transactionId?: string): Promise<Plx.Characteristic> {
    return this.#manager.readCharacteristicForDevice(this.id, service, uuid, transactionId);
  }

  writeCharacteristicWithResponseForService(
    service: string,
    uuid: string,
    value: string,
    transactionId?: string,
  ): Promise<Plx.Characteristic> {
    return this.#manager.writeCharacteristicWithResponseForDevice(this.id, service, uuid, value, transactionId);
  }

  writeCharacteristicWithoutResponseForService(
    service: string,
    uuid: string,
    value: string,
    transactionId?: string,
  ): Promise<Plx.Characteristic> {
    return this.#manager.writeCharacteristicWithoutResponseForDevice(this.id, service, uuid, value, transactionId);
  }

  monitorCharacteristicForService(
    service: string,
    uuid: string,
    listener: Listener,
    transactionId?: string,
  ): Plx.Subscription {
    return this.#manager.monitorCharacteristicForDevice(this.id, service, uuid, listener, transactionId);
  }

  descriptorsForService(): Promise<never> {
    return noDescriptors();
  }

  readDescriptorForService(): Promise<never> {
    return noDescriptors();
  }

  writeDescriptorForService(): Promise<never> {
    return noDescriptors();
  }
}
