// Plays a script. Each public method is one kind of step; a step that is impossible at the time does nothing.
import { hexOf, MS, SECOND, Session } from "./session.js";
import { BAUD_RATES, FACTORY } from "./settings.js";

export const BOOTLOADER = "00060001-f8ce-11e4-abf4-0002a5d5c51b";

/** Calm steps begin on a beat. No timeout of the module or the link is near a multiple of it, so none races a step. */
const CALM_BEAT_US = 2900 * MS;
/** How much longer than the first target another may take to settle, as a chip does that starts more slowly. */
const CALM_MARGIN_US = 750 * MS;

const PACKETS = {
  enter: [0x38],
  row: [0x39, 0, 1, 0, ...Array(128).fill(0x17)],
  verifyRow: [0x3a, 0, 1, 0],
  verifyChecksum: [0x31],
  sync: [0x35],
  unknown: [0x3c],
  corrupt: [0x38],
  exit: [0x3b],
};

/** With checksum type 0. */
export function bootloaderPacket([command, ...payload], checksumError = 0) {
  const head = [1, command, payload.length & 0xff, payload.length >> 8, ...payload];
  const checksum = head.reduce((sum, byte) => sum - byte, checksumError);
  return Buffer.from([...head, checksum, checksum >> 8, 0x17]).toString("latin1");
}

/**
 * Returns the log. With a `timetable`, the play is calm: all is left to settle after each step, so that nothing races.
 * The first play fills that array, and later ones keep to it.
 */
export async function play(script, target, { timetable } = {}) {
  const calm = timetable !== undefined;
  try {
    const player = new Player(target, timetable);
    await player.begin();
    for (const step of [...script, { step: "audit" }, { step: "restart", by: "power" }, { step: "audit" }]) {
      player.log.push({ t: player.now, op: "step", step });
      await player[step.step](step);
      await (calm ? player.settle() : player.wait((step.waitMs ?? 0) * MS));
      if (player.off) await (calm ? player.settle() : player.revive());
    }
    return [...player.log, { t: player.now, op: "power", on: false }];
  } finally {
    await target.close();
  }
}

class Player extends Session {
  #noise = 1;
  #writes = 0;
  #pauses = 0;

  constructor(target, timetable) {
    super(target);
    this.timetable = timetable;
  }

  async begin() {
    await this.ask({ op: "power", on: true });
    await this.wait(SECOND);
    await this.scan();
    await this.#waitForBeat();
  }

  // The host's steps.

