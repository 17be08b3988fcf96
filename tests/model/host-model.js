// What a correct module does with each input, from the manual alone. It is held against what was seen as it goes.
// Where the manual leaves a choice, or nobody saw whether an input arrived, it calls `either`, and both ways are tried.
import { demand, quote, seconds } from "./breach.js";
import { checkCounts, hearing } from "./delivery.js";
import { MS, SECOND } from "./session.js";
import { advertisementOf, changeSetting, COMMAND_NAMES, FACTORY, parseCommand } from "./settings.js";

const UNUSED_OTA_MODE_US = 300 * SECOND;
const DRAIN_US = 2 * SECOND;
/** How long a restart may wait for a host that holds CTS high. */
const STUCK_US = 4 * SECOND;
const VERSION = /AT:VER-100-CU-V\d+\.\d+\r\n/y;
const COUNTS = /AT:STAT-(\d+),(\d+),(\d+),(\d+)\r\n/y;
const HELP_LINES = COMMAND_NAMES.map(() => /AT:[A-Z]+[ -~]+\r\n/y);

/** `stored` is what outlives a restart. Values in a state are replaced, never changed, so a shallow copy will do. */
export function initialState({ saved, updating }) {
  return {
    saved,
    updating,
    settings: saved,
    uarts: [{ since: 0, baud: Number(saved.BPS), flow: saved.FLOW === "1" }],
    /** How many bytes it has given the UART. */
    printed: 0,
    /** The place of the last command that it heard, among the host's parts. */
    lastHeard: undefined,
    status: 0,
    advertisement: undefined,
    link: undefined,
    openings: [],
    toHost: { passed: 0, discarded: 0, perhapsDiscarded: 0 },
    /** "restart", "ota", or a sleep mode, and since when it is on its way there. */
    leaving: undefined,
    /** The span in which OTA mode began. */
    otaStart: undefined,
  };
}

/** The UART's side and the module's states. `Model` in model.js adds the phone's side. */
export class HostModel {
  constructor(life, state, input, either) {
    Object.assign(this, { life, state, input, either });
  }

  start() {
    if (this.state.updating) return this.beginOtaMode();
    if (this.life.cause === "wake") this.announce("CPU-0");
    this.enter(0);
    if (this.state.settings.ADVAL === "1") this.advertise();
    else this.enter(3);
  }

  command({ part, line, index }) {
    const { state } = this;
    const known = { isListening: state.lastHeard >= 0, followsCommand: state.lastHeard === index - 1 };
    const heard = hearing(part, this.life, state, known);
    if (this.inOtaMode || this.isGone || (heard === "perhaps" ? this.either() : heard !== "yes")) return;
    state.lastHeard = index;
    const command = parseCommand(line);
    if (state.leaving) this.reply("DENY");
    else if (!command) this.reply("ERP");
    else if (command.form === "?") this.#query(command.name);
    else if (command.isSetting) this.#set(command);
    else this.#act(command);
  }

  manufacture({ sure }) {
    const { state } = this;
    const isFactory = (settings) =>
      Object.keys(FACTORY).every((name) => name === "MAC" || settings[name] === FACTORY[name]);
    if (state.leaving || (!sure && this.either())) return;
    if (!this.inOtaMode && isFactory(state.settings) && isFactory(state.saved)) return;
    const stored = this.store({ ...FACTORY, MAC: state.settings.MAC });
    if (this.inOtaMode) this.abandonUpdate();
    else if (stored) this.leave("restart");
  }

  scan({ advertising }) {
    const { status, leaving, advertisement } = this.state;
    const expected = status === 1 && !leaving ? advertisement : "nothing";
    const { address, addressType, data, channels } = advertising ?? {};
    const seen = advertising ? `${address} ${addressType} ${data} ${channels}` : "nothing";
    demand(seen === expected, `a scan found ${seen}, not ${expected}`);
  }

