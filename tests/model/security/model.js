// What a correct module does about pairing, bonds, the second service and back-pressure, from the manual alone.
// Each step settles before the next, so the model knows exactly what must be seen, and checks it on the spot.
import assert from "node:assert/strict";
import { filler } from "../../support/driver.js";
import { hexOf, MS, SECOND } from "../session.js";
import { FACTORY } from "../settings.js";
import { Actors } from "./actors.js";

const MAX_BONDS = 8;
const SECURE_WITHIN_US = 60 * SECOND;
const FIRST_WAIT_US = 5 * SECOND;
const NORDIC = (n) => `6e40000${n}-b5a3-f393-e0a9-e50e24dcca9e`;
const ORIGINAL = { toHost: "2b11", toPhone: "2b10" };
const SECOND_SERVICES = { 1: { toHost: NORDIC(2), toPhone: NORDIC(3) }, 2: { toHost: "ffe1", toPhone: "ffe1" } };
const isRefusal = (status) => status === 0x05 || status === 0x0f;

/** Plays and judges a script, and returns every event. */
export async function playSecurity(script, target) {
  const model = new SecurityModel(target);
  try {
    await model.restart();
    for (const { step, ...fields } of script) {
      await model.avoidDeadline();
      await model[step](fields);
      await model.audit();
    }
    await model.meetEveryPhone();
    return model.log;
  } finally {
    await target.close();
  }
}

class SecurityModel extends Actors {
  saved = FACTORY;
  settings = FACTORY;
  /** The module's, oldest first: `{ phone, key, level, subscribed }`. A key is just a number here. */
  bonds = [];
  /** Each phone's own key. */
  keys = new Map();
  keysMade = 0;
  link = undefined;
  refusesUntil = 0;
  nextWaitUs = FIRST_WAIT_US;

  get required() {
    return Number(this.saved.SEC);
  }

  get isSecured() {
    return this.link.level >= this.required;
  }

  async configure({ SEC, PROF }) {
    const changes = { SEC, PROF, ADP: "0032003207", FLOW: "1", HOLD: "1" };
    for (const [name, value] of Object.entries(changes)) await this.set({ line: `${name}-${value}` });
    await this.command("SAVE");
    this.saved = this.settings;
    await this.restart();
  }

  async set({ line }) {
    await this.command(line);
    const [name, value] = line.split("-");
    this.settings = { ...this.settings, [name]: value };
  }

  /** A power cut, late enough for subscriptions to have been stored. */
  async restart() {
    if (this.link) await this.wait(3000);
    await this.ask("cut", { after: null });
    await this.ask("power", { on: false });
    if (this.link) await this.next("disconnected");
    this.forgetEvents();
    await this.ask("power", { on: true });
    await this.wait(1000);
    this.expectLines("CNN-0", "CNN-1");
    Object.assign(this, { link: undefined, settings: this.saved, refusesUntil: 0, nextWaitUs: FIRST_WAIT_US });
  }

  async connect({ phone }) {
    await this.disconnect();
    await this.ask("connect", { phone, acceptParams: false, intervalUs: 10000 });
    const { t } = await this.next("connected");
    await this.wait(60);
    this.expectLines("CNN-2");
    this.link = { phone, since: t, level: 0, subscribed: new Set(), bond: undefined };
  }

  async disconnect() {
    if (!this.link) return;
    await this.ask("disconnect");
    await this.#expectEnd("phone");
  }

  async forget({ phone }) {
    await this.ask("forget", { phone });
    this.keys.delete(phone);
  }

  async idle({ seconds }) {
    await this.wait(seconds * 1000);
    if (this.link && !this.isSecured && this.now > this.link.since + SECURE_WITHIN_US - SECOND) await this.#timeOut();
  }

  /** Keeps the next step clear of the 60 s in which a link has to be secured. */
  async avoidDeadline() {
    if (this.link && !this.isSecured && this.now > this.link.since + 45 * SECOND) await this.#timeOut();
  }

