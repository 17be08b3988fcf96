import type * as Plx from "react-native-ble-plx";
import type { Central } from "../phone/central.js";
import type { Find, Listener } from "./characteristic.js";
import { ConnectionPriority, LogLevel, ScanCallbackType, State } from "./constants.js";
import { advertised, Device } from "./device.js";
import { bleError, noDescriptors, translate, unsupported } from "./errors.js";
import { Gatt } from "./gatt.js";
import type { Link } from "./link.js";
import { Links } from "./links.js";
import { Service } from "./service.js";
import { Transactions } from "./transactions.js";
import { idOf, parseUuid } from "./values.js";

/** The shortest intervals that Android asks for. */
const INTERVALS_US = {
  [ConnectionPriority.Balanced]: 30_000,
  [ConnectionPriority.High]: 11_250,
  [ConnectionPriority.LowPower]: 100_000,
};

type DeviceListener = (error: Plx.BleError | null, device: Plx.Device | null) => void;
type Write = [id: string, service: string, uuid: string, value: string, transactionId?: string];

/** The library's manager, as it behaves on Android. */
export class SimulatedManager implements Plx.BleManager {
  readonly #central: Central;
  readonly #links: Links;
  readonly #transactions = new Transactions();
  readonly #gatt = new Gatt(this.#transactions, (id) => this.#links.to(id));
  readonly #watchers = new Set<{ id: string; listener: DeviceListener }>();
  /** Of the devices that have been seen, by their ids. */
  readonly #names = new Map<string, string | null>();
  #stopScan = (): void => {};
  #logLevel = LogLevel.None;
  #lastId = 0;

  constructor(central: Central) {
    this.#central = central;
    this.#links = new Links(central);
    this.#links.onDisconnected = (id) =>
      void Promise.resolve().then(() => {
        for (const watcher of [...this.#watchers]) if (watcher.id === id) watcher.listener(null, new Device(this, id));
      });
  }

  async destroy(): Promise<void> {
    this.#transactions.destroy();
    this.#watchers.clear();
    this.#stopScan();
    this.#links.cancelAll();
  }

  async setLogLevel(level: Plx.LogLevel): Promise<Plx.LogLevel> {
    return (this.#logLevel = level);
  }

  async logLevel(): Promise<Plx.LogLevel> {
    return this.#logLevel;
  }

  async cancelTransaction(transactionId: string): Promise<void> {
    this.#transactions.cancel(transactionId);
  }

  enable(): Promise<never> {
    return unsupported("Switching Bluetooth on");
  }

  disable(): Promise<never> {
    return unsupported("Switching Bluetooth off");
  }

  state(): Promise<Plx.State> {
    return this.#run(() => State.PoweredOn);
  }

  onStateChange(listener: (state: Plx.State) => void, emitCurrentState = false): Plx.Subscription {
    let removed = false;
    if (emitCurrentState) void Promise.resolve().then(() => removed || listener(State.PoweredOn));
    return { remove: () => void (removed = true) };
  }

  /** A scan's errors go to its listener. */
  async startDeviceScan(
    uuids: string[] | null,
    options: Plx.ScanOptions | null,
    listener: DeviceListener,
  ): Promise<void> {
    if ((options?.callbackType ?? 0) & ScanCallbackType.MatchLost) return unsupported("ScanCallbackType.MatchLost");
    this.#stopScan();
    await this.#run(() => {
      if (this.#central.attachment.closed) throw bleError("BluetoothPoweredOff", { reason: "the simulator is closed" });
      const wanted = (uuids ?? []).map(parseUuid);
      const stop = (this.#stopScan = this.#central.scan((seen) => {
        if (wanted.length && !wanted.some((uuid) => seen.services.includes(uuid))) return;
        if (options?.callbackType === ScanCallbackType.FirstMatch) stop();
        this.#names.set(idOf(seen.address), seen.name ?? null);
        listener(null, new Device(this, idOf(seen.address), advertised(seen)));
      }));
    }).catch((error) => listener(translate(error, "UnknownError", {}), null));
  }

  async stopDeviceScan(): Promise<void> {
    this.#stopScan();
  }

  devices(ids: string[]): Promise<Plx.Device[]> {
    return this.#run(() => ids.filter((id) => this.#names.has(id)).map((id) => this.#known(id)));
  }

  connectedDevices(serviceUUIDs: string[]): Promise<Plx.Device[]> {
    return this.#run(() => {
      const [wanted, link] = [serviceUUIDs.map(parseUuid), this.#links.current];
      return link?.discovered && link.services().some(({ uuid }) => wanted.includes(uuid)) ? [this.#device(link)] : [];
    });
  }

