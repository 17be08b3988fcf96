import { UserError } from "../base/errors.js";
import { baudFits, wireUs } from "../chip/byte-timing.js";
import * as check from "./checks.js";
import type { Bytes } from "./checks.js";
import { joinBytes, type Recording } from "./recording.js";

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
  /** The rate at which it sends unless told otherwise. */
  baud = 115200;
  readonly #recording: Recording;

  /** @internal */
  constructor(recording: Recording) {
    this.#recording = recording;
  }

  /** Queues bytes, which go back to back after any that are still queued. */
  send(bytes: Bytes, { baud = this.baud, flow = false }: SendOptions = {}): void {
    const { line } = this.#recording.world;
    const copy = check.bytes(bytes);
    if (line.queued + copy.length > MAX_QUEUED_BYTES)
      throw new UserError("the host's queue is full: let time run first");
    line.send(copy, check.integer("baud", baud, 1, 10_000_000), check.flag("flow", flow));
  }

  /** Takes what the module has sent. */
  receive(): Uint8Array {
    return joinBytes(this.#recording.take("uart"));
  }

  /** As `receive`, read as UTF-8. */
  receiveText(): string {
    return new TextDecoder().decode(this.receive());
  }

  /**
   * Sends a line such as "AT:VER?" as a burst of its own, and runs until the module has answered and fallen silent.
   * Returns that output without its last CR LF. Earlier output stays for `receive`.
   */
  command(line: string): string {
    const { world } = this.#recording;
    if (typeof line !== "string") throw new UserError("a command must be a string");
    world.runTo(Math.ceil(world.clock.now + wireUs(world.line.queued, this.baud) + BURST_PAUSE_US));
    const from = this.#recording.mark;
    const moduleBaud = world.module.baud;
    this.send(`${line}\r\n`);

    const reply = this.listen(from, Math.ceil(wireUs(world.line.queued, this.baud)) + REPLY_TIMEOUT_US);
    if (reply) return reply.replace(/\r\n$/, "");
    let why = "it is not a command";
    if (moduleBaud === undefined) why = "the module is not running";
    else if (world.wires.inputs.WAKEUP) why = "WAKEUP is high";
    else if (!baudFits(this.baud, moduleBaud)) why = `the module is at ${moduleBaud} baud, the host at ${this.baud}`;
    else if (line.startsWith("AT:")) why = "TX is held, or the line was taken as data";
    throw new UserError(`no reply to ${JSON.stringify(line)}: ${why}`);
  }

  /** @internal Runs until output after the mark `from` has begun and ended, and takes it. */
  listen(from: number, timeoutUs: number): string {
    const output = [];
    for (let us = timeoutUs, event; (event = this.#recording.waitFor("uart", us, undefined, from)); us = SILENCE_US) {
      output.push(event);
    }
    return new TextDecoder().decode(joinBytes(output));
  }
}
