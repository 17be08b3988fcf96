import type { Log } from "../session/log.js";
import type { Port } from "./port.js";

/** Like a serial driver's buffer, it bridges a client's short pauses. */
const CAPACITY = 65536;
/** A client that reads nothing for this long will flush its port, and expect no old bytes after that. */
const PATIENCE_MS = 1000;

/** Bytes on their way to a port's client. What it cannot take is counted and dropped. */
export class Outbox {
  #pending = Buffer.alloc(0);
  #movedAt = 0;

  constructor(
    private readonly port: Port,
    private readonly log: Log,
    /** As in "for the host". */
    private readonly whose: string,
  ) {}

  /** Writes what waits, and then `parts`. Returns in how many ms to try again, if anything is left. */
  flush(parts: readonly Uint8Array[]): number | undefined {
    if (!parts.length && !this.#pending.length) return undefined;
    const { port } = this;
    const bytes = parts.length ? Buffer.concat([this.#pending, ...parts]) : this.#pending;
    const left = bytes.subarray(port.write(bytes));
    if (left.length < bytes.length) this.#movedAt = performance.now();
    const reading = port.hasClient && performance.now() - this.#movedAt < PATIENCE_MS;
    this.#pending = left.subarray(0, reading ? CAPACITY : 0);
    const dropped = left.length - this.#pending.length;
    if (dropped) {
      const remedy = port.hasClient ? "Read the port, or close it." : undefined;
      this.log.discard(dropped, this.whose, {
        why: `nobody ${port.hasClient ? "reads" : "has opened"} ${port.name}`,
        remedy,
      });
    }
    return this.#pending.length ? 10 : undefined;
  }
}
