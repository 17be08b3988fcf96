// The phone's side of the model: links, the verify code, app commands, data for the host and bootloader packets.
import { demand, quote, seconds } from "./breach.js";
import { HostModel } from "./host-model.js";
import { BOOTLOADER, bootloaderPacket } from "./player.js";
import { hexOf, MS, SECOND } from "./session.js";
import { changeSetting, parseCommand } from "./settings.js";

const VERIFY_US = 10 * SECOND;
const PARAMETERS_US = 6 * SECOND;
const BUFFER_BYTES = 4096;
const NOT_AUTHORIZED = 0x08;
const NO_ROOM = 0x11;
/** In OTA mode, after Enter. Sync and Exit get no reply. */
const BOOTLOADER_STATUS = { enter: 0, row: 0, verifyRow: 0, verifyChecksum: 0x0c, unknown: 0x05, corrupt: 0x08 };

export class Model extends HostModel {
  /** The present link as the phone saw it. */
  get #seen() {
    return this.life.links[this.state.link.index];
  }

  #change(fields) {
    this.state.link = { ...this.state.link, ...fields };
  }

  connected({ link: index }) {
    const { state, life } = this;
    const code = this.inOtaMode ? "0000" : state.settings.PID;
    // A phone can slip in just as the module leaves.
    if (this.isGone) return;
    state.link = { index, code, verified: code === "0000", wrongCodes: 0, subscribed: [], answers: 0, lastWrite: "" };
    this.enter(2);

    const { mtu, notifications, start, params } = this.#seen;
    if (!this.inOtaMode && state.settings.FAST === "0") {
      demand(mtu === 23, `the MTU grew to ${mtu} without FAST`);
      const fifth = notifications.find(({ event }, at) => notifications[at - 4]?.event === event);
      demand(!fifth, () => `a fifth notification went in one event at ${seconds(fifth.t)}`);
    }
    const wasStalled = life.stalls.some(({ t, us }) => t < start + PARAMETERS_US && t + us > start);
    const lasted = this.#seen.end > start + PARAMETERS_US && !wasStalled && notifications.length === 0;
    demand(!lasted || params[0]?.t <= start + PARAMETERS_US, "the phone was not asked for parameters within 6 s");
  }

  disconnected({ by }) {
    const { state } = this;
    if (!state.link) return;
    demand(by !== "module" || state.link.endsBy, "the module ended the link unasked");
    this.#checkLinkEnd();
    this.#close();
    state.link = undefined;
    this.enter(3);
    if (state.leaving) this.afterLink();
    else if (this.inOtaMode || state.settings.ADVAL === "1") this.advertise();
  }

  subscribe({ uuid, on = true, answer }) {
    if (!this.#arrives()) return;
    demand(!answer?.status, `subscribing to ${uuid} gave ATT error ${answer?.status}`);
    const others = this.state.link.subscribed.filter((other) => other !== uuid);
    this.#change({ subscribed: on ? [...others, uuid] : others });
    if (on) this.#open();
    else this.#close();
  }

  read({ uuid, answer }) {
    const { link } = this.state;
    if (!link || !answer) return;
    demand(answer.status === (link.verified ? 0 : NOT_AUTHORIZED), `reading ${uuid} gave status ${answer.status}`);
    if (!link.verified) return;
    const isNear = (mv) => Math.abs(Math.min(255, mv / 20) - parseInt(answer.hex, 16)) <= 1;
    const isRight =
      uuid === "2a19" ? this.life.supplies(this.input).some(isNear) : answer.hex === hexOf(link.lastWrite);
    demand(isRight, `reading ${uuid} gave ${quote(answer.hex)}`);
  }

  write({ uuid, text, answer, packet }) {
    if (uuid === "2b11") return this.#data(this.input);
    if (answer?.status === NO_ROOM || !this.#arrives()) return;
    demand(!answer?.status, `writing to ${uuid} gave ATT error ${answer?.status}`);
    if (uuid === "2b13") this.#appFrame(text);
    else if (uuid === BOOTLOADER) this.#bootloader(packet);
    else if (text === "bootloader" && this.state.link.verified && !this.inOtaMode && !this.state.leaving)
      this.leave("ota");
  }

  passTime() {
    super.passTime();
    const { link } = this.state;
    if (!link || link.verified || link.isLockedOut) return;
    const deadline = this.#seen.start + VERIFY_US;
    const tolerance = this.life.slack(this.#seen.start) + this.life.slack(deadline);
    if (this.hasPassed(deadline, tolerance)) this.#lockOut(deadline + tolerance);
  }

  end() {
    if (this.state.link) this.#checkLinkEnd();
    super.end();
  }

  /** With `drains`, the phone first gets what the host has sent. */
  endLink({ by, drains }) {
    if (this.state.link.endsBy) return;
    this.#change({ endsBy: by });
    this.#close(drains);
  }

  #arrives() {
    return this.state.link !== undefined && (this.input.sure || this.either());
  }

  #checkLinkEnd() {
    const { link } = this.state;
    const extra = this.#seen.answers[link.answers];
    demand(!extra, () => `nothing explains the notification ${extra.hex} at ${seconds(extra.t)}`);
    demand(!link.endsBy || !this.life.hadRoom(this.#seen, link.endsBy + 200 * MS), "the module did not end the link");
  }

  #open() {
    const { state, input } = this;
    const { link } = state;
    if (link.isOpen || link.endsBy || this.inOtaMode || !link.verified || !link.subscribed.includes("2b10")) return;
    this.#change({ isOpen: true });
    state.openings = [...state.openings, { link: link.index, from: input.from, to: input.to }];
  }

  #close(drains = false) {
    const { state, input } = this;
    const last = state.openings.at(-1);
    const closed = state.link.isOpen
      ? { ...last, closedFrom: input.from, closedBy: input.to, drains }
      : last?.link === state.link.index && input.kind === "subscribe" && { ...last, drains: false };
    if (closed) state.openings = [...state.openings.slice(0, -1), closed];
    this.#change({ isOpen: false });
  }

  #lockOut(by) {
    this.#change({ isLockedOut: true });
    this.endLink({ by, drains: false });
  }

  #data({ text, answer, delivered, sure, from }) {
    const { state, life } = this;
    const count = (name, length) => (state.toHost = { ...state.toHost, [name]: state.toHost[name] + length });
    if (!state.link?.verified || this.inOtaMode) {
      demand(!delivered, "data passed from a phone that was not verified, or in OTA mode");
      return count(sure ? "discarded" : "perhapsDiscarded", text.length);
    }
    if (!delivered && !sure) return count("perhapsDiscarded", text.length);
    const mayOverflow = state.printed - life.output.sentBy(from) + text.length > BUFFER_BYTES;
    if (answer?.status)
      return demand(answer.status === NO_ROOM && mayOverflow, `a write gave ATT error ${answer.status}`);

    const arrived = delivered?.length ?? 0;
    const isLast = state.printed + arrived >= life.output.text.length;
    const isCutOff = isLast && this.mayEndAbruptly && life.output.mayBeLost(this.input);
    const kept = mayOverflow && !this.input.response && !isCutOff ? arrived : text.length;
    if (kept) this.print(text.slice(0, kept), true);
    count("passed", kept);
    count("discarded", text.length - kept);
    this.#change({ lastWrite: text });
  }

  #appFrame(frame) {
    const answer = (type, content) => this.#notify("2b13", String.fromCharCode(1 + content.length, type) + content);
    if (frame.charCodeAt(0) !== frame.length - 1) answer(0x0e, "ERP");
    else if (frame[1] === "\x0f") answer(0x0f, String.fromCharCode(this.#verify(frame.slice(2))));
    else answer(0x0e, this.#appCommand(frame.slice(2).replace(/^AT:|\r\n$/g, "")));
  }

  #verify(offer) {
    const { code, wrongCodes, isLockedOut } = this.state.link;
    if (code === "0000") return 2;
    if (isLockedOut) return 1;
    if ((offer.length === 2 ? hexOf(offer) : offer).toUpperCase() === code) {
      this.#change({ verified: true });
      this.#open();
      return 0;
    }
    this.#change({ wrongCodes: wrongCodes + 1 });
    if (wrongCodes + 1 === 3) this.#lockOut(this.input.to);
    return 1;
  }

  #appCommand(line) {
    const { state } = this;
    const command = parseCommand(line);
    if (!state.link.verified || state.leaving) return "DENY";
    if (!command) return "ERP";
    const { name, form, value } = command;
    const allowed = this.inOtaMode ? ["MAC?", "VER?"] : ["MAC?", "VER?", "PID?", "PID-"];
    if (!allowed.includes(name + form)) return "DENY";
    if (name === "VER") return /VER-100-CU-V\d+\.\d+$/.exec(this.#seen.answers[state.link.answers]?.text)?.[0] ?? "VER";
    if (form === "?") return `${name}-${this.shown(name)}`;
    const { reply, settings } = changeSetting(state.settings, name, value);
    if (reply === "OK" && !this.store({ ...state.saved, PID: settings.PID })) return "DENY";
    state.settings = settings;
    return reply;
  }

  #bootloader(packet) {
    const { state } = this;
    const answer = (status) => {
      const { text } = this.#seen.answers[state.link.answers] ?? {};
      const payload = status === 0 && text ? Buffer.from(text.slice(4, -3), "latin1") : [];
      this.#notify(BOOTLOADER, bootloaderPacket([status, ...payload]));
    };
    if (state.link.hasExited) return;
    if (!this.inOtaMode || state.leaving) return answer(0x04);
    if (packet === "sync") return;
    if (packet === "enter") this.#change({ hasEntered: true });
    if (!state.link.hasEntered && packet !== "corrupt") return answer(0x04);
    if (packet === "exit") {
      this.#change({ hasExited: true });
      return this.abandonUpdate();
    }
    const fails = packet === "row" && this.flashFails();
    if (packet === "row") state.updating ||= !fails || this.either();
    answer(fails ? 0x02 : BOOTLOADER_STATUS[packet]);
  }

  #notify(uuid, text) {
    const { link } = this.state;
    if (!link.subscribed.includes(uuid)) return;
    const seen = this.#seen.answers[link.answers];
    if (!seen) return demand(!this.life.hadRoom(this.#seen, this.input.to), `the phone never got ${quote(text)}`);
    demand(seen.uuid === uuid && seen.text === text, `the phone got ${quote(seen.text)}, not ${quote(text)}`);
    this.#change({ answers: link.answers + 1 });
  }
}
