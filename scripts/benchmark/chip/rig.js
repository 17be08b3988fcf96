// One emulated module under measurement. Changing its pauses changes the figures a little.
import assert from "node:assert/strict";
import { bytes, Driver, wire } from "../../../tests/support/module-driver.js";

const START_MS = 550;
const SILENCE_MS = 60;
/** Long enough for the link to settle its MTU, its PHY and its connection parameters. */
const SETTLING_MS = 7000;
const PATIENCE_US = 10_000_000;

/** Repeatable bytes with no "A", which could begin a command, and no line end, which other firmwares act on. */
export function payload(length) {
  const data = Buffer.alloc(length);
  for (let at = 0, state = 0x9e3779b1; at < length; at++) {
    state = Math.imul(state, 1664525) + 1013904223;
    data[at] = state >>> 24;
  }
  return data
    .toString("latin1")
    .replaceAll("A", "B")
    .replace(/[\r\n]/g, ".");
}

export class Rig extends Driver {
  /** With the option `profile`: the instructions of each function during the last `instructionsOf`. */
  profile;
  #profiling;

  constructor(image, { profile = false } = {}) {
    super({ image, warm: false });
    this.#profiling = profile;
  }

  start() {
    this.sim.power(false);
    this.sim.power(true);
    this.output(START_MS);
    this.forget();
  }

  /** Runs in steps until there are such events, and takes them. */
  next(name, stepMs = 10) {
    for (const deadline = this.sim.now + PATIENCE_US; ; this.wait(stepMs)) {
      const events = this.take(name);
      if (events.length) return events;
      assert.ok(this.sim.now < deadline, `no ${name} event came`);
    }
  }

  /** When the last stop bit of a `uart` event ended. */
  endOf({ t, bytes, baud = this.sim.host.baud }) {
    return t + (bytes.length * 1e7) / baud;
  }

  /** Sends a command, and returns all that comes before a silence. */
  ask(command) {
    this.send(wire(command), 0);
    const heard = [];
    for (let more = this.next("uart", 20); more.length; more = this.take("uart")) {
      heard.push(...more);
      this.wait(Math.max(0, this.endOf(more.at(-1)) - this.sim.now) / 1000 + SILENCE_MS);
    }
    return Buffer.concat(heard.map((event) => event.bytes))
      .toString()
      .replace(/^AT:|\r\n$/g, "");
  }

  /** Sends a command, and returns the milliseconds from its last stop bit to the first start bit of `reply`. */
  delayOf(command, reply) {
    const sentUs = this.sim.now + this.wireMs(wire(command).length) * 1000;
    this.sim.host.send(wire(command));
    const heard = [];
    for (let output = ""; ;) {
      const event = this.sim.waitFor("uart", PATIENCE_US);
      heard.push(...Array.from(event.bytes, (_, at) => event.t + this.wireMs(at) * 1000));
      output += Buffer.from(event.bytes).toString("latin1");
      if (output.includes(wire(reply))) return (heard[output.indexOf(wire(reply))] - sentUs) / 1000;
    }
  }

  /** Starts the module, gives it the settings, and leaves a phone subscribed on a settled link. */
  link({ settings = [], offer, encrypted = false } = {}) {
    this.start();
    if (encrypted) this.startWith("SEC-1");
    this.configure(...settings);
    this.phone.connect(offer);
    this.next("connected");
    this.wait(200);
    if (encrypted) assert.equal(this.phone.pairAndWait().status, 0, "the pairing's status");
    this.phone.subscribe("2b10");
    assert.equal(this.next("written")[0].status, 0, "the subscription's status");
    this.wait(50 + SETTLING_MS);
    this.forget();
  }

  startWith(...settings) {
    this.configure(...settings, "SAVE");
    this.start();
  }

  /** Queues bytes without waiting for them. */
  queue(data, options) {
    this.sim.host.send(bytes(data), options);
  }

  /** How many instructions the application runs during `work`. */
  instructionsOf(work) {
    const before = this.sim.stats().instructions;
    if (this.#profiling) this.sim.profile();
    work();
    if (this.#profiling) this.profile = this.sim.profile();
    return this.sim.stats().instructions - before;
  }
}
