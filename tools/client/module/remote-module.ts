// A module behind a serial port, ours or an original: what it is, and its settings.
import { SETTING_NAMES } from "../../../modules/at/commands.js";
import type { SettingName } from "../../../modules/settings/settings.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { AtLine } from "./at-line.js";
import { ORIGINAL_SETTINGS, settingCommand, shown, shownReply, valueIn, type SomeSettings } from "./setting-facts.js";

const READ_TRIES = 5;
/** A module may take 500 ms. */
const START_MS = 700;
const START_LINES = /AT:CNN-0\r\n.*AT:CNN-\d\r\n/s;
/** A module delivers waiting data for this long before it ends a link. */
const LINK_END_MS = 2000;

/** The module has not taken a setting. */
export class Refused extends UserError {
  constructor(
    readonly setting: SettingName,
    message: string,
  ) {
    super(message);
  }
}

export interface Reading {
  readonly values: SomeSettings;
  /** The reply to each query that gave no valid value. */
  readonly unread: Map<SettingName, string | undefined>;
}

export class RemoteModule {
  /** The values that the module is known to hold. */
  #known: SomeSettings = {};

  private constructor(
    readonly line: AtLine,
    /** What follows `AT:VER-`. */
    readonly version: string,
    readonly isOriginal: boolean,
  ) {}

  static async find(line: AtLine, ...likelyRates: number[]): Promise<RemoteModule> {
    const version = (await line.find(...likelyRates)).slice("AT:VER-".length);
    // Both firmwares word their version alike. Two questions, so that one bad reply does not decide.
    const knows = async (name: string): Promise<boolean> =>
      (await line.ask(`AT:${name}?`))?.startsWith(`AT:${name}-`) ?? false;
    return new RemoteModule(line, version, !(await knows("STAT")) && !(await knows("FAST")));
  }

  get description(): string {
    return `${this.isOriginal ? "an original module" : "a module with this firmware"}, version ${shown(this.version)}`;
  }

  /** The state of `AT:CNN?`, or undefined if it does not tell. */
  async state(): Promise<number | undefined> {
    const digit = /^AT:CNN-(\d)$/.exec((await this.line.ask("AT:CNN?")) ?? "")?.[1];
    return digit === undefined ? undefined : Number(digit);
  }

  /** Asks until the module is in one of these states. */
  async reaches(...states: number[]): Promise<boolean> {
    const { clock, patienceMs } = this.line.waiter;
    for (const end = clock.now() + patienceMs + LINK_END_MS; clock.now() < end; await clock.sleep(50)) {
      if (states.includes((await this.state()) ?? -1)) return true;
    }
    return false;
  }

  async read(): Promise<Reading> {
    const { values, unread }: Reading = { values: {}, unread: new Map() };
    for (const name of this.isOriginal ? ORIGINAL_SETTINGS : SETTING_NAMES) {
      const reply = await this.#steadyReply(name);
      const value = valueIn(name, reply);
      if (value === undefined) unread.set(name, reply);
      else values[name] = value;
    }
    this.#known = { ...values };
    return { values, unread };
  }

  /** Sets those values that differ, in an order that the module takes. Throws `Refused` at the first that fails. */
  async apply(values: SomeSettings): Promise<void> {
    // A high rate needs FAST, before and after. What may cut us off, or cannot be undone on an original, comes last.
    const late: SettingName[] = values.FAST === "0" ? ["BPS", "FAST"] : ["FAST", "BPS"];
    late.push("MAC", "FLOW", "CDL");
    for (const name of [...SETTING_NAMES.filter((each) => !late.includes(each)), ...late]) {
      const value = values[name];
      if (value === undefined) continue;
      // An unchanged value is not set again: setting MAC would replace "use the chip's own address" with a fixed one.
      this.#known[name] ??= valueIn(name, await this.line.ask(`AT:${name}?`));
      if (value !== this.#known[name]) await this.set(name, value);
    }
  }

  /** Sends the command even if the value is the present one, and follows a change of rate. */
  async set(name: SettingName, value: string): Promise<void> {
    const { line } = this;
    const isRate = name === "BPS";
    if (isRate && !(await line.canDo(Number(value)))) {
      throw new Refused(name, `${line.port.name} cannot be set to ${Number(value)} baud`);
    }
    const command = settingCommand(name, value);
    const before = this.#known[name];
    this.#known[name] = undefined;
    const reply = await line.ask(command);
    const isRefusal = /^AT:(WRONG|ERP|DENY)$/.test(reply ?? "");
    if (isRefusal) this.#known[name] = before;
    else if (isRate) await line.find(Number(value));
    if (reply !== "AT:OK") throw new Refused(name, `the module answers ${shown(command)} with ${shown(reply)}`);
    this.#known[name] = value;
  }

  /** The settings in which the module differs from `expected`, or which it does not tell. */
  async differences(expected: SomeSettings): Promise<SettingName[]> {
    const { values } = await this.read();
    return SETTING_NAMES.filter((name) => expected[name] !== undefined && values[name] !== expected[name]);
  }

  /** Brings back values that `read` gave, from any state and at any rate, and reads them again. */
  async putBack(values: SomeSettings): Promise<void> {
    await this.line.find();
    let wrong = await this.differences(values);
    for (let tries = 0; tries < 3 && wrong.length; tries++) {
      try {
        await this.apply(values);
      } catch (error) {
        if (!(error instanceof Refused)) throw error;
        // One setting that fails must not hold the others up.
        this.#known[error.setting] = values[error.setting];
        await this.apply(values).catch(() => undefined);
      }
      wrong = await this.differences(values);
    }
    if (wrong.length) throw new UserError(`the module does not take back its ${wrong.join(", ")}`);
  }

  async save(): Promise<void> {
    const reply = await this.line.ask("AT:SAVE");
    if (reply !== "AT:OK") throw new UserError(`the module answers "AT:SAVE" with ${shown(reply)}`);
  }

  /** Restarts it, and finds it again. */
  async restart(likelyBaud = this.line.baud, command = "AT:RST"): Promise<void> {
    this.forgetSettings();
    const reply = await this.line.ask(command);
    // Nothing readable comes if the saved settings are quiet, or at another rate.
    const hasStarted = await this.line.hears(START_LINES, START_MS);
    await this.line.find(likelyBaud);
    if (reply !== "AT:OK" && !hasStarted) throw new UserError(`the module answers "${command}" with ${shown(reply)}`);
  }

  /** Sends a setting's command with any text as its value, and gives the reply. */
  offer(name: SettingName, text: string): Promise<string | undefined> {
    this.#known[name] = undefined;
    return this.line.ask(`AT:${name}-${text}`);
  }

  /** For when the module may have changed them by itself. */
  forgetSettings(): void {
    this.#known = {};
  }

  /** A name that has lost a byte is still a valid name, so a value counts only when it has come twice in a row. */
  async #steadyReply(name: SettingName): Promise<string | undefined> {
    let last = await this.line.ask(`AT:${name}?`);
    for (let tries = 1; tries < READ_TRIES; tries++) {
      const reply = await this.line.ask(`AT:${name}?`);
      if (reply === last) {
        // Throws if the module is gone, rather than waiting for each setting in turn.
        if (reply === undefined) await this.line.find();
        return reply;
      }
      last = reply;
    }
    throw new UserError(`the module answers "AT:${name}?" differently each time, last with ${shownReply(name, last)}`);
  }
}