  async commands({ lines, lineEnd = "\r\n", dataAfter = 0, calm }) {
    const texts = lines.map((line) => `AT:${line}${lineEnd}`);
    const parts = lines.map((line, index) => ({ line, length: texts[index].length }));
    await this.burst(texts.join("") + this.#hostData(dataAfter), [...parts, { length: dataAfter }], { calm });
    const rate = Number(/^BPS-(\d+)/.exec(lines[0])?.[1]);
    // Half of the hosts rush on at the old rate.
    if (rate && lines.length % 2) await this.#findBaud(rate);
  }

  async type({ line, pauseMs }) {
    const text = `AT:${line}\r\n`;
    const { baud } = this;
    if (this.pins.WAKEUP) return;
    for (let at = 0; at < text.length; at += 2) {
      // The command is whole at its CR. Its LF may come alone.
      const endsLine = text.slice(at, at + 2).includes("\r");
      const keys = text.slice(at, at + 2);
      await this.burst(keys, [{ length: keys.length, typed: at, ...(endsLine ? { line } : { unfinished: true }) }], {
        baud,
      });
      this.nextBurstAt = this.lineIdleAt + pauseMs * MS;
    }
  }

  async lookalike({ text }) {
    if (this.now < this.bootedAt + 500 * MS) return;
    const isHeld = !text.endsWith("\n");
    await this.burst(text, [{ length: text.length, isHeld }]);
    if (isHeld) this.nextBurstAt = this.lineIdleAt + 5.7 * SECOND;
  }

  async data({ length, count }) {
    for (let burst = 0; burst < count; burst++) await this.burst(this.#hostData(length), [{ length }]);
  }

  async flood({ length, obeysRts }) {
    const fitting = Math.min(length, Math.floor(this.baud / 3));
    await this.burst(this.#hostData(fitting), [{ length: fitting }], { flow: obeysRts && !this.pins.WAKEUP });
  }

  async wrongBaud({ length }) {
    await this.burst(this.#hostData(length), [{ length }], { baud: 2400 });
  }

  // The phone's steps.

  async connect({ offer, subscribes, code, waits }) {
    if (this.link) return;
    this.connecting ||= Boolean(await this.ask({ op: "connect", ...offer }));
    if (!this.connecting || !waits || !(await this.waitUntil(() => this.link, 600 * MS))) return;
    if (subscribes) await this.subscribe({ on: true });
    await this.ask({ op: "subscribe", uuid: "2b13" });
    await this.ask({ op: "subscribe", uuid: BOOTLOADER });
    if (code) await this.verify({ code });
  }

  async disconnect() {
    await this.ask({ op: "disconnect" });
    this.connecting = false;
  }

  subscribe({ on }) {
    return this.ask({ op: "subscribe", uuid: "2b10", on });
  }

  verify({ code, binary }) {
    return this.#write("2b13", binary ? `\x03\x0f${Buffer.from(code, "hex").toString("latin1")}` : `\x05\x0f${code}`);
  }

  app({ frame, malformed }) {
    return this.#write("2b13", `${String.fromCharCode(frame.length + (malformed ? 2 : 1))}\x0e${frame}`);
  }

  async write({ length, count, response }) {
    for (let index = 0; index < count && this.link; index++) {
      await this.#write("2b11", this.#phoneData(response ? length : Math.min(length, this.link.mtu - 3)), response);
    }
  }

  read({ uuid }) {
    return this.ask({ op: "read", uuid });
  }

  async stall({ ms }) {
    await this.ask({ op: "stall", us: ms * MS });
    this.stalledUntil = Math.max(this.stalledUntil, this.now + ms * MS);
  }

  askForOta({ text, response }) {
    return this.#write("2b12", text, response);
  }

  async update({ packets, enters }) {
    for (const packet of enters ? ["enter", ...packets] : packets) {
      await this.#write(BOOTLOADER, bootloaderPacket(PACKETS[packet], packet === "corrupt" ? 1 : 0), true, { packet });
    }
  }

  scan() {
    return this.ask({ op: "scan" });
  }

  // What happens to the module.

  async pulse({ name, ms }) {
    await this.setPin(name, 1);
    this.releases.set(name, this.now + ms * MS + 100);
  }

  supply({ mv }) {
    return this.ask({ op: "supply", mv });
  }

  async restart({ by, manufactureMs }) {
    if (manufactureMs) await this.pulse({ name: "MANUFACTURE", ms: manufactureMs });
    if (by === "pin") return this.ask({ op: "reset" });
    await this.ask({ op: "power", on: false });
    await this.ask({ op: "power", on: true });
  }

  cut({ after }) {
    return this.ask({ op: "cut", after });
  }

  failFlash({ count, after }) {
    return this.ask({ op: "failFlash", count, after });
  }

  idle({ seconds }) {
    return this.wait(seconds * SECOND);
  }

  /** Ends all trouble, and reads the counters and every setting. */
  async audit() {
    await this.cut({ after: null });
    await this.failFlash({ count: 0, after: 0 });
    await this.settle();
    if (!(await this.#findBaud(this.baud))) {
      await this.#leaveOtaMode();
      await this.#findBaud(this.baud);
    }
    const lines = ["STAT", "CNN", ...Object.keys(FACTORY)].map((name) => `${name}?`);
    await this.commands({ lines, calm: await this.settle() });
    await this.settle();
    await this.scan();
  }

  // Not steps.

  /** Runs until nothing has happened for a while. Returns false if that takes too long. */
  async settle() {
    await this.runTo(Math.max(this.nextBurstAt, this.lineIdleAt, this.stalledUntil, ...this.releases.values()));
    const start = this.now;
    const quietUs = () => 700 * MS + (this.link?.mtu > 23 ? 12 : 4) * (this.link?.intervalUs ?? 0);
    const isQuiet = () =>
      this.off || (this.unanswered <= 0 && this.now > Math.max(start, this.lastEventAt) + quietUs());
    const settled = await this.waitUntil(isQuiet, 30 * SECOND, 250 * MS);
    await this.#waitForBeat();
    if (!this.off) return settled;
    await this.revive();
    return this.settle();
  }

  async revive() {
    if (this.off === "cut") return this.restart({ by: "power" });
    for (const name of ["MANUFACTURE", "WAKEUP"]) {
      if (!this.off) return;
      await this.setPin(name, 1);
      await this.wait(5 * MS);
      await this.setPin(name, 0);
    }
    if (this.off) await this.restart({ by: "pin" });
  }

  async #waitForBeat() {
    if (!this.timetable) return;
    const beat = Math.ceil((this.now + CALM_MARGIN_US) / CALM_BEAT_US) * CALM_BEAT_US;
    await this.runTo((this.timetable[this.#pauses++] ??= beat));
  }

  async #findBaud(likely) {
    for (const baud of new Set([likely, ...BAUD_RATES].filter((rate) => BAUD_RATES.includes(rate)))) {
      await this.waitUntil(() => this.now > Math.max(this.lineIdleAt, this.lastOutputAt) + 40 * MS, SECOND);
      await this.burst("AT:CNN?\r\n", [{ length: 9, line: "CNN?" }], { baud });
      const asked = this.now;
      if (await this.waitUntil(() => this.lastOutputAt > asked, 80 * MS)) return true;
    }
    return false;
  }

  async #leaveOtaMode() {
    await this.connect({ waits: true });
    await this.update({ enters: true, packets: ["exit"] });
    await this.settle();
  }

  #write(uuid, text, response = true, notes = {}) {
    return this.ask({ op: "write", uuid, hex: hexOf(text), response }, notes);
  }

  #random(below) {
    this.#noise = (this.#noise * 48271) % 0x7fffffff;
    return this.#noise % below;
  }

  /** Any bytes but those that could begin a command or end one. */
  #hostData(length) {
    const bytes = Buffer.alloc(length).map(() => this.#random(256));
    return bytes.toString("latin1").replace(/[A\n]/g, "a");
  }

  /** No line holds such bytes. Only the first is 0xC0 or more, and the first three number the write. */
  #phoneData(length) {
    const number = this.#writes++;
    const digit = (at) => (at < 3 ? (number >> (6 * at)) & 0x3f : this.#random(64));
    return Buffer.from(Array.from({ length }, (_, at) => (at ? 0x80 : 0xc0) | digit(at))).toString("latin1");
  }
}