  async pair({ secure = true, bond = true, keyboard = true, keySize = 16, mistypes = false, cutAfter = null }) {
    const { link, required } = this;
    if (!link) return;
    if (Math.abs(this.now - this.refusesUntil) < SECOND) await this.wait(2000);
    // A cut must strike the bond and not the subscriptions before it.
    if (cutAfter !== null) await this.wait(3000).then(() => this.ask("cut", { after: cutAfter }));
    const reasons = this.#reasonsToRefuse({ secure, keyboard, keySize });
    await this.ask("pair", { secure, bond, keyboard, keySize });
    if (reasons.length === 0 && required === 2) await this.#typePasskey(mistypes);
    const { status, authenticated, t } = await this.next("paired");
    await this.wait(400);
    const wasCut = this.take("off").length > 0;
    await this.ask("cut", { after: null });

    if (reasons.length > 0) return assert.ok(reasons.includes(status), `pairing ended with ${status}, not ${reasons}`);
    if (required === 2 && mistypes) {
      assert.notEqual(status, 0, "a wrong passkey was taken");
      this.refusesUntil = t + this.nextWaitUs;
      this.nextWaitUs = Math.min(2 * this.nextWaitUs, 600 * SECOND);
      return this.#expectEnd("module");
    }
    assert.deepEqual([status, authenticated], [0, required === 2]);
    this.nextWaitUs = FIRST_WAIT_US;
    const made = bond && {
      phone: link.phone,
      key: ++this.keysMade,
      level: required,
      subscribed: new Set(link.subscribed),
    };
    if (made) this.keys.set(link.phone, made.key);
    if (wasCut) return this.#recoverFromCut(made);
    this.#reach(required, made || undefined);
    if (made) this.#keep(made);
  }

