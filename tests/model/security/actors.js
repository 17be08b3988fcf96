// A host and a phone that do one thing at a time over the bench protocol, and wait for what comes of it.
import assert from "node:assert/strict";
import { hexOf, MS, textOf } from "../session.js";

export class Actors {
  now = 0;
  /** Every event so far. */
  log = [];
  #untaken = [];

  constructor(target) {
    this.target = target;
  }

  async ask(op, fields) {
    const { ok, error, t, events, ...result } = await this.target.ask({ op, ...fields });
    assert.ok(ok, `${op} was refused: ${error}`);
    for (const event of events) assert.notEqual(event.e, "fault", event.message);
    this.log.push(...events);
    this.#untaken.push(...events);
    this.now = t;
    return result;
  }

  wait(ms) {
    return this.ask("run", { us: Math.round(ms * MS) });
  }

  take(name) {
    const taken = this.#untaken.filter(({ e }) => e === name);
    this.#untaken = this.#untaken.filter(({ e }) => e !== name);
    return taken;
  }

  forgetEvents() {
    this.#untaken = [];
  }

  /** Runs until there is an event of one of these names, and takes it. */
  async next(...names) {
    for (let ms = 0; ms < 20000; ms += 40) {
      const at = this.#untaken.findIndex(({ e }) => names.includes(e));
      if (at >= 0) return this.#untaken.splice(at, 1)[0];
      await this.wait(40);
    }
    assert.fail(`no ${names.join(" or ")} event came`);
  }

  heard() {
    return textOf(this.take("uart").reduce((hex, event) => hex + event.hex, ""));
  }

  /** The host must have got these lines and nothing else. */
  expectLines(...lines) {
    assert.equal(this.heard(), lines.map((line) => `AT:${line}\r\n`).join(""));
  }

  async send(text, ms, flow = false) {
    await this.ask("uart", { hex: hexOf(text), flow });
    await this.wait(ms);
  }

  async command(line, reply = "OK") {
    await this.send(`AT:${line}\r\n`, line === "SAVE" ? 500 : 60);
    this.expectLines(reply);
  }

  async query(name) {
    await this.send(`AT:${name}?\r\n`, 60);
    return this.heard().slice(`AT:${name}-`.length, -2);
  }

  /** Returns the ATT status. */
  async request(op, fields) {
    await this.ask(op, fields);
    return (await this.next(op === "read" ? "read" : "written")).status;
  }

  /** What the phone was notified of, by characteristic. */
  notified() {
    const texts = {};
    for (const { uuid, hex } of this.take("notify")) texts[uuid] = (texts[uuid] ?? "") + textOf(hex);
    return texts;
  }
}
