import { Queue } from "../base/queue.js";

type Listener = (event: never) => void;

/**
 * The user's listeners and timers. Events arise inside the virtual hardware, which is not re-entrant, and a listener
 * may call the simulator. So the calls wait here until the hardware's step has ended.
 */
export class Listeners {
  /** How many calls have been made. */
  calls = 0;
  readonly #byName = new Map<string, Set<{ listener: Listener }>>();
  readonly #due = new Queue<() => void>();
  #calling = false;

  /** Whether time has to stop for a call. What a listener causes waits until that listener has returned. */
  get waiting(): boolean {
    return !this.#calling && this.#due.length > 0;
  }

  /** Returns a function that removes the listener. */
  add(name: string, listener: Listener): () => void {
    const entries = this.#byName.get(name) ?? new Set();
    const entry = { listener };
    this.#byName.set(name, entries.add(entry));
    return () => void entries.delete(entry);
  }

  /** Each listener gets a copy of its own. */
  tell(event: { e: string; t: number; bytes?: Uint8Array }): void {
    const entries = this.#byName.get(event.e);
    for (const entry of entries ?? []) {
      const copy = event.bytes ? { ...event, bytes: event.bytes.slice() } : { ...event };
      this.post(() => entries?.has(entry) && entry.listener(copy as never));
    }
  }

  post(call: () => void): void {
    this.#due.push(call);
  }

  /** Makes all calls, and then throws the first thing that one of them threw. */
  callAll(): void {
    if (!this.waiting) return;
    this.#calling = true;
    const thrown = [];
    for (let call; (call = this.#due.shift()); this.calls++) {
      try {
        call();
      } catch (error) {
        thrown.push(error);
      }
    }
    this.#calling = false;
    if (thrown.length) throw thrown[0];
  }
}