  connectToDevice(id: string, options?: Plx.ConnectionOptions): Promise<Plx.Device> {
    return this.#run(async () => this.#device(await this.#links.connect(id, options ?? {})));
  }

  cancelDeviceConnection(id: string): Promise<Plx.Device> {
    return this.#run(() => {
      this.#links.cancel(id);
      return this.#known(id);
    });
  }

  onDeviceDisconnected(id: string, listener: DeviceListener): Plx.Subscription {
    const watcher = { id, listener };
    this.#watchers.add(watcher);
    return { remove: () => void this.#watchers.delete(watcher) };
  }

  isDeviceConnected(id: string): Promise<boolean> {
    return this.#run(() => this.#links.current?.deviceID === id);
  }

  requestConnectionPriorityForDevice(
    id: string,
    priority: Plx.ConnectionPriority,
    transactionId?: string,
  ): Promise<Plx.Device> {
    return this.#onLink(id, transactionId, ({ connection }) => {
      if (!(priority in INTERVALS_US)) throw bleError("OperationStartFailed", { reason: "there is no such priority" });
      connection.events.whileUp(({ phone }) => phone.requestInterval(INTERVALS_US[priority]));
    });
  }

  readRSSIForDevice(id: string, transactionId?: string): Promise<Plx.Device> {
    return this.#onLink(id, transactionId, ({ connection }) => ({
      rssi: connection.events.whileUp(({ air }) => air.rssi) ?? null,
    }));
  }

  requestMTUForDevice(id: string, mtu: number, transactionId?: string): Promise<Plx.Device> {
    return this.#onLink(id, transactionId, (link) => this.#links.requestMtu(link, mtu));
  }

  discoverAllServicesAndCharacteristicsForDevice(id: string, transactionId?: string): Promise<Plx.Device> {
    return this.#onLink(id, transactionId, async (link) => {
      // It takes a round trip, so an app that does not wait for it fails as it would on a phone.
      await link.connection.settle();
      link.discover(() => ++this.#lastId);
      return { serviceUUIDs: link.services().map(({ uuid }) => uuid) };
    });
  }

  servicesForDevice(id: string): Promise<Plx.Service[]> {
    return this.#run(() => {
      const link = this.#links.to(id);
      return link.services().map((native) => new Service(native, this.#gatt, link));
    });
  }

  characteristicsForDevice(id: string, service: string): Promise<Plx.Characteristic[]> {
    return this.#run(() => {
      const link = this.#links.to(id);
      return link.characteristics(service).map((native) => this.#gatt.wrap(link, native));
    });
  }

  readCharacteristicForDevice(
    id: string,
    service: string,
    uuid: string,
    transactionId?: string,
  ): Promise<Plx.Characteristic> {
    return this.#gatt.read(this.#find(id, service, uuid), transactionId);
  }

  writeCharacteristicWithResponseForDevice(
    ...[id, service, uuid, value, transactionId]: Write
  ): Promise<Plx.Characteristic> {
    return this.#gatt.write(this.#find(id, service, uuid), value, true, transactionId);
  }

  writeCharacteristicWithoutResponseForDevice(
    ...[id, service, uuid, value, transactionId]: Write
  ): Promise<Plx.Characteristic> {
    return this.#gatt.write(this.#find(id, service, uuid), value, false, transactionId);
  }

  monitorCharacteristicForDevice(
    id: string,
    service: string,
    uuid: string,
    listener: Listener,
    transactionId?: string,
  ): Plx.Subscription {
    return this.#gatt.monitor(this.#find(id, service, uuid), listener, transactionId);
  }

  descriptorsForDevice(): Promise<never> {
    return noDescriptors();
  }

  readDescriptorForDevice(): Promise<never> {
    return noDescriptors();
  }

  writeDescriptorForDevice(): Promise<never> {
    return noDescriptors();
  }

  #run<T>(operation: () => T | Promise<T>): Promise<T> {
    return this.#transactions.run(undefined, operation);
  }

  /** Gives the device, with what `operation` has learnt of it. */
  #onLink(id: string, transactionId: string | undefined, operation: (link: Link) => unknown): Promise<Plx.Device> {
    return this.#transactions.run(transactionId, async () => {
      const link = this.#links.to(id);
      try {
        const learnt = await operation(link);
        return Object.assign(this.#device(link), learnt);
      } catch (error) {
        throw translate(error, "UnknownError", { deviceID: id });
      }
    });
  }

  #find(id: string, service: string, uuid: string): Find {
    return () => this.#links.to(id).characteristic(service, uuid);
  }

  #known(id: string): Device {
    return new Device(this, id, { name: this.#names.get(id) ?? null });
  }

  #device({ deviceID, connection: { name, mtu } }: Link): Device {
    return new Device(this, deviceID, { name, mtu });
  }
}
