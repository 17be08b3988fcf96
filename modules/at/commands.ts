// Every command, declared once. Parsing, validation, AT:HELP, storage and the app's permissions come from here.
import { fromHex, textOf } from "../bytes.js";
import { frozen } from "../frozen.js";
import type { SettingName, Settings } from "../settings/settings.js";
import {
  needsFast,
  NO_VERIFY_CODE,
  parseAddress,
  parseAdvertisingData,
  parseAdvertisingParameters,
  parseBaud,
  parseConnectionParameters,
  parseLead,
  parseName,
  parseOneOfThree,
  parsePasskey,
  parsePower,
  parseSwitch,
  parseVerifyCode,
  RANDOM_PASSKEY,
} from "../settings/values.js";
import type { Controls } from "./controls.js";
import { ADVERTISING, CONNECTED, DISCONNECTED } from "./controls.js";

/** Takes one line, without its `AT:` and line end. */
export type Reply = (text: string) => void;

export interface Command {
  /** What follows `AT:NAME` in `AT:HELP`. */
  readonly help: string;
  /** What an app may do with it. Otherwise it gets DENY. */
  readonly app?: "query" | "queryAndSet";
  /** `AT:NAME` */
  readonly run?: (module: Controls, reply: Reply) => void;
  /** `AT:NAME?`, which gives what follows `AT:NAME-` in the reply, or undefined for DENY. */
  readonly query?: (module: Controls) => string | undefined;
  /** `AT:NAME-value` */
  readonly runWith?: (module: Controls, reply: Reply, value: string) => void;
  /** Whether spaces before the line end belong to the value. */
  readonly keepsSpaces?: true;
}

/** Has the forms `AT:NAME-value` and `AT:NAME?` without saying so. */
export interface Setting extends Command {
  /** Names it in flash. Never changed or reused. */
  readonly tag: number;
  readonly factory: string;
  readonly parse: (text: string) => string | undefined;
  /** The reply to a value that clashes with another setting. */
  readonly refuse?: (value: string, settings: Settings) => "WRONG" | "DENY" | undefined;
  /** Follows the OK. Without it, the value is read when it is next needed. */
  readonly apply?: (module: Controls) => void;
}

type CommandTable = Readonly<Record<SettingName, Setting> & Record<string, Command | Setting | undefined>>;

