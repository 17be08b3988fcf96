import type { Timer } from "../../../hosts/desktop/base/clock.js";
import { Queue } from "../../../hosts/desktop/base/queue.js";
import { wireUs } from "../../../hosts/desktop/chip/byte-timing.js";
import type { World } from "../../../hosts/desktop/world.js";

/** The wire is fed this far ahead. Like an adapter's own buffer, these bytes are beyond a purge. */
const FEED_US = 10_000;
/** A change of a modem line takes a USB frame, which is also time enough for the module's receiver to wake. */
const LINE_CHANGE_US = 1000;
/** With this many bytes waiting the host is streaming, and its pauses are only those of being held back. */
const STREAMING_BYTES = 32768;

interface Write {
  bytes: Uint8Array;
  readonly baud: number;
  readonly obeysRts: boolean;
  /** How long the wire must have been idle before it. */
  idleUs: number;
  readonly client: number;
}

/**
 * What the host has written and the wire has not yet carried. None of our ports can make `tcdrain` wait, so the queue
 * keeps what a host expects of it: a pause, or a change of DTR, comes after the bytes that were written before it.
 */
export class TransmitQueue {
  readonly #writes = new Queue<Write>();
  /** Each is due once so many bytes have been taken from `#writes`. */
  readonly #changes = new Queue<{ after: number; change: () => void }>();
  #written = 0;
  #taken = 0;
  #client = 0;
  #stopped = false;
  #obeysRts = false;
  #writtenAt = -Infinity;
  #idleSince = -Infinity;
  #changedAt = -Infinity;
  readonly #timer: Timer;
  readonly #stopObserving: () => void;

  constructor(private readonly world: World) {
    this.#timer = world.clock.timer(() => this.#feed());
    this.#stopObserving = world.observers.add((event) => {
      if (event.e === "rx") this.#idleSince = event.t + wireUs(event.bytes.length, event.baud);
    });
  }

  /** In bytes. */
  get waiting(): number {
    return this.#written - this.#taken;
  }

  /** Whether flow control keeps bytes from leaving. */
  get held(): boolean {
    const { wires, line } = this.world;
    return this.#stopped || (this.#obeysRts && wires.outputs.RTS === 1 && line.queued > 0);
  }

  /** `continues` says that the bytes are of the same write as the last ones, however late they come. */
  write(bytes: Uint8Array, baud: number, obeysRts: boolean, continues = false): void {
    const { now } = this.world.clock;
    const gapUs = burstEndingPauseUs(baud);
    const paused = !continues && now - this.#writtenAt > gapUs && this.waiting < STREAMING_BYTES;
    this.#writtenAt = now;
    this.#written += bytes.length;
    this.#writes.push({ bytes, baud, obeysRts, idleUs: paused ? gapUs : 0, client: this.#client });
    this.#feed();
  }

  /** Changes a modem line once the bytes before it have left, or at once if they are held: it may release them. */
  changeLine(change: () => void): void {
    this.#changes.push({ after: this.#written, change });
    this.#feed();
  }

  /** Stops at XOFF, and goes on at XON. */
  setStopped(stopped: boolean): void {
    if (stopped === this.#stopped) return;
    this.#stopped = stopped;
    this.#feed();
  }

  /** Drops the present client's bytes. Those of earlier ones are still sent, as closing a serial port sends them. */
  purge(): void {
    for (let count = this.#writes.length; count > 0; count--) {
      const write = this.#writes.shift();
      if (write?.client === this.#client) this.#written -= write.bytes.length;
      else if (write) this.#writes.push(write);
    }
    for (let count = this.#changes.length; count > 0; count--) {
      const next = this.#changes.shift();
      if (next) this.#changes.push({ ...next, after: Math.min(next.after, this.#written) });
    }
  }

  /** The next client's bytes are a burst of their own. */
  clientLeft(): void {
    this.#client++;
    this.#writtenAt = -Infinity;
  }

  close(): void {
    this.#timer.cancel();
    this.#stopObserving();
  }

  #feed(): void {
    this.world.line.settle();
    let waitUs = 0;
    while (waitUs <= 0) waitUs = this.#step();
    this.#timer.after(Math.ceil(waitUs));
  }

  /** Does the next thing, or returns how long that has to wait. */
  #step(): number {
    const { line, clock } = this.world;
    const settlingUs = this.#changedAt + LINE_CHANGE_US - clock.now;
    if (settlingUs > 0) return settlingUs;
    const next = this.#changes.first;
    if (next && (this.held || next.after <= this.#taken)) {
      if (line.queued && !this.held) return LINE_CHANGE_US;
      this.#changes.shift();
      this.#changedAt = clock.now;
      next.change();
      return 0;
    }
    const write = this.#writes.first;
    return write && !this.#stopped ? this.#send(write) : Infinity;
  }

  #send(write: Write): number {
    const { line, clock } = this.world;
    const queuedUs = wireUs(line.queued, write.baud);
    if (write.idleUs) {
      const leftUs = line.queued ? Math.max(queuedUs, LINE_CHANGE_US) : this.#idleSince + write.idleUs - clock.now;
      if (leftUs > 0) return Math.min(leftUs, FEED_US);
      write.idleUs = 0;
    }
    if (line.queued > 1 && queuedUs > FEED_US) return FEED_US / 2;

    const piece = write.bytes.subarray(0, Math.ceil(FEED_US / wireUs(1, write.baud)));
    write.bytes = write.bytes.subarray(piece.length);
    if (!write.bytes.length) this.#writes.shift();
    this.#taken += piece.length;
    this.#obeysRts = write.obeysRts;
    line.send(piece, write.baud, write.obeysRts);
    return 0;
  }
}

/** The module promises that a pause longer than both 1.5 ms and 4 characters ends a burst. */
function burstEndingPauseUs(baud: number): number {
  return Math.max(1500, wireUs(4, baud)) + 1;
}
