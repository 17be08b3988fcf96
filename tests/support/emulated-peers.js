// The host and the phone of an emulated chip, with the calls of the simulator's `Host` and `Phone`.
import { UserError } from "../../hosts/desktop/base/errors.js";
import { DATA_SERVICES } from "../../hosts/desktop/phone/data-services.js";

const ANSWER_TIMEOUT_US = 30_000_000;
const BURST_PAUSE_US = 10_000;
const REPLY_TIMEOUT_US = 1_000_000;
const SILENCE_US = 20_000;
const PAIRING_TIMEOUT_US = 65_000_000;
const PAIRING_STEP_US = 20_000;
/** A user takes a moment to read the passkey, which lets `AT:SHOW` reach the host. */
const READING_US = 500_000;
const DEFAULT_MTU = 23;
const ATT_HEADER_BYTES = 3;

const toHex = (bytes) => Buffer.from(bytes).toString("hex");
const fromHex = (hex) => new Uint8Array(Buffer.from(hex, "hex"));
const joined = (events) => new Uint8Array(Buffer.concat(events.map(({ bytes }) => bytes)));
const decode = (bytes) => new TextDecoder().decode(bytes);

export class EmulatedHost {
  baud = 115200;
  #session;
  #sentByUs = 0;

  constructor(session) {
    this.#session = session;
  }

  send(bytes, { baud = this.baud, flow = false } = {}) {
    const hex = toHex(bytes);
    this.#session.ask("uart", { hex, baud, flow });
    this.#sentByUs = Math.max(this.#sentByUs, this.#session.now) + Math.ceil(((hex.length / 2) * 1e7) / baud);
  }

  receive() {
    return joined(this.#session.take("uart"));
  }

  receiveText() {
    return decode(this.receive());
  }

  command(line) {
    const session = this.#session;
    session.ask("run", { us: Math.max(0, this.#sentByUs - session.now) + BURST_PAUSE_US });
    const from = session.events.length;
    this.send(`${line}\r\n`);
    const first = session.waitFor("uart", this.#sentByUs - session.now + REPLY_TIMEOUT_US, undefined, from);
    if (!first) throw new UserError(`no reply to ${JSON.stringify(line)}`);
    const output = [first];
    for (let count = 0; count < output.length; output.push(...session.take("uart", undefined, from))) {
      count = output.length;
      session.ask("run", { us: SILENCE_US });
    }
    return decode(joined(output)).replace(/\r\n$/, "");
  }
}

export class EmulatedPhone {
  #session;

  constructor(session) {
    this.#session = session;
  }

  scan() {
    const seen = this.#session.ask("scan").advertising;
    return seen && { ...seen, data: fromHex(seen.data), scanResponse: fromHex(seen.scanResponse) };
  }

  connect(options) {
    this.#session.ask("connect", options);
  }

  gatt() {
    return this.#session.ask("gatt").services;
  }

  subscribe(uuid, on) {
    this.#session.ask("subscribe", { uuid, on });
  }

  write(uuid, bytes, { response } = {}) {
    this.#session.ask("write", { uuid, hex: toHex(bytes), response });
  }

  send(bytes) {
    const [all, size] = [Buffer.from(bytes), (this.#session.mtu ?? DEFAULT_MTU) - ATT_HEADER_BYTES];
    const { toHost } = this.#dataService();
    for (let at = 0; at < all.length; at += size) this.write(toHost, all.subarray(at, at + size));
  }

  read(uuid) {
    this.#session.ask("read", { uuid });
  }

  pair(options) {
    this.#session.ask("pair", options);
  }

  passkey(digits) {
    this.#session.ask("passkey", { digits });
  }

  encrypt() {
    this.#session.ask("encrypt");
  }

  forget(phone) {
    this.#session.ask("forget", { phone });
  }

  disconnect() {
    this.#session.ask("disconnect");
  }

  stall(us) {
    this.#session.ask("stall", { us });
  }

  receive(uuid) {
    const wanted = uuid ? [uuid] : DATA_SERVICES.map(({ toPhone }) => toPhone);
    return joined(this.#session.take("notify", (event) => wanted.includes(event.uuid)));
  }

  receiveText(uuid) {
    return decode(this.receive(uuid));
  }

  open({ pair, ...offer } = {}) {
    this.#answer("connected", undefined, () => this.connect(offer));
    if (pair && this.#encryptsWithBond() && this.#subscribeToAll()) return;
    const { status } = pair ? this.pairAndWait(pair === true ? {} : pair) : { status: 0 };
    if (status) throw new UserError(`pairing failed with reason ${status}`);
    this.#subscribeToAll();
  }

  pairAndWait({ passkey, ...options } = {}) {
    const [session, from] = [this.#session, this.#session.events.length];
    const take = (name) => session.take(name, undefined, from)[0];
    this.pair(options);
    for (const end = session.now + PAIRING_TIMEOUT_US; session.now < end;) {
      const paired = session.waitFor("paired", PAIRING_STEP_US, undefined, from);
      if (paired) return { status: paired.status, authenticated: paired.authenticated, bonded: paired.bonded };
      if (!take("passkey")) continue;
      if (passkey === undefined) throw new UserError("the module asks for a passkey: give the option passkey");
      session.ask("run", { us: READING_US });
      this.passkey(typeof passkey === "function" ? passkey() : passkey);
    }
    throw new UserError("the link ended before pairing did");
  }

  encryptAndWait() {
    return this.#answer("encrypted", undefined, () => this.encrypt()).status;
  }

  writeAndWait(uuid, bytes) {
    return this.#answer("written", uuid, () => this.write(uuid, bytes, { response: true })).status;
  }

  readAndWait(uuid) {
    const { status, bytes } = this.#answer("read", uuid, () => this.read(uuid));
    return { status, bytes };
  }

  #dataService() {
    const uuids = this.gatt().flatMap(({ characteristics }) => characteristics.map(({ uuid }) => uuid));
    return DATA_SERVICES.find(({ toPhone }) => uuids.includes(toPhone));
  }

  #encryptsWithBond() {
    const from = this.#session.events.length;
    try {
      this.encrypt();
    } catch (error) {
      // The emulator refuses a phone that has no bond.
      if (error instanceof UserError) return false;
      throw error;
    }
    return this.#session.waitFor("encrypted", ANSWER_TIMEOUT_US, undefined, from)?.status === 0;
  }

  /** False if the module wants a secured link first. */
  #subscribeToAll() {
    return [this.#dataService().toPhone, "2b13"].every(
      (uuid) => this.#answer("written", uuid, () => this.subscribe(uuid)).status === 0,
    );
  }

  #answer(name, uuid, request) {
    const from = this.#session.events.length;
    request();
    const answer = this.#session.waitFor(name, ANSWER_TIMEOUT_US, (event) => event.uuid === uuid, from);
    if (!answer) throw new UserError(`no ${name} event within 30 s`);
    return answer;
  }
}
