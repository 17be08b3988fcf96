// A module on a desk in virtual time: a `Simulator` behind the clients' port and clock, with places to plant faults.
import assert from "node:assert/strict";
import { Simulator, UserError } from "../../../hosts/desktop/index.js";
import { Waiter } from "../../../tools/client/clock.js";
import { AtLine } from "../../../tools/client/module/at-line.js";
import { RemoteModule } from "../../../tools/client/module/remote-module.js";

const PATIENCE_MS = 2000;
/** Longer than the time between two of the transmitter's reports. */
const OUTPUT_PAUSE_US = 30_000;

class VirtualDesk {
  sim = new Simulator();
  /** Every write to the port. */
  sent = [];
  /** Each may change what crosses the cable. `fromModule` gets whole lines, or all up to a pause. */
  toModule = (text) => text;
  fromModule = undefined;
  /** Rates that the adapter lacks. */
  lacks = [];
  dtrIsWakeup = true;
  #interruption = new AbortController();
  #baud = 115200;
  #received = () => {};
  #output = { text: "", at: 0 };

  clock = {
    now: () => this.sim.now / 1000,
    sleep: async (ms) => {
      this.sim.run(Math.ceil(ms * 1000));
      if (this.sim.now - this.#output.at > OUTPUT_PAUSE_US) this.#flush();
      assert.equal(this.sim.takeEvents().find(({ e }) => e === "fault")?.message, undefined);
    },
  };

  port = {
    name: "the port",
    listen: (received) => (this.#received = received),
    write: async (bytes) => {
      const text = Buffer.from(bytes).toString("latin1");
      this.sent.push(text);
      this.sim.host.send(Buffer.from(this.toModule(text), "latin1"), { baud: this.#baud });
    },
    setBaud: async (baud) => {
      if (this.lacks.includes(baud)) throw new UserError("no such rate");
      this.#baud = baud;
    },
    setDtr: async (asserted) => void (this.dtrIsWakeup && this.sim.pin("WAKEUP", asserted ? 0 : 1)),
    close: async () => {},
  };

  /** Starts the module, and gives it these commands. */
  constructor(...commands) {
    this.sim.start();
    this.configure(...commands);
    this.sim.on("uart", ({ bytes, baud }) => {
      const text = baud === this.#baud ? Buffer.from(bytes).toString("latin1") : "\xf8\0".repeat(bytes.length);
      this.#output = { text: this.#output.text + text, at: this.sim.now };
      if (!this.fromModule || this.#output.text.endsWith("\r\n")) this.#flush();
    });
  }

  /** Talks to the module past the port, as its own host. */
  configure(...commands) {
    for (const command of commands) {
      this.sim.host.baud = Number(this.settings.BPS);
      assert.match(this.sim.host.command(command), /^AT:OK/, command);
      if (command === "AT:RST") this.sim.run(500_000);
    }
    this.sim.takeEvents();
  }

  get settings() {
    return this.sim.snapshot().settings;
  }

  /** Cycles the power, which ends the unsaved ones. */
  savedSettings() {
    this.sim.power(false);
    this.sim.power(true);
    this.sim.run(500_000);
    return this.settings;
  }

  /** As Ctrl-C. */
  interrupt() {
    this.#interruption.abort();
  }

  /** Opens the port anew. */
  line() {
    this.#baud = 115200;
    return new AtLine(this.port, new Waiter(this.clock, PATIENCE_MS, this.#interruption.signal));
  }

  module() {
    return RemoteModule.find(this.line());
  }

  #flush() {
    const { text } = this.#output;
    this.#output.text = "";
    if (text) this.#received(Buffer.from(this.fromModule?.(text) ?? text, "latin1"));
  }
}

/** Gives a function that makes desks, which close after each test. */
export function desks() {
  const made = [];
  afterEach(() => made.splice(0).forEach(({ sim }) => sim.close()));
  return (...commands) => made[made.push(new VirtualDesk(...commands)) - 1];
}

const UNKNOWN_TO_ORIGINAL = /^AT:(FAST|FLOW|QUIET|BCTS|PROF|SEC|PASS|PAIR|HOLD|STAT|LINK|RSSI|BOND|MAC-|CDL\?)/;
const ORIGINAL_BUFFER_BYTES = 200;

/**
 * Makes the module a stand-in for an original: it has only what the manual states, and small buffers. With `quirks` it
 * also differs from what we decided: it knows only upper case, wants BPS with its zeros, and ends lines twice.
 */
export function asOriginal(desk, { quirks = false } = {}) {
  desk.isOriginal = true;
  desk.toModule = (text) => {
    if (UNKNOWN_TO_ORIGINAL.test(text) || (quirks && /^AT:[a-z]/.test(text))) return "AT:UNKNOWN\r\n";
    if (/^AT:ADV-[0-9A-F]/.test(text) || (quirks && /^AT:BPS-\d{4,5}\r/.test(text))) return "AT:BPS-0\r\n";
    return text.slice(0, ORIGINAL_BUFFER_BYTES);
  };
  if (quirks) desk.fromModule = (text) => text.replace(/^AT:[A-Z]+[ -~]*\r\n$/, "$&\r\n");
  return desk;
}

/** A value other than the factory's for each setting. */
export const EVERY_SETTING_CHANGED = [
  ...['REN- a"#\\ b ', "FAST-1", "BPS-460800", "CIT-0024004810300", "TPL-37", "ADP-0160032015", "ADV-04FF0D0A0D"],
  ...["ADVAL-0", "PID-BEEF", "CDL-07", "MAC-1234567890AB", "FLOW-1", "QUIET-1", "BCTS-1", "PROF-2", "SEC-2"],
  ...["PASS-654321", "PAIR-0", "HOLD-1"],
].map((setting) => `AT:${setting}`);