  /** The life is over, and all in it must be explained. */
  end() {
    const { life, state } = this;
    const { output, endedBy } = life;
    const rest = output.text.slice(state.printed);
    demand(!rest, () => `nothing explains ${quote(rest)} at ${seconds(output.startOf(state.printed))}`);
    const goal = this.isGone ? state.leaving.goal : undefined;
    demand(endedBy !== "watchdog", "the watchdog restarted the module");
    demand(endedBy !== "software" || goal === "restart", "the module restarted unasked, or without a goodbye");
    demand(endedBy !== "stop" || goal === "2" || goal === "3", "the module stopped unasked, or without a goodbye");
    demand(state.printed === output.text.length || this.mayEndAbruptly, "the module left before its output had");
    if (endedBy === "stop") this.#checkWaking(goal);
    if (goal) {
      const since = Math.max(state.leaving.since, output.endOf(output.text.length - 1));
      const patience = life.pins.CTS.was(1, since - MS, life.end) ? STUCK_US : 0;
      demand(life.end < since + patience + life.slack(since) + 100 * MS, `the module did not go on to ${goal}`);
    }
  }

  /** Limits in time that may have run out before the present input. */
  passTime() {
    const { otaStart, updating, leaving } = this.state;
    if (!otaStart || updating || leaving) return;
    const due = (otaStart.from + otaStart.to) / 2 + UNUSED_OTA_MODE_US;
    const tolerance = (otaStart.to - otaStart.from) / 2 + SECOND;
    if (this.hasPassed(due, tolerance)) this.leave("restart", due + tolerance);
  }

  hasPassed(time, tolerance) {
    return this.input.from > time + tolerance || (this.input.to >= time - tolerance && this.either());
  }

  /** Whether the life may have ended with output still queued. */
  get mayEndAbruptly() {
    const { endedBy, end, pins } = this.life;
    return (endedBy !== "software" && endedBy !== "stop") || pins.CTS.was(1, end - STUCK_US, end);
  }

  get inOtaMode() {
    return this.state.otaStart !== undefined;
  }

  /** Whether only its last output stands between it and a restart or stop. */
  get isGone() {
    return this.state.leaving !== undefined && this.state.status !== 2;
  }

  enter(status) {
    this.state.status = status;
    this.announce(`CNN-${status}`);
  }

  advertise() {
    const { state } = this;
    if (!this.inOtaMode || !state.advertisement)
      state.advertisement = advertisementOf(state.settings, this.life.chipAddress);
    if (state.status !== 1) this.enter(1);
  }

  beginOtaMode() {
    Object.assign(this.state, { otaStart: { from: this.input.from, to: this.input.to }, leaving: undefined });
    this.advertise();
  }

  abandonUpdate() {
    if (!this.flashFails()) this.state.updating = false;
    this.leave("restart");
  }

  leave(goal, since = this.input.to) {
    const { state } = this;
    state.leaving ??= { goal, since };
    if (state.status === 2) this.endLink({ by: since + DRAIN_US, drains: goal !== "ota" });
    else this.afterLink();
  }

  afterLink() {
    const { goal } = this.state.leaving;
    if (goal === "ota") return this.beginOtaMode();
    this.state.leaving = { goal, since: Math.max(this.state.leaving.since, this.input.to) };
    if (goal === "restart") return;
    this.enter(4);
    this.announce(`CPU-${goal}`);
  }

  flashFails() {
    return this.life.mayFlashFail(this.input) && this.either();
  }

  store(settings) {
    if (this.flashFails()) return false;
    this.state.saved = settings;
    return true;
  }

  shown(name) {
    const { settings } = this.state;
    return name === "MAC" ? settings.MAC || this.life.chipAddress.toUpperCase() : settings[name];
  }

  reply(text) {
    this.print(`AT:${text}\r\n`, false);
  }

  announce(text) {
    if (this.state.settings.QUIET === "0" && !this.inOtaMode) this.print(`AT:${text}\r\n`, true);
  }

