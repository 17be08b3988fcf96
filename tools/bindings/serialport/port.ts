import type {
  BindingPortInterface,
  OpenOptions,
  PortStatus,
  SetOptions,
  UpdateOptions,
} from "@serialport/bindings-interface";
import { baudFits, wireUs } from "../../../hosts/desktop/chip/byte-timing.js";
import type { Attachment } from "../attachment.js";
import { canceled, unplugged, unsupported } from "./errors.js";
import { demandBaud, demandObject } from "./options.js";
import { Receiver } from "./receiver.js";

/** What the driver takes before it makes a write wait. */
const TRANSMIT_BYTES = 4096;
/** A change of a modem line takes a USB frame, and happens in the middle of it. That keeps WAKEUP's timing. */
const HALF_FRAME_US = 500;

/** A USB serial adapter: DTR drives WAKEUP, RTS and CTS are crossed, and BCTS drives DSR. Asserted is low. */
export class Port implements BindingPortInterface {
  isOpen = true;
  readonly #attachment: Attachment;
  readonly #receiver: Receiver;
  /** Each ends a wait or a listener. */
  readonly #stops = new Set<() => void>();
  #baud: number;
  #rts = true;
  #holding = false;
  #writing: Promise<void> | undefined;

  constructor(
    attachment: Attachment,
    readonly openOptions: Required<OpenOptions>,
  ) {
    const { sim } = (this.#attachment = attachment);
    this.#receiver = new Receiver(attachment);
    this.#baud = openOptions.baudRate;
    this.#stops.add(sim.on("close", () => this.#stopAll()));
    this.#stops.add(
      sim.on("uart", (event) => {
        this.#receiver.hear(event, this.#baud);
        if (!attachment.closed) this.#driveCts();
      }),
    );
    this.#assertLines();
  }

  /** What was written still leaves. The pins are then as if unwired, so that `sim.host` can go on. */
  async close(): Promise<void> {
    if (!this.isOpen) throw new Error("Port is not open");
    this.isOpen = false;
    this.#stopAll();
    if (!this.#attachment.closed) this.#assertLines();
  }

  async read(buffer: Buffer, offset: number, length: number): Promise<{ buffer: Buffer; bytesRead: number }> {
    if (!Buffer.isBuffer(buffer)) throw new TypeError('"buffer" is not a Buffer');
    if (!Number.isInteger(offset) || !Number.isInteger(length))
      throw new TypeError('"offset" or "length" is not an integer');
    if (buffer.length < offset + length) throw new Error("buffer is too small");
    for (this.#demandOpen(); ; await this.#receiver.news()) {
      if (!this.isOpen || this.#attachment.closed) throw this.#interruption();
      const bytesRead = this.#receiver.take(buffer, offset, length);
      this.#driveCts();
      if (bytesRead) return { buffer, bytesRead };
    }
  }

  async write(buffer: Buffer): Promise<void> {
    if (!Buffer.isBuffer(buffer)) throw new TypeError('"buffer" is not a Buffer');
    this.#demandOpen();
    const { sim } = this.#attachment;
    const moduleBaud = sim.drive(({ module }) => module.baud);
    if (moduleBaud && buffer.length && !baudFits(this.#baud, moduleBaud)) {
      sim.warnings.add(`the serial port sends at ${this.#baud} baud, but the module is at ${moduleBaud}`);
    }
    let rest = buffer;
    await (this.#writing = this.#wait((done) => {
      let cancel = (): void => {};
      const feed = (): void => {
        const room = Math.max(0, TRANSMIT_BYTES - sim.host.queued);
        sim.host.send(rest.subarray(0, room), { baud: this.#baud, flow: Boolean(this.openOptions.rtscts) });
        rest = rest.subarray(room);
        if (rest.length) cancel = this.#attachment.after(wireUs(TRANSMIT_BYTES / 2, this.#baud), feed);
        else done();
      };
      feed();
      return () => cancel();
    }));
  }

  /** As the real binding does, it drops what is unsent and unread. */
  async update(options: UpdateOptions): Promise<void> {
    demandObject(options);
    const baud = demandBaud(options.baudRate);
    this.#purge();
    this.#baud = baud;
  }

  async set(options: SetOptions): Promise<void> {
    demandObject(options);
    this.#demandOpen();
    if (options.brk) throw unsupported("A break");
    const { dtr = false, rts = false } = options;
    await this.#later(HALF_FRAME_US, () => {
      this.#attachment.sim.pin("WAKEUP", dtr ? 0 : 1);
      this.#rts = rts;
      this.#driveCts();
    });
    await this.#later(HALF_FRAME_US);
  }

  /** An RTS that the module does not drive counts as ready. */
  async get(): Promise<PortStatus> {
    this.#demandOpen();
    // Reading the lines takes a USB frame too. Otherwise a program that polls them would stop virtual time.
    await this.#later(2 * HALF_FRAME_US);
    const { RTS, BCTS } = this.#attachment.sim.drive(({ wires }) => wires.outputs);
    return { cts: RTS !== 1, dsr: BCTS === 0, dcd: false };
  }

  async getBaudRate(): Promise<{ baudRate: number }> {
    this.#demandOpen();
    return { baudRate: this.#baud };
  }

  async flush(): Promise<void> {
    this.#purge();
  }

  /** Ends with the last stop bit. */
  async drain(): Promise<void> {
    this.#demandOpen();
    const { sim } = this.#attachment;
    // The stream holds writes back while one is under way, and hands them over once that has ended.
    for (let writing; writing !== this.#writing || sim.host.queued; this.#demandOpen()) {
      await (writing = this.#writing);
      if (sim.host.queued) await this.#wait((done) => sim.on("sent", done));
    }
  }

  #purge(): void {
    this.#demandOpen();
    this.#attachment.sim.host.discard();
    this.#receiver.clear();
    this.#driveCts();
  }

  #assertLines(): void {
    for (const pin of ["WAKEUP", "CTS"] as const) this.#attachment.sim.pin(pin, 0);
  }

  /** Drives CTS only when its level should change, since a test may drive the same pin. */
  #driveCts(): void {
    const holding = !this.#rts || (Boolean(this.openOptions.rtscts) && this.#receiver.full);
    if (holding !== this.#holding) this.#attachment.sim.pin("CTS", holding ? 1 : 0);
    this.#holding = holding;
  }

  #later(us: number, action = (): void => {}): Promise<void> {
    return this.#wait((done) =>
      this.#attachment.after(us, () => {
        action();
        done();
      }),
    );
  }

  /** `begin` returns what undoes it. The wait fails if the port or the simulator is closed first. */
  async #wait(begin: (done: () => void) => () => void): Promise<void> {
    if (!this.isOpen || this.#attachment.closed) throw this.#interruption();
    let undo = (): void => {};
    let stop = undo;
    try {
      await new Promise<void>((resolve, reject) => {
        undo = begin(resolve);
        stop = () => {
          undo();
          reject(this.#interruption());
        };
        this.#stops.add(stop);
        this.#attachment.expectTime();
      });
    } finally {
      this.#stops.delete(stop);
      undo();
    }
  }

  #stopAll(): void {
    for (const stop of [...this.#stops]) stop();
    this.#receiver.wake();
  }

  #interruption(): Error {
    return this.isOpen ? unplugged() : canceled();
  }

  #demandOpen(): void {
    if (!this.isOpen) throw new Error("Port is not open");
    if (this.#attachment.closed) throw unplugged();
  }
}
