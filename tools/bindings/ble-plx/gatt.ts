import type * as Plx from "react-native-ble-plx";
import { MAX_WRITE_BYTES } from "../../../modules/board.js";
import { Characteristic, type Find, type Listener, type Operations } from "./characteristic.js";
import { bleError, translate, type BleError, type Details, type ErrorName } from "./errors.js";
import type { Link } from "./link.js";
import type { Transactions } from "./transactions.js";
import { fromBase64, toBase64 } from "./values.js";

/** Reads, writes and monitors. The library queues them, so an app need not wait for one before the next. */
export class Gatt implements Operations {
  /** How many monitors share each subscription. */
  readonly #monitors = new WeakMap<Plx.NativeCharacteristic, { count: number; subscribed: Promise<void> }>();

  constructor(
    private readonly transactions: Transactions,
    private readonly linkTo: (deviceID: string) => Link,
  ) {}

  wrap(link: Link, native: Plx.NativeCharacteristic): Characteristic {
    return new Characteristic(this, () => link.again(native), native);
  }

  read(find: Find, transactionId?: string): Promise<Characteristic> {
    return this.#operate(find, "CharacteristicReadFailed", transactionId, ({ connection }, native) => {
      if (!native.isReadable) throw rejected(native, "cannot be read");
      return connection.read(native.uuid);
    });
  }

  write(find: Find, value: string, response: boolean, transactionId?: string): Promise<Characteristic> {
    return this.#operate(find, "CharacteristicWriteFailed", transactionId, async ({ connection }, native) => {
      const bytes = fromBase64(value, native.uuid);
      if (!(response ? native.isWritableWithResponse : native.isWritableWithoutResponse)) {
        throw rejected(native, `takes no write ${response ? "with" : "without"} response`);
      }
      if (bytes.length > MAX_WRITE_BYTES) throw rejected(native, `takes at most ${MAX_WRITE_BYTES} bytes`);
      await connection[response ? "write" : "writeWithoutResponse"](native.uuid, bytes);
      return bytes;
    });
  }

  /** As in the library, a monitor always ends with an error to its listener, also when the app removes it. */
  monitor(find: Find, listener: Listener, transactionId?: string): Plx.Subscription {
    const id = transactionId || Symbol();
    let leave = (): void => {};
    const monitoring = this.#operate(find, "CharacteristicNotifyChangeFailed", id, (link, native) => {
      if (!native.isNotifiable) throw bleError("CharacteristicNotifyChangeFailed", detailsOf(native));
      return link.connection.events.wait<never>((_, fail) => {
        const stop = link.connection.onNotification((uuid, bytes) => {
          if (uuid !== native.uuid) return;
          native.value = toBase64(bytes);
          listener(null, this.wrap(link, native));
        });
        leave = () => fail(bleError("OperationCancelled"));
        const unsubscribe = this.#subscribe(link, native, fail);
        return () => {
          leave = () => {};
          stop();
          unsubscribe();
        };
      });
    });
    monitoring.catch((error: BleError) => {
      leave();
      listener(error, null);
    });
    return { remove: () => this.transactions.cancel(id) };
  }

  /** Returns a function that gives the share up. */
  #subscribe({ connection }: Link, native: Plx.NativeCharacteristic, fail: (error: unknown) => void): () => void {
    const shared = this.#monitors.get(native) ?? { count: 0, subscribed: connection.subscribe(native.uuid, true) };
    this.#monitors.set(native, shared);
    shared.count++;
    shared.subscribed.then(() => (native.isNotifying = shared.count > 0), fail);
    let left = false;
    return () => {
      if (left) return;
      left = true;
      if (--shared.count) return;
      this.#monitors.delete(native);
      native.isNotifying = false;
      // A subscription that was refused needs no undoing, which would ask the user to pair again.
      shared.subscribed
        .then(() => (this.#monitors.has(native) ? undefined : connection.subscribe(native.uuid, false)))
        .catch(() => {});
    };
  }

  #operate(
    find: Find,
    failure: ErrorName,
    transactionId: string | symbol | undefined,
    operation: (link: Link, native: Plx.NativeCharacteristic) => Promise<Uint8Array>,
  ): Promise<Characteristic> {
    return this.transactions.run(transactionId, async () => {
      const native = find();
      const link = this.linkTo(native.deviceID);
      try {
        native.value = toBase64(await operation(link, native));
        return this.wrap(link, native);
      } catch (error) {
        throw translate(error, failure, detailsOf(native));
      }
    });
  }
}

function detailsOf({ deviceID, serviceUUID, uuid }: Plx.NativeCharacteristic): Details {
  return { deviceID, serviceUUID, characteristicUUID: uuid };
}

function rejected({ uuid }: Plx.NativeCharacteristic, why: string): BleError {
  return bleError("OperationStartFailed", { reason: `${uuid} ${why}` });
}
