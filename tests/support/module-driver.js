// Drives one module, simulated or emulated. Bytes are strings of one character each, and times are milliseconds.
import assert from "node:assert/strict";
import { Simulator } from "../../hosts/desktop/index.js";
import { emulateChip } from "./emulated-chip.js";
import { simulatorKeys, updateFile } from "./update-files.js";

export const MODERN_PHONE = { mtu: 247, dataLength: 251, phy: 2, packetsPerEvent: 14 };

/** The quirks that decide what the UART does when its receiver is started during a stop. */
export const RECEIVER_QUIRKS = ["stop-finishes", "start-ignored"];

export const bytes = (text) => Buffer.from(text, "latin1");
export const text = (array) => Buffer.from(array).toString("latin1");
/** "OK", "CNN-3" as they appear on the wire. */
export const wire = (...lines) => lines.map((line) => `AT:${line}\r\n`).join("");

/** Numbered filler in which a lost, doubled or moved byte shows, and which never looks like a command. */
export function filler(length, label = "#") {
  let result = "";
  for (let count = 0; result.length < length; count++) result += label + count;
  return result.slice(0, length);
}

export class Driver {
  #log = [];
  #image;

  /**
   * With an `image` from `openImage`, takes the options of `emulateChip`. Otherwise it takes those of `Simulator`,
   * and `updates` gives the module a key.
   */
  constructor({ image, quirks = [], emulatorArgs, warm, updates, ...options } = {}) {
    this.#image = image;
    this.isImage = Boolean(image);
    this.quirks = image ? [...(image.quirks ?? []), ...quirks] : [];
    if (image) this.sim = emulateChip(image, { quirks: this.quirks, emulatorArgs, warm });
    else this.sim = new Simulator(updates ? { publicKey: simulatorKeys().publicKey, ...options } : options);
    this.phone = this.sim.phone;
  }

  /** A parsed .cyacd file that holds this firmware under another `version`, or any `payload`, signed or `forged`. */
  updateFile(options) {
    return updateFile(this.#image, options);
  }

  /** Takes the events of one name, and fails on any fault. */
  take(name, fits = () => true) {
    this.#log.push(...this.sim.takeEvents());
    assert.deepEqual(
      this.#log.filter(({ e }) => e === "fault"),
      [],
    );
    const isWanted = (event) => event.e === name && fits(event);
    const taken = this.#log.filter(isWanted);
    this.#log = this.#log.filter((event) => !isWanted(event));
    return taken;
  }

  forget() {
    this.take("fault");
    this.#log = [];
  }

  wait(ms) {
    this.sim.run(Math.round(ms * 1000));
  }

  wireMs(count) {
    return (count * 10000) / this.sim.host.baud;
  }

  /** Cycles the power, and returns the start's output. */
  powerCycle() {
    this.sim.power(false);
    this.forget();
    this.sim.power(true);
    return this.output(500);
  }

  /** Sends one burst, and waits until `pauseMs` after its last stop bit. */
  send(burst, pauseMs = 10) {
    this.sim.host.send(bytes(burst));
    this.wait(this.wireMs(burst.length) + pauseMs);
  }

  /** All that the host has received by `ms` from now. */
  output(ms = 0) {
    this.wait(ms);
    return this.take("uart")
      .map((event) => text(event.bytes))
      .join("");
  }

  /** The notifications that the phone has received by `ms` from now. */
  packets(ms = 0, uuid = "2b10") {
    this.wait(ms);
    return this.take("notify", (event) => event.uuid === uuid).map((event) => text(event.bytes));
  }

  /** Returns the lines that follow a command, without `AT:`, joined by spaces. */
  ask(command, ms = 200) {
    this.send(wire(command));
    return this.output(ms).replace(/^AT:/, "").replace(/\r\n$/, "").replaceAll("\r\nAT:", " ");
  }

  configure(...commands) {
    for (const command of commands) {
      assert.equal(this.ask(command), "OK", command);
      if (command.startsWith("BPS-")) this.sim.host.baud = Number(command.slice(4));
    }
  }

  counters() {
    const [toPhone, lostToPhone, toHost, lostToHost] = this.ask("STAT?").slice(5).split(",").map(Number);
    return { toPhone, lostToPhone, toHost, lostToHost };
  }

  /** Connects and subscribes, and returns the output. */
  connect(offer) {
    this.phone.open(offer);
    return this.output(60);
  }

  disconnect() {
    this.phone.disconnect();
    return this.output(200);
  }

  /** Writes an app frame, and returns the type and content of the answer. */
  app(type, content) {
    this.phone.writeAndWait("2b13", Buffer.from([1 + content.length, type, ...bytes(content)]));
    const answers = this.packets(150, "2b13");
    for (let waited = 0; !answers.length && waited < 3000; waited += 50) answers.push(...this.packets(50, "2b13"));
    const [answer, ...more] = answers;
    assert.deepEqual([answer.charCodeAt(0), more], [answer.length - 1, []]);
    return [answer.charCodeAt(1), answer.slice(2)];
  }

  close() {
    try {
      this.take("fault");
    } finally {
      this.sim.close();
    }
  }
}
