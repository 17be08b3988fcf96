import type * as Plx from "react-native-ble-plx";
import { LONGEST_US } from "../../../hosts/desktop/api/checks.js";
import type { Attempt, Central } from "../phone/central.js";
import { Failure } from "../phone/failure.js";
import { BleAndroidErrorCode } from "./constants.js";
import { bleError, translate } from "./errors.js";
import { Link } from "./link.js";
import { addressOf } from "./values.js";

const LARGEST_MTU = 517;

/** Makes and ends connections, by the ids of devices. */
export class Links {
  /** As on Android, an attempt that fails counts as a disconnection too. */
  onDisconnected: (deviceID: string) => void = () => {};
  readonly #attempts = new Map<string, Attempt>();
  #link: Link | undefined;

  constructor(private readonly central: Central) {}

  get current(): Link | undefined {
    return this.#link?.up ? this.#link : undefined;
  }

  to(deviceID: string): Link {
    if (this.current?.deviceID === deviceID) return this.current;
    throw bleError("DeviceNotConnected", { deviceID });
  }

  async connect(deviceID: string, { timeout, autoConnect, requestMTU }: Plx.ConnectionOptions): Promise<Link> {
    const address = addressOf(deviceID);
    if (this.#attempts.has(deviceID)) throw bleError("DeviceAlreadyConnected", { deviceID });
    if (this.current?.deviceID === deviceID) this.cancel(deviceID);
    const limitUs = timeout ? Math.min(timeout * 1000, LONGEST_US) : undefined;
    const attempt = this.central.connect(address, limitUs ?? (autoConnect ? LONGEST_US : undefined));
    this.#attempts.set(deviceID, attempt);
    try {
      this.#link = new Link(deviceID, await attempt.connection);
    } catch (error) {
      this.onDisconnected(deviceID);
      if (!(error instanceof Failure && error.kind === "timeout")) throw translate(error, "UnknownError", { deviceID });
      const reason = error.message;
      if (limitUs) throw bleError("OperationTimedOut", { reason });
      throw bleError("DeviceDisconnected", { deviceID, reason, androidErrorCode: BleAndroidErrorCode.Error });
    } finally {
      if (this.#attempts.get(deviceID) === attempt) this.#attempts.delete(deviceID);
    }
    const link = this.#link;
    link.connection.events.onEnd = () => this.onDisconnected(deviceID);
    if (requestMTU) await this.requestMtu(link, requestMTU);
    return link;
  }

  async requestMtu({ deviceID, connection }: Link, mtu: number): Promise<void> {
    if (!Number.isInteger(mtu))
      throw bleError("DeviceMTUChangeFailed", { deviceID, reason: "the MTU is no whole number" });
    await connection.requestMtu(Math.max(23, Math.min(mtu, LARGEST_MTU))).catch((error) => {
      throw translate(error, "DeviceMTUChangeFailed", { deviceID });
    });
  }

  cancel(deviceID: string): void {
    addressOf(deviceID);
    const attempt = this.#attempts.get(deviceID);
    this.#attempts.delete(deviceID);
    if (attempt) attempt.cancel();
    else this.to(deviceID).connection.end();
  }

  cancelAll(): void {
    for (const deviceID of this.#attempts.keys()) this.cancel(deviceID);
    this.current?.connection.end();
  }
}