  /** `text` must be the next that the host received, unless the life ended first. */
  print(text, waitsForCdl) {
    const { output } = this.life;
    const at = this.state.printed;
    const seen = output.text.slice(at, at + text.length);
    const what = () =>
      `the host got ${quote(output.text.slice(at))} at ${seconds(output.startOf(at))}, not ${quote(text)}`;
    demand(text.startsWith(seen), what);
    demand(seen === text || output.mayBeLost(this.input), `the host never got ${quote(text)}`);
    if (seen) output.check(at, seen.length, this.input, this.state.settings, waitsForCdl);
    this.state.printed += text.length;
  }

  /** For a reply whose text is not all known. Returns the match, if it was seen whole. */
  #replyLike(pattern) {
    const { text } = this.life.output;
    const { printed } = this.state;
    pattern.lastIndex = printed;
    const match = pattern.exec(text);
    const cutShort = /^[ -~]*\r?$/.test(text.slice(printed)) ? `${text.slice(printed)}\n` : `${pattern}`;
    this.print(match?.[0] ?? cutShort, false);
    return match;
  }

  #query(name) {
    if (name === "CNN") return this.reply(`CNN-${this.state.status}`);
    if (name === "VER") return this.#replyLike(VERSION);
    if (name !== "STAT") return this.reply(`${name}-${this.shown(name)}`);
    const counts = this.#replyLike(COUNTS)?.slice(1).map(Number);
    if (!counts) return;
    checkCounts(counts[0], counts[1], this.input, this.life, this.state);
    const { passed, discarded, perhapsDiscarded } = this.state.toHost;
    demand(
      counts[2] === passed && counts[3] >= discarded && counts[3] <= discarded + perhapsDiscarded,
      `STAT has ${counts[2]} bytes from the phone passed on and ${counts[3]} discarded, not ${passed} and ${discarded}`,
    );
  }

  #set({ name, value }) {
    const { state, life } = this;
    const { reply, settings } = changeSetting(state.settings, name, value);
    this.reply(reply);
    state.settings = settings;
    if (reply !== "OK") return;
    if (name === "REN" && state.status === 1) this.advertise();
    if (name === "BPS" || name === "FLOW") {
      const since = life.output.endOf(state.printed - 1);
      const surelySince = since + (life.isFlashNear(since) ? life.slack(since) : 2 * MS);
      state.uarts = [...state.uarts, { since, surelySince, baud: Number(settings.BPS), flow: settings.FLOW === "1" }];
    }
  }

  #act({ name, value }) {
    const { state } = this;
    const accept = (isAllowed, refusal) => {
      this.reply(isAllowed ? "OK" : refusal);
      return isAllowed;
    };
    const acceptIn = (status) => accept(state.status === status, `CNN-${state.status}`);
    if (name === "HELP") HELP_LINES.forEach((pattern) => this.#replyLike(pattern));
    if (name === "HELP" || name === "RST") this.reply("OK");
    if (name === "RST") this.leave("restart");
    if (name === "SAVE") accept(this.store(state.settings), "DENY");
    if (name === "RELD" && accept(this.store({ ...FACTORY, MAC: state.settings.MAC }), "DENY")) this.leave("restart");
    if (name === "SLEEP" && accept(/^[123]$/.test(value), "WRONG") && value !== "1") this.leave(value);
    if (name === "ADVSTART" && acceptIn(3)) this.advertise();
    if (name === "ADVSTOP" && acceptIn(1)) this.enter(3);
    if (name === "CNN" && value.toUpperCase() !== "D") this.reply("WRONG");
    else if (name === "CNN" && acceptIn(2)) this.endLink({ by: this.input.to + DRAIN_US, drains: true });
  }

  #checkWaking(mode) {
    const { pins, end, next } = this.life;
    const wakePins = mode === "2" ? [pins.WAKEUP, pins.MANUFACTURE] : [pins.WAKEUP];
    const wasHigh = (until) => wakePins.some((pin) => pin.was(1, end, until));
    demand(next.cause !== "wake" || wasHigh(next.t), `the wrong pin woke the module from SLEEP-${mode}`);
    demand(next.t < end + 3 * MS || !wasHigh(next.t - 3 * MS), `a pin did not wake the module from SLEEP-${mode}`);
  }
}
