import { inNextTask } from "../attachment.js";
import type { Central } from "../phone/central.js";
import type { Sighting } from "../phone/sighting.js";
import { Device, type Permission } from "./device.js";
import { domError, unsupported } from "./errors.js";
import { Target } from "./events.js";
import { readRequest, type DeviceRequest } from "./request.js";

/** How long the user looks at an empty chooser: longer than the longest advertising interval. */
const PATIENCE_US = 11_000_000;
/** The module was heard and does not match. Its next few advertisements get their chance, too. */
const SECOND_LOOK_US = 1_000_000;

export type Choose = (device: { name: string | undefined }) => boolean | Promise<boolean>;

export class SimulatedBluetooth extends Target implements Bluetooth {
  readonly #central: Central;
  readonly #choose: Choose;
  /** By address. */
  readonly #granted = new Map<string, { device: Device; permission: Permission }>();
  #lastSeen: Sighting | undefined;

  constructor(central: Central, choose: Choose) {
    super();
    this.#central = central;
    this.#choose = choose;
  }

  async getAvailability(): Promise<boolean> {
    return !this.#central.attachment.closed;
  }

  async getDevices(): Promise<Device[]> {
    return [...this.#granted.values()].filter(({ permission }) => !permission.revoked).map(({ device }) => device);
  }

  async requestDevice(options?: RequestDeviceOptions): Promise<Device> {
    const request = readRequest(options);
    const { address, name } = await this.#find(request);
    if (!(await this.#choose({ name }))) throw cancelled("the option choose gave false");

    let granted = this.#granted.get(address);
    if (!granted || granted.permission.revoked) {
      const permission = { address, name, services: new Set<string>(), revoked: false };
      this.#granted.set(address, (granted = { permission, device: new Device(this.#central, permission) }));
    }
    granted.permission.name = name;
    for (const uuid of request.services) granted.permission.services.add(uuid);
    return granted.device;
  }

  requestLEScan(): Promise<BluetoothLEScan> {
    return Promise.reject(unsupported("requestLEScan()"));
  }

  /** The chooser lists what advertises, and what this browser is connected to. */
  #find({ matches }: DeviceRequest): Promise<Sighting> {
    const { attachment } = this.#central;
    return new Promise((resolve, reject) => {
      if (attachment.closed)
        throw domError("NotFoundError", "Bluetooth adapter not available. (the simulator is closed)");
      const known = this.#lastSeen;
      if (known && this.#granted.get(known.address)?.device.gatt.connected && matches(known)) return resolve(known);

      const stop = (): void => stops.forEach((undo) => undo());
      const giveUp = (why: string) => (): void => {
        stop();
        reject(cancelled(why));
      };
      // In the next task, or it would overtake an advertisement that was heard before it.
      const giveUpAfter = (us: number, why: string): (() => void) =>
        attachment.after(us, () => inNextTask(giveUp(why)));
      const stops = [
        attachment.sim.on("close", giveUp("the simulator is closed")),
        giveUpAfter(PATIENCE_US, "the module is not advertising"),
        this.#central.scan((seen) => {
          if (!matches(seen)) return void stops.push(giveUpAfter(SECOND_LOOK_US, "no filter matches the module"));
          stop();
          resolve((this.#lastSeen = seen));
        }),
      ];
    });
  }
}

function cancelled(why: string): DOMException {
  return domError("NotFoundError", `User cancelled the requestDevice() chooser. (${why})`);
}
