import { createHash } from "node:crypto";
import type { Attempt, Central } from "../phone/central.js";
import type { Connection } from "../phone/connection.js";
import { connectionError, disconnected, domError, unsupported } from "./errors.js";
import { fire, Target } from "./events.js";
import { Service } from "./service.js";
import { select, Session } from "./session.js";
import { getService } from "./uuid.js";

/** What the user has let the page use of one module. */
export interface Permission {
  readonly address: string;
  readonly services: Set<string>;
  name: string | undefined;
  revoked: boolean;
}

export class Device extends Target implements BluetoothDevice {
  readonly id: string;
  readonly gatt: Server;
  readonly watchingAdvertisements = false;
  readonly #permission: Permission;

  constructor(central: Central, permission: Permission) {
    super();
    // A page never learns the address.
    this.id = createHash("sha256").update(permission.address).digest().toString("base64", 0, 16);
    this.#permission = permission;
    this.gatt = new Server(this, central, permission);
  }

  get name(): string | undefined {
    return this.#permission.name;
  }

  async forget(): Promise<void> {
    this.#permission.revoked = true;
    this.gatt.disconnect();
  }

  watchAdvertisements(): Promise<void> {
    return Promise.reject(unsupported("watchAdvertisements()"));
  }
}

class Server implements BluetoothRemoteGATTServer {
  readonly #central: Central;
  readonly #permission: Permission;
  #attempt: { cancel: Attempt["cancel"]; made: Promise<void> } | undefined;
  #link: { connection: Connection; services: Service[] } | undefined;

  constructor(
    readonly device: Device,
    central: Central,
    permission: Permission,
  ) {
    this.#central = central;
    this.#permission = permission;
  }

  get connected(): boolean {
    return this.#link !== undefined;
  }

  async connect(): Promise<this> {
    if (this.#permission.revoked)
      throw domError("SecurityError", "GATT operation not authorized. (the page forgot the device)");
    if (this.#link) return this;
    const attempt = (this.#attempt ??= this.#begin());
    try {
      await attempt.made;
      return this;
    } catch (error) {
      throw connectionError(error);
    } finally {
      if (this.#attempt === attempt) this.#attempt = undefined;
    }
  }

  disconnect(): void {
    this.#attempt?.cancel();
    this.#attempt = undefined;
    this.#link?.connection.end();
  }

  async getPrimaryService(service: BluetoothServiceUUID): Promise<Service> {
    return (await this.getPrimaryServices(getService(service)))[0];
  }

  async getPrimaryServices(service?: BluetoothServiceUUID): Promise<Service[]> {
    const uuid = service === undefined ? undefined : getService(service);
    if (!this.#link) throw disconnected("retrieve services");
    const allowed = this.#permission.services;
    if (!allowed.size || (uuid && !allowed.has(uuid))) {
      const tip = "Tip: Add the service UUID to 'optionalServices' in requestDevice() options.";
      throw domError(
        "SecurityError",
        `Origin is not allowed to access ${allowed.size ? "the" : "any"} service. ${tip}`,
      );
    }
    const visible = this.#link.services.filter((found) => allowed.has(found.uuid));
    return select(visible, uuid, "Services", "Device");
  }

  #begin(): { cancel: Attempt["cancel"]; made: Promise<void> } {
    const { connection, cancel } = this.#central.connect(this.#permission.address);
    return { cancel, made: connection.then((made) => this.#adopt(made)) };
  }

  #adopt(connection: Connection): void {
    const session = new Session(this, connection);
    this.#link = { connection, services: connection.services.map((found) => new Service(session, found)) };
    this.#permission.name = connection.name;
    connection.events.onEnd = () => {
      this.#link = undefined;
      fire(this.device, "gattserverdisconnected");
    };
  }
}
