import type { Connection } from "../phone/connection.js";
import { disconnected, domError, operationError } from "./errors.js";

/** What the services and characteristics of one link share. They are of no use on the next. */
export class Session {
  #busy = false;

  constructor(
    readonly server: BluetoothRemoteGATTServer,
    readonly connection: Connection,
  ) {}

  /** Throws unless `subject`, such as a service, can still be used. */
  demandValid(subject: string, uuid: string, doing: string): void {
    if (!this.server.connected) throw disconnected(doing);
    if (!this.connection.events.ending) return;
    const cure = `Remember to retrieve the ${subject.toLowerCase()} again after reconnecting.`;
    throw domError("InvalidStateError", `${subject} with UUID ${uuid} is no longer valid. ${cure}`);
  }

  /** One at a time for the whole device, as on Android. Code that keeps to that works everywhere. */
  async operate<T>(operation: (connection: Connection) => Promise<T>): Promise<T> {
    if (this.#busy) throw domError("NetworkError", "GATT operation already in progress.");
    this.#busy = true;
    try {
      return await operation(this.connection);
    } catch (error) {
      throw operationError(error);
    } finally {
      this.#busy = false;
    }
  }
}

/** All of `children`, or those with that UUID. Throws if that leaves none. */
export function select<T extends { uuid: string }>(
  children: readonly T[],
  uuid: string | undefined,
  kind: string,
  parent: string,
): T[] {
  const found = children.filter((child) => uuid === undefined || child.uuid === uuid);
  if (found.length) return found;
  throw domError("NotFoundError", `No ${kind} ${uuid ? `matching UUID ${uuid} ` : ""}found in ${parent}.`);
}
