import { closeSync, constants, openSync, readSync } from "node:fs";
import { dirname } from "node:path";
import type { Libc } from "./libc.js";

// From Linux's inotify.h.
const Event = { write: 0x02, close: 0x18, open: 0x20 };
const CLOSE_ON_EXEC = 0x80000;
const EVENT_HEADER_BYTES = 16;
/** A process cannot exit while one of its threads waits. */
const WAIT_MS = 250;

/** Follows, through inotify, who opens, writes to and closes a device. */
export class DeviceWatch {
  /** How many have it open. */
  clients = 0;
  /** How often the last of them has closed it. */
  departures = 0;
  /** How often a write has been seen to return. */
  writes = 0;
  readonly #watch: number;
  readonly #buffer = Buffer.alloc(4096);
  #state: "idle" | "waiting" | "closed" = "idle";

  /** Undefined if the system does not tell. */
  static open(libc: Libc, device: string): DeviceWatch | undefined {
    const descriptor = libc.inotifyInit(constants.O_NONBLOCK | CLOSE_ON_EXEC);
    if (descriptor < 0) return undefined;
    const watch = new DeviceWatch(libc, descriptor, device);
    // Some sandboxes accept a watch on a device and never report to it.
    closeSync(openSync(device, constants.O_RDWR | constants.O_NOCTTY));
    watch.update();
    return watch.departures ? watch : void watch.close();
  }

  private constructor(
    private readonly libc: Libc,
    private readonly descriptor: number,
    device: string,
  ) {
    this.#watch = libc.inotifyAddWatch(descriptor, device, Event.open | Event.write | Event.close);
    // inotify merges equal events in a row, which would spoil the count. The directory's events keep them apart.
    libc.inotifyAddWatch(descriptor, dirname(device), Event.open | Event.close);
  }

  /** Calls `news` after each event, until `close`. */
  listen(news: () => void): void {
    this.#state = "waiting";
    this.libc.whenReadable(this.descriptor, WAIT_MS, (readable) => {
      if (this.#state === "closed") return closeSync(this.descriptor);
      this.update();
      this.listen(news);
      if (readable) news();
    });
  }

  update(): void {
    const buffer = this.#buffer;
    for (let length; (length = readWaiting(this.descriptor, buffer));) {
      for (let at = 0; at < length; at += EVENT_HEADER_BYTES + buffer.readUInt32LE(at + 12)) {
        if (buffer.readInt32LE(at) === this.#watch) this.#count(buffer.readUInt32LE(at + 4));
      }
    }
  }

  close(): void {
    // Removing the watch is an event, which ends the wait.
    if (this.#state === "waiting") this.libc.inotifyRemoveWatch(this.descriptor, this.#watch);
    if (this.#state === "idle") closeSync(this.descriptor);
    this.#state = "closed";
  }

  #count(event: number): void {
    if (event & Event.open) this.clients++;
    if (event & Event.write) this.writes++;
    if (event & Event.close && this.clients && !--this.clients) this.departures++;
  }
}

/** Reads from a non-blocking descriptor. Returns 0 if nothing waits. */
export function readWaiting(descriptor: number, buffer: Buffer): number {
  try {
    return readSync(descriptor, buffer);
  } catch {
    return 0;
  }
}
