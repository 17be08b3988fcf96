import type { Log } from "../session/log.js";
import type { Port } from "./port.js";

/** Like a serial driver's buffer, it bridges a client's short pauses. */
const CAPACITY = 65536;
/** A client that reads nothing for this long will flush its port, and expect no old bytes after that. */
const PATIENCE_MS = 1000;
const RETRY_MS = 10;

/** Bytes on their way to a port's client. What it cannot take is counted and dropped. */
export class Outbox {
  /** Whether bytes for a port that nobody has opened are shown elsewhere, and so are not lost. */
  seenElsewhere: () => boolean = () => false;
  #pending = Buffer.alloc(0);
  #movedAt = 0;
  #departures = 0;

  constructor(
    private readonly port: Pick<Port, "name" | "hasClient" | "departures" | "write">,
    private readonly log: Log,
    /** As in "for the host". */
    private readonly whose: string,
  ) {}

  get backedUp(): boolean {
    return this.#pending.length > 0;
  }

  /**
   * Writes what waits, and then `parts`. Returns in how many ms to try again, if anything is left.
   * With `flowControl`, bytes wait for a client that does not read for as long as it stays.
   */
  flush(parts: readonly Uint8Array[], flowControl = false): number | undefined {
    const { port } = this;
    if (port.departures !== this.#departures) this.clear();
    this.#departures = port.departures;
    if (!parts.length && !this.#pending.length) return undefined;
    const bytes = parts.length ? Buffer.concat([this.#pending, ...parts]) : this.#pending;
    const left = bytes.subarray(port.write(bytes));
    if (left.length < bytes.length) this.#movedAt = performance.now();
    const keep = port.hasClient && (flowControl || performance.now() - this.#movedAt < PATIENCE_MS);
    this.#pending = left.subarray(0, keep ? CAPACITY : 0);
    if (left.length > this.#pending.length) this.#report(left.length - this.#pending.length);
    return this.#pending.length ? RETRY_MS : undefined;
  }

  clear(): void {
    this.#pending = Buffer.alloc(0);
  }

  #report(count: number): void {
    const { port, log, whose } = this;
    if (port.hasClient) {
      log.discard(count, whose, { why: `nobody reads ${port.name}`, remedy: "Read the port, or close it." });
    } else if (!this.seenElsewhere()) {
      log.discard(count, whose, { why: `nobody has opened ${port.name}`, remedy: "Open the port to receive them." });
    }
  }
}
