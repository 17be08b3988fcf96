import type * as Plx from "react-native-ble-plx";
import { noDescriptors } from "./errors.js";

export type Listener = (error: Plx.BleError | null, characteristic: Plx.Characteristic | null) => void;

/** Finds a characteristic as it is now, or throws the error for its absence. */
export type Find = () => Plx.NativeCharacteristic;

export interface Operations {
  read(find: Find, transactionId?: string): Promise<Plx.Characteristic>;
  write(find: Find, value: string, response: boolean, transactionId?: string): Promise<Plx.Characteristic>;
  monitor(find: Find, listener: Listener, transactionId?: string): Plx.Subscription;
}

/** Gives a class the fields of a native record. Like the library's, its objects are snapshots. */
export function snapshotOf<Native extends object>(): new (native: Native) => Native {
  return function (this: Native, native: Native) {
    Object.assign(this, native);
  } as unknown as new (native: Native) => Native;
}

export class Characteristic extends snapshotOf<Plx.NativeCharacteristic>() implements Plx.Characteristic {
  readonly #operations: Operations;
  readonly #find: Find;

  constructor(operations: Operations, find: Find, native = find()) {
    super(native);
    this.#operations = operations;
    this.#find = find;
  }

  read(transactionId?: string): Promise<Plx.Characteristic> {
    return this.#operations.read(this.#find, transactionId);
  }

  writeWithResponse(value: string, transactionId?: string): Promise<Plx.Characteristic> {
    return this.#operations.write(this.#find, value, true, transactionId);
  }

  writeWithoutResponse(value: string, transactionId?: string): Promise<Plx.Characteristic> {
    return this.#operations.write(this.#find, value, false, transactionId);
  }

  monitor(listener: Listener, transactionId?: string): Plx.Subscription {
    return this.#operations.monitor(this.#find, listener, transactionId);
  }

  descriptors(): Promise<never> {
    return noDescriptors();
  }

  readDescriptor(): Promise<never> {
    return noDescriptors();
  }

  writeDescriptor(): Promise<never> {
    return noDescriptors();
  }
}