  async encrypt() {
    const { link } = this;
    if (!link || link.level > 0 || !this.keys.has(link.phone)) return;
    const bond = this.required > 0 ? this.bonds.find(({ phone }) => phone === link.phone) : undefined;
    const expected = bond ? (bond.key === this.keys.get(link.phone) ? 0 : 0x3d) : 6;
    assert.equal(await this.#startEncryption(), expected, `encryption by phone ${link.phone}`);
    if (expected === 0x3d) await this.#expectEnd("timeout");
    if (expected !== 0) return;
    const table = [ORIGINAL.toPhone, this.#service(true).toPhone];
    if (bond.level >= this.required) link.subscribed = new Set(table.filter((uuid) => bond.subscribed.has(uuid)));
    this.#reach(bond.level, bond);
  }

  async subscribe({ second, on }) {
    if (!this.link) return;
    const uuid = this.#service(second).toPhone;
    const status = await this.request("subscribe", { uuid, on });
    assert.ok(this.isSecured ? status === 0 : isRefusal(status), `subscribing gave status ${status}`);
    if (!this.isSecured) return;
    for (const subscribed of [this.link.subscribed, this.link.bond?.subscribed])
      subscribed?.[on ? "add" : "delete"](uuid);
  }

  /** Tries every way in and out. */
  async exchange({ second }) {
    if (!this.link) return;
    const uuid = this.#service(second).toHost;
    await this.ask("write", { uuid, hex: hexOf("quick ") });
    const statuses = [
      await this.request("write", { uuid, hex: hexOf("sure"), response: true }),
      await this.request("read", { uuid: "2a19" }),
    ];
    await this.send("from the host", 300);
    assert.ok(
      statuses.every((status) => (this.isSecured ? status === 0 : isRefusal(status))),
      `statuses ${statuses}`,
    );
    assert.equal(this.heard(), this.isSecured ? "quick sure" : "", "what passed from the phone");
    assert.deepEqual(this.notified(), this.#delivery("from the host"), "what passed to the phone");
  }

  /** Both sides send as fast as they can, and the host stops TX now and then, for under 10 s. */
  async flood({ up, down, pausesMs, second }) {
    if (!this.link || !this.isSecured || this.settings.HOLD === "0") return;
    await this.subscribe({ second, on: true });
    const discarded = async () => (await this.query("STAT")).split(",").filter((_, at) => at % 2);
    const [before, toPhone, toHost] = [await discarded(), filler(up, "^"), filler(down, "v")];
    const uuid = this.#service(second).toHost;
    for (let at = 0; at < down; at += 20) await this.ask("write", { uuid, hex: hexOf(toHost.slice(at, at + 20)) });
    if (up > 0) await this.send(toPhone, 0, true);
    for (const ms of pausesMs) {
      await this.ask("pin", { name: "CTS", level: 1 });
      await this.wait(ms);
      await this.ask("pin", { name: "CTS", level: 0 });
      await this.wait(300);
    }
    await this.wait(1000 + Math.max(up, down) / 4);
    assert.ok(this.heard() === toHost, "the host did not get exactly what the phone sent");
    assert.deepEqual(this.notified(), this.#delivery(toPhone), "the phone did not get exactly what the host sent");
    assert.deepEqual(await discarded(), before, "bytes were discarded");
  }

  async forgetAll({ line, cutAfter }) {
    if (this.link) await this.wait(3000);
    await this.ask("cut", { after: cutAfter });
    await this.send(`AT:${line}\r\n`, 1500);
    if (this.take("off").length > 0) {
      await this.restart();
      if ((await this.query("BOND")) === "0") this.bonds = [];
      if (line === "RELD" && (await this.query("HOLD")) === "0") this.saved = this.settings = FACTORY;
      return;
    }
    await this.ask("cut", { after: null });
    this.bonds = [];
    const ends = this.link && (line === "RELD" || this.link.level > 0);
    if (line === "BOND-0") this.expectLines("OK", ...(ends ? ["CNN-3", "CNN-1"] : []));
    if (ends) assert.equal((await this.next("disconnected")).by, "module");
    if (ends) this.link = undefined;
    if (line !== "RELD") return;
    this.saved = FACTORY;
    await this.restart();
  }

  async audit() {
    assert.deepEqual(this.take("disconnected"), [], "the link ended unasked");
    await this.command("LINK?", `LINK-${this.link?.level ?? 0}`);
    await this.command("BOND?", `BOND-${this.bonds.length}`);
  }

  /** No bond is lost or mixed up: after a restart, each phone gets exactly what is its own. */
  async meetEveryPhone() {
    await this.restart();
    for (const phone of this.keys.keys()) {
      await this.connect({ phone });
      await this.encrypt();
      await this.exchange({ second: true });
    }
  }

  #service(second) {
    return (second && SECOND_SERVICES[this.saved.PROF]) || ORIGINAL;
  }

  #delivery(text) {
    const uuid = [this.#service(true).toPhone, ORIGINAL.toPhone].find((each) => this.link.subscribed.has(each));
    return uuid && text ? { [uuid]: text } : {};
  }

  #reasonsToRefuse({ secure, keyboard, keySize }) {
    if (this.required === 0 || this.settings.PAIR === "0") return [5];
    const isTooWeak = !secure || (this.required === 2 && !keyboard);
    return [this.now < this.refusesUntil && 9, isTooWeak && 3, keySize < 16 && 6].filter(Boolean);
  }

  async #typePasskey(mistypes) {
    await this.next("passkey");
    await this.wait(400);
    let digits = this.settings.PASS;
    if (digits === "000000") digits = /^AT:SHOW-(\d{6})\r\n$/.exec(this.heard())?.[1] ?? assert.fail("no AT:SHOW line");
    await this.ask("passkey", { digits: mistypes ? String((Number(digits) + 1) % 1e6).padStart(6, "0") : digits });
  }

  async #startEncryption() {
    await this.ask("encrypt");
    const { status } = await this.next("encrypted");
    await this.wait(100);
    return status;
  }

  #reach(level, bond) {
    const wasSecured = this.isSecured;
    Object.assign(this.link, { level, bond });
    this.expectLines(...(this.isSecured && !wasSecured ? [`LINK-${level}`] : []));
  }

  #keep(bond) {
    this.bonds = [...this.bonds.filter(({ phone }) => phone !== bond.phone), bond].slice(-MAX_BONDS);
  }

  /** The bonds are all as before or all as after, and the new key tells which. */
  async #recoverFromCut(made) {
    await this.restart();
    await this.connect({ phone: made.phone });
    if ((await this.#startEncryption()) === 0) this.#keep(made);
    await this.restart();
  }

  async #timeOut() {
    const deadline = this.link.since + SECURE_WITHIN_US;
    const { t } = await this.#expectEnd("module");
    assert.ok(Math.abs(t - deadline) < 500 * MS, `an unsecured link ended ${t - deadline} µs from its deadline`);
  }

  async #expectEnd(by) {
    const event = await this.next("disconnected");
    assert.equal(event.by, by, "who ended the link");
    await this.wait(300);
    this.expectLines("CNN-3", "CNN-1");
    this.link = undefined;
    return event;
  }
}
