// A built image on the emulator, behind the synchronous API of `Simulator`, so that one test can drive either.
import { UserError } from "../../hosts/desktop/base/errors.js";
import { EmulatedHost, EmulatedPhone } from "./emulated-peers.js";
import { EmulatorProcess } from "./emulator-process.js";

const START_US = 500_000;

/** Thrown when a test reaches for what only the simulator has. */
export class NeedsSimulator extends Error {}

/** Makes the use of any member that `target` lacks throw `NeedsSimulator`. */
function guarded(target, name) {
  const get = (_, member) => {
    if (typeof member === "string" && member !== "then" && !(member in target)) {
      throw new NeedsSimulator(`it uses ${name}.${member}`);
    }
    return typeof target[member] === "function" ? target[member].bind(target) : target[member];
  };
  return new Proxy(target, { get });
}

/** Emulators that wait for their next branch, by their arguments. */
const idle = new Map();

/**
 * Starts an emulator, and takes the firmware through its most common paths. Every branch then inherits that code
 * translated, and a chip that has set up its reset pin. No setting changes, and the chip ends unpowered.
 */
function warmedUp(args) {
  const emulator = new EmulatorProcess(args);
  const hex = Buffer.from("AT:VER?\r\nAT:CDL-0\r\nAT:STAT?\r\ndata").toString("hex");
  const steps = [
    { op: "power", on: true },
    { op: "connect" },
    { op: "subscribe", uuid: "2b10" },
    { op: "uart", hex },
    { op: "write", uuid: "2b11", hex: "00" },
    { op: "disconnect" },
    { op: "power", on: false },
  ];
  for (const step of steps) {
    try {
      emulator.ask(step);
      emulator.ask({ op: "run", us: 1_000_000 });
    } catch (error) {
      // A broken image may refuse a step. The tests will say more about it.
      if (!(error instanceof UserError)) throw error;
    }
  }
  return emulator;
}

/** One branch of an emulator, and the events that nobody has taken yet. Its times and counters start at 0. */
class Session {
  now = 0;
  events = [];
  /** Undefined until the link's `link` event gives it. */
  mtu;
  #emulator;
  #pool;
  #origin;

  constructor(args, { quirks = [], warm = true }) {
    const key = JSON.stringify([args, warm]);
    if (!idle.has(key)) idle.set(key, []);
    this.#pool = idle.get(key);
    this.#emulator = this.#pool.pop() ?? (warm ? warmedUp(args) : new EmulatorProcess(args));
    this.#emulator.ask({ op: "branch", quirks });
    this.#origin = this.#emulator.ask({ op: "stats" });
  }

  ask(op, fields) {
    if (!this.#emulator) throw new UserError("the emulator is closed");
    const answer = this.#emulator.ask({ ...fields, op });
    this.now = answer.t - this.#origin.t;
    for (const { hex, t, ...event } of answer.events) {
      if (hex !== undefined) event.bytes = new Uint8Array(Buffer.from(hex, "hex"));
      if (event.e === "connected" || event.e === "link") this.mtu = event.mtu;
      this.events.push({ t: t - this.#origin.t, ...event });
    }
    return answer;
  }

  stats() {
    const since = ([name, value]) => [name, typeof value === "number" ? value - this.#origin.stats[name] : value];
    return Object.fromEntries(Object.entries(this.ask("stats").stats).map(since));
  }

  /** Takes the events of one name that fit, from the index `from` on. */
  take(name, fits = () => true, from = 0) {
    const taken = [];
    for (const event of this.events.splice(from)) (event.e === name && fits(event) ? taken : this.events).push(event);
    return taken;
  }

  /** Runs until there is such an event from the index `from` on, and takes it. Undefined if the time runs out. */
  waitFor(name, timeoutUs, fits = () => true, from = 0) {
    for (let index = from, end = this.now + timeoutUs; ; this.ask("run", { us: end - this.now, until: name })) {
      for (; index < this.events.length; index++) {
        if (this.events[index].e === name && fits(this.events[index])) return this.events.splice(index, 1)[0];
      }
      if (this.now >= end) return undefined;
    }
  }

  close() {
    const emulator = this.#emulator;
    if (!emulator) return;
    this.#emulator = undefined;
    emulator.ask({ op: "leave" });
    this.#pool.push(emulator);
  }
}

class EmulatedChip {
  #session;

  constructor(session) {
    this.#session = session;
    this.host = guarded(new EmulatedHost(session), "sim.host");
    this.phone = guarded(new EmulatedPhone(session), "sim.phone");
  }

  get now() {
    return this.#session.now;
  }

  run(us) {
    this.#session.ask("run", { us });
  }

  waitFor(name, timeoutUs = 30_000_000) {
    const event = this.#session.waitFor(name, timeoutUs);
    if (!event) throw new UserError(`no ${name} event within ${timeoutUs} µs`);
    return event;
  }

  takeEvents() {
    return this.#session.events.splice(0).sort((a, b) => a.t - b.t);
  }

  start() {
    this.power(false);
    const from = this.#session.events.length;
    this.power(true);
    this.run(START_US);
    return Buffer.concat(this.#session.take("uart", undefined, from).map(({ bytes }) => bytes)).toString();
  }

  power(on) {
    this.#session.ask("power", { on });
  }

  reset() {
    this.#session.ask("reset");
  }

  pin(name, level) {
    this.#session.ask("pin", { name, level });
  }

  supply(mv) {
    this.#session.ask("supply", { mv });
  }

  cut(after) {
    this.#session.ask("cut", { after });
  }

  failFlash(count, after) {
    this.#session.ask("failFlash", { count, after });
  }

  stats() {
    return this.#session.stats();
  }

  /** The word at an address of memory or of a peripheral. The simulator has no such call. */
  peek(address) {
    return this.#session.ask("peek", { address }).value;
  }

  /** The instructions of each function since the last call, as text. The simulator has no such call. */
  profile() {
    return this.#session.ask("profile").profile;
  }

  close() {
    this.#session.close();
  }
}

/**
 * An unpowered chip with the factory settings. `image` is from `openImage`. The options are `quirks`, further `emulatorArgs`, and
 * `warm: false` for a chip that has never run, and so answers exactly as a new emulator does.
 */
export function emulateChip(image, { emulatorArgs = [], ...options } = {}) {
  return guarded(new EmulatedChip(new Session([...image.emulatorArgs, ...emulatorArgs], options)), "sim");
}
