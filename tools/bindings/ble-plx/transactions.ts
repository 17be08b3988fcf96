import { bleError, type BleError } from "./errors.js";

/** The operations under way, which an app can cancel by their ids. */
export class Transactions {
  readonly #open = new Map<string | symbol, (error: BleError) => void>();
  #destroyed = false;

  demandAlive(): void {
    if (this.#destroyed) throw bleError("BluetoothManagerDestroyed");
  }

  /** Settles as `operation` does, unless it is cancelled first. One that has the same id is cancelled. */
  run<T>(given: string | symbol | undefined, operation: () => T | Promise<T>): Promise<T> {
    const id = given || Symbol();
    return new Promise<T>((resolve, reject) => {
      this.demandAlive();
      this.cancel(id);
      const result = operation();
      this.#open.set(id, reject);
      Promise.resolve(result)
        .then(resolve, reject)
        .finally(() => this.#open.get(id) === reject && this.#open.delete(id));
    });
  }

  cancel(id: string | symbol, error?: BleError): void {
    this.#open.get(id)?.(error ?? bleError("OperationCancelled"));
    this.#open.delete(id);
  }

  destroy(): void {
    this.#destroyed = true;
    for (const id of this.#open.keys()) this.cancel(id, bleError("BluetoothManagerDestroyed"));
  }
}
