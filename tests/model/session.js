// A host and a phone on a target. They know only what they can see, and log all that they do and see.
import { BAUD_RATES } from "./settings.js";

export const MS = 1000;
export const SECOND = 1000 * MS;
/** The receiver needs 50 µs between a byte and an edge of WAKEUP. */
const WAKEUP_MARGIN_US = 55;

export const hexOf = (text) => Buffer.from(text, "latin1").toString("hex");
export const textOf = (hex) => Buffer.from(hex, "hex").toString("latin1");
export const characterUs = (baud) => 1e7 / baud;
export const nearestRate = (baud) => BAUD_RATES.find((rate) => Math.abs(baud / rate - 1) < 0.03);

export class Session {
  now = 0;
  /** The target's events, which have `e`, and the requests that it took, which have `op`. */
  log = [];
  baud = 115200;
  /** Why the module is off, if it is. */
  off = undefined;
  link = undefined;
  connecting = false;
  /** The phone's requests that await their answer. A long write can take many seconds, with nothing to see. */
  unanswered = 0;
  pins = { WAKEUP: 0, MANUFACTURE: 0, CTS: 0, RTS: 0 };
  /** When pins that were raised fall again. */
  releases = new Map();
  bootedAt = 0;
  stalledUntil = 0;
  lastOutputAt = -Infinity;
  lastEventAt = 0;
  /** The end of the host's last byte, and the earliest start of its next. */
  lineIdleAt = 0;
  nextBurstAt = 0;
  #lastBaud = 115200;
  #rtsLow = { us: 0, until: 0 };

  constructor(target) {
    this.target = target;
  }

  /** Returns the log's entry, or undefined if the target refused. `notes` are for the log alone. */
  async ask(request, notes) {
    const { ok, t, events, ...result } = await this.target.ask(request);
    if (!ok) return undefined;
    const entry = { t: this.now, ...request, ...notes, ...result };
    if (request.op !== "run") this.log.push(entry);
    if (["subscribe", "write", "read"].includes(request.op) && request.response !== false) this.unanswered++;
    for (const event of events) this.#see(event);
    this.now = t;
    return entry;
  }

  async runTo(time) {
    for (;;) {
      const due = ([name, at]) => [name, name === "WAKEUP" ? Math.max(at, this.#wakeupFreeAt()) : at];
      const [name, at] = [...this.releases].map(due).sort((a, b) => a[1] - b[1])[0] ?? [];
      const stop = Math.ceil(Math.min(time, at ?? Infinity));
      if (stop > this.now) await this.ask({ op: "run", us: stop - this.now });
      if (!(at <= time)) return;
      await this.setPin(name, 0);
    }
  }

  wait(us) {
    return this.runTo(this.now + us);
  }

  /** Returns whether `isDone` came true in time. */
  async waitUntil(isDone, limitUs, sliceUs = 10 * MS) {
    for (const end = this.now + limitUs; !isDone() && this.now < end;) await this.wait(sliceUs);
    return Boolean(isDone());
  }

  async setPin(name, level) {
    this.releases.delete(name);
    if (name === "WAKEUP") await this.runTo(this.#wakeupFreeAt());
    await this.ask({ op: "pin", name, level });
    this.pins[name] = level;
    if (name === "WAKEUP") this.nextBurstAt = Math.max(this.nextBurstAt, this.now + WAKEUP_MARGIN_US);
  }

  /**
   * Sends one burst, after a pause that surely ends the one before. `parts` say how it is meant:
   * each has its `length`, and the `line` of a command that it ends, or `unfinished` if one goes on.
   */
  async burst(text, parts, { baud = this.baud, flow = false, calm = false } = {}) {
    const pauseUs = Math.max(1.5 * MS, 4 * characterUs(Math.min(baud, this.#lastBaud))) + 10;
    while (this.now < Math.max(this.nextBurstAt, this.lineIdleAt + pauseUs)) {
      await this.runTo(Math.max(this.nextBurstAt, this.lineIdleAt + pauseUs));
    }
    const wireUs = text.length * characterUs(baud);
    const entry = await this.ask({ op: "uart", hex: hexOf(text), baud, flow }, { parts, calm });
    this.#lastBaud = baud;
    this.lineIdleAt = this.now + wireUs;
    if (flow) await this.#waitForRts(wireUs);
    entry.end = this.lineIdleAt;
  }

  /** A phone that reads too slowly for that hangs up, which frees the host. */
  async #waitForRts(wireUs) {
    const enough = this.#timeWithRtsLow(this.now) + wireUs;
    const isSent = () => this.#timeWithRtsLow(this.now) >= enough;
    if (!(await this.waitUntil(isSent, wireUs + 15 * SECOND, 50 * MS))) {
      await this.ask({ op: "disconnect" });
      await this.waitUntil(() => !this.link, 40 * SECOND, 50 * MS);
      await this.wait(wireUs + SECOND);
    }
    this.lineIdleAt = this.now;
  }

  #timeWithRtsLow(time) {
    const low = this.#rtsLow;
    if (!this.pins.RTS) low.us += time - low.until;
    low.until = time;
    return low.us;
  }

  #wakeupFreeAt() {
    return this.lineIdleAt + WAKEUP_MARGIN_US;
  }

  #see(event) {
    const { e, t } = event;
    this.log.push(event);
    this.lastEventAt = Math.max(this.lastEventAt, t);
    if (e === "uart") [this.baud, this.lastOutputAt] = [nearestRate(event.baud), t];
    if (e === "connected") [this.link, this.connecting] = [{ intervalUs: event.intervalUs, mtu: 23 }, false];
    if (e === "link") this.link = { intervalUs: event.intervalUs, mtu: event.mtu };
    if (e === "written" || e === "read") this.unanswered--;
    if (e === "disconnected") [this.link, this.unanswered] = [undefined, 0];
    if (e === "boot") [this.off, this.bootedAt] = [undefined, t];
    if (e === "off") this.off = event.cause;
    if (e === "boot" || e === "off" || event.name === "RTS") {
      this.#timeWithRtsLow(t);
      this.pins.RTS = event.level ?? 0;
    }
  }
}