export const COMMANDS: CommandTable = frozen<CommandTable>({
  REN: {
    help: "-name  Name, 1 to 11 characters",
    tag: 1,
    factory: "HF-BL100-CU",
    parse: parseName,
    keepsSpaces: true,
    apply: (module) => module.applyName(),
  },
  BPS: {
    help: "-nnnnnn  Baud rate, 004800 to 115200; with FAST to 1000000",
    tag: 2,
    factory: "115200",
    parse: parseBaud,
    refuse: (value, { FAST }) => (needsFast(value) && FAST === "0" ? "WRONG" : undefined),
    apply: (module) => module.applyUart(),
  },
  CIT: {
    help: "-aaaabbbbltttt  Connection: min, max (1.25 ms), latency, timeout (10 ms)",
    tag: 3,
    factory: "0016003200200",
    parse: parseConnectionParameters,
    apply: (module) => module.applyConnectionParameters(),
  },
  TPL: {
    help: "-ac  Power when advertising and connected, 1 to 8 each",
    tag: 4,
    factory: "88",
    parse: parsePower,
    apply: (module) => module.applyPower(),
  },
  ADP: {
    help: "-aaaabbbbtc  Advertising: min, max (0.625 ms), address type, channels",
    tag: 5,
    factory: "0800080007",
    parse: parseAdvertisingParameters,
  },
  ADV: {
    help: "-data  Extra advertising data, up to 11 bytes, raw or hex",
    tag: 6,
    factory: "",
    parse: parseAdvertisingData,
    keepsSpaces: true,
    query: ({ settings }) => textOf(fromHex(settings.ADV)),
  },
  ADVAL: { help: "-0|1  Advertise without being told", tag: 7, factory: "1", parse: parseSwitch },
  PID: {
    help: "-xxxx  Verify code in hex; 0000 is none",
    app: "queryAndSet",
    tag: 8,
    factory: NO_VERIFY_CODE,
    parse: parseVerifyCode,
  },
  CDL: {
    help: "-nn  BCTS lead, 00 to 10 ms",
    tag: 9,
    factory: "00",
    parse: parseLead,
    apply: (module) => module.applyOutput(),
  },
  MAC: {
    help: "-xxxxxxxxxxxx  Bluetooth address",
    app: "query",
    tag: 10,
    factory: "",
    parse: parseAddress,
    query: ({ settings, chipAddress }) => settings.MAC || chipAddress,
  },
  FAST: {
    help: "-0|1  Large packets and high baud rates",
    tag: 11,
    factory: "0",
    parse: parseSwitch,
    refuse: (value, { BPS }) => (value === "0" && needsFast(BPS) ? "DENY" : undefined),
  },
  FLOW: {
    help: "-0|1  RTS/CTS flow control",
    tag: 12,
    factory: "0",
    parse: parseSwitch,
    apply: (module) => module.applyUart(),
  },
  QUIET: {
    help: "-0|1  No status lines",
    tag: 13,
    factory: "0",
    parse: parseSwitch,
    apply: (module) => module.applyOutput(),
  },
  BCTS: {
    help: "-0|1  Active level of BCTS",
    tag: 14,
    factory: "0",
    parse: parseSwitch,
    apply: (module) => module.applyUart(),
  },
  PROF: {
    help: "-0|1|2  Second data service: none, Nordic's or the HM-10's; after SAVE and RST",
    tag: 15,
    factory: "0",
    parse: parseOneOfThree,
  },
  SEC: {
    help: "-0|1|2  Pairing: none, encrypted, or with a passkey too; after SAVE and RST",
    tag: 16,
    factory: "0",
    parse: parseOneOfThree,
  },
  PASS: {
    help: "-nnnnnn  Passkey; 000000 is a new one each time",
    tag: 17,
    factory: RANDOM_PASSKEY,
    parse: parsePasskey,
  },
  PAIR: { help: "-0|1  Let new phones pair", tag: 18, factory: "1", parse: parseSwitch },
  HOLD: {
    help: "-0|1  Hold back a phone that is faster than the UART",
    tag: 19,
    factory: "0",
    parse: parseSwitch,
    apply: (module) => module.applyOutput(),
  },

  VER: { help: "?  Firmware version", app: "query", query: ({ version }) => `100-CU-V${version}` },
  STAT: {
    help: "?  Bytes passed on and discarded: from the host, from the phone",
    query: (module) => module.counters().join(),
  },
  CNN: {
    help: "?  State: 1 advertising, 2 connected, 3 neither. AT:CNN-D ends the link",
    query: (module) => String(module.state()),
    runWith(module, reply, value) {
      if (value !== "D" && value !== "d") reply("WRONG");
      else if (acceptIn(CONNECTED, module, reply)) module.disconnect();
    },
  },
  LINK: {
    help: "?  Security: 0 none, 1 encrypted, 2 authenticated too",
    query: (module) => String(module.securityLevel()),
  },
  RSSI: { help: "?  Strength of the link, in -dBm", query: (module) => module.signalLoss()?.toString() },
  BOND: {
    help: "?  Number of paired phones. AT:BOND-0 forgets them",
    query: (module) => String(module.bondCount()),
    runWith(module, reply, value) {
      if (value !== "0") reply("WRONG");
      else module.forgetBonds((forgotten) => reply(forgotten ? "OK" : "DENY"));
    },
  },
  ADVSTART: {
    help: "  Start advertising",
    run(module, reply) {
      if (acceptIn(DISCONNECTED, module, reply)) module.startAdvertising();
    },
  },
  ADVSTOP: {
    help: "  Stop advertising",
    run(module, reply) {
      if (acceptIn(ADVERTISING, module, reply)) module.stopAdvertising();
    },
  },
  SAVE: {
    help: "  Store the settings",
    run: (module, reply) => module.save((saved) => reply(saved ? "OK" : "DENY")),
  },
  RST: {
    help: "  Restart",
    run(module, reply) {
      reply("OK");
      module.restart();
    },
  },
  RELD: {
    help: "  Store the factory settings, forget paired phones and restart",
    run: (module, reply) =>
      module.restoreFactory((saved) => {
        reply(saved ? "OK" : "DENY");
        if (saved) module.restart();
      }),
  },
  SLEEP: {
    help: "-1|2|3  Deep sleep, hibernate or stop",
    runWith(module, reply, value) {
      reply(value === "1" || value === "2" || value === "3" ? "OK" : "WRONG");
      if (value === "2") module.sleep(2);
      if (value === "3") module.sleep(3);
    },
  },
  HELP: {
    help: "  This list. AT:NAME? shows a setting",
    run: (_module, reply) => reply(HELP.text),
  },
});

// These are worked out when the chip's image is linked, and cost no time after that.
export const FACTORY_SETTINGS: Settings = frozen(factorySettings());
export const SETTING_NAMES: readonly SettingName[] = frozen(Object.keys(FACTORY_SETTINGS) as SettingName[]);
const HELP = frozen({ text: helpText() });
const NAMES = frozen({ text: namesBetweenDashes() });

/**
 * For a text without a dash. Ask this before looking in `COMMANDS`: XS keeps for good every text that it has seen as
 * a property's name, so unknown commands would fill its memory.
 */
export function isCommandName(text: string): boolean {
  return NAMES.text.includes(`-${text}-`);
}

export function isSetting(command: Command | undefined): command is Setting {
  return command !== undefined && "tag" in command;
}

/** A setting's value, as its query gives it. */
export function shownValue(name: SettingName, module: Controls): string {
  return COMMANDS[name].query?.(module) ?? module.settings[name];
}

function factorySettings(): Settings {
  const settings: Record<string, string> = {};
  for (const [name, command] of Object.entries(COMMANDS)) if (isSetting(command)) settings[name] = command.factory;
  return settings as Settings;
}

function namesBetweenDashes(): string {
  return `-${Object.keys(COMMANDS).join("-")}-`;
}

/** All lines as one reply, so each but the first has its own prefix. */
function helpText(): string {
  const lines = Object.entries(COMMANDS).map(([name, command]) => name + command?.help);
  return [...lines, "OK"].join("\r\nAT:");
}

/** Replies OK in that state, and with the actual state in any other. */
function acceptIn(state: number, module: Controls, reply: Reply): boolean {
  const accepted = module.state() === state;
  reply(accepted ? "OK" : `CNN-${module.state()}`);
  return accepted;
}
