import { UserError } from "../base/errors.js";
import type { BenchEvent, EventOf } from "../base/events.js";
import type { OwnBytes } from "../base/own-bytes.js";
import { baudFits, wireUs } from "../chip/byte-timing.js";
import * as check from "./checks.js";
import type { Bytes } from "./checks.js";
import { is } from "./event-log.js";
import { decodeText, Inbox, joinBytes } from "./inbox.js";
import type { Simulation } from "./simulation.js";
import { warnOfStrayInput } from "./stray-input.js";

const MAX_QUEUED_BYTES = 64 * 1024 * 1024;
/** Longer than any pause within a burst, at any baud rate. */
const BURST_PAUSE_US = 10_000;
const REPLY_TIMEOUT_US = 1_000_000;
/** Longer than the BCTS lead and one report of the transmitter. */
const SILENCE_US = 20_000;

export interface SendOptions {
  /** The default is the host's `baud`. */
  baud?: number;
  /** Whether the host obeys RTS. */
  flow?: boolean;
}

/** The microcontroller on the module's UART. */
export class Host {
  /** The rate at which it receives, and sends unless told otherwise. */
  baud = 115200;
  readonly #simulation: Simulation;
  readonly #inbox = new Inbox();
  /** Output that a real host could not have read, with the rate that this one was at. */
  readonly #garbled = new WeakMap<BenchEvent, number>();

  static {
    warnOfStrayInput(this.prototype, "host", ["baud"], (host) => host.#simulation.warnings);
  }

  /** @internal */
  constructor(simulation: Simulation) {
    this.#simulation = simulation;
    simulation.onEvent = (event) => {
      if (event.e === "uart" && !baudFits(event.baud, this.baud)) this.#garbled.set(event, this.baud);
    };
  }

  /** How many of the bytes that it was told to send have not yet left the wire. A `sent` event tells of the last. */
  get queued(): number {
    return this.#simulation.drive(({ line }) => line.queued);
  }

  /** Queues bytes, which go back to back after any that are still queued. */
  send(bytes: Bytes, options?: SendOptions): void {
    this.#simulation.drive(({ line }) => {
      const { baud = this.baud, flow = false } = this.#simulation.warnings.options("host.send", options, [
        "baud",
        "flow",
      ]);
      const copy = check.bytes(bytes);
      if (line.queued + copy.length > MAX_QUEUED_BYTES)
        throw new UserError("the host's queue is full: let time run first");
      line.send(copy, check.integer("baud", baud, 1, 10_000_000), check.flag("flow", flow));
    });
  }

  /** Drops the queued bytes that have not begun, and returns their number. */
  discard(): number {
    return this.#simulation.drive(({ line }) => line.discard());
  }

  /** Takes what the module has sent. */
  receive(): OwnBytes {
    return this.#inbox.bytes(this.#take());
  }

  /** As `receive`, read as UTF-8. A character that has only partly arrived stays for the next call. */
  receiveText(): string {
    return this.#inbox.text(this.#take());
  }

  /**
   * Sends a line such as "AT:VER?" as a burst of its own, and runs until the module has answered and fallen silent.
   * Returns that output without its last CR LF. Earlier output stays for `receive`.
   */
  command(line: string): string {
    return this.#simulation.drive((world) => {
      if (typeof line !== "string") throw new UserError("a command must be a string");
      if (/^AT:(?!ADV-).*[\r\n]$/s.test(line)) {
        this.#simulation.warnings.add("host.command adds CR LF itself: leave the line end out");
      }
      const sendingUs = (bytes: number): number =>
        Math.ceil(wireUs(bytes, check.integer("baud", this.baud, 1, 10_000_000)));
      this.#simulation.run(sendingUs(world.line.queued) + BURST_PAUSE_US);
      const moduleBaud = world.module.baud;
      const text = `${line}\r\n`;
      const reply = this.listen(
        () => this.send(text),
        sendingUs(world.line.queued + Buffer.byteLength(text)) + REPLY_TIMEOUT_US,
      );
      if (reply) return reply.replace(/\r\n$/, "");

      let why = "it is not a command";
      if (moduleBaud === undefined) why = "the module is not running";
      else if (world.wires.inputs.WAKEUP) why = "WAKEUP is high";
      else if (!baudFits(this.baud, moduleBaud)) why = `the module is at ${moduleBaud} baud, the host at ${this.baud}`;
      else if (line.startsWith("AT:")) why = "TX is held, or the line was taken as data";
      throw new UserError(`no reply to ${JSON.stringify(line)}: ${why}`);
    });
  }

  /** @internal Makes a request, runs until new output has begun and ended, and takes that. */
  listen(request: () => void, timeoutUs: number): string {
    return this.#simulation.log.claiming(
      (event) => is(event, "uart"),
      (output) => {
        request();
        for (let us = timeoutUs, seen = -1; output.length > seen; us = SILENCE_US) {
          seen = output.length;
          this.#simulation.run(us, () => output.length > seen);
        }
        return decodeText(joinBytes(this.#checkBaud(output.splice(0))));
      },
    );
  }

  #take(): EventOf<"uart">[] {
    return this.#simulation.read(() => this.#checkBaud(this.#simulation.log.take("uart")));
  }

  #checkBaud(output: EventOf<"uart">[]): EventOf<"uart">[] {
    const garbled = output.find((event) => this.#garbled.has(event));
    if (garbled) {
      this.#simulation.warnings.add(
        `the module sent at ${garbled.baud} baud while host.baud was ${this.#garbled.get(garbled)}, so a real host ` +
          `would have received garbage: set host.baud = ${garbled.baud} before the output comes`,
      );
    }
    return output;
  }
}
