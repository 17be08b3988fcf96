// What the console takes.

import * as check from "../../../hosts/desktop/api/checks.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import type { InputPin } from "../../../hosts/desktop/base/events.js";
import { FrameType } from "../../bluetooth/app-frames.js";
import { Uuid } from "../../bluetooth/uuids.js";
import { quote } from "../../../hosts/desktop/base/quote.js";
import { SERVICE_CHOICES } from "../session/app.js";
import type { Session } from "../session/session.js";
import { describeState, LEVELS, snapshotOf } from "../session/wording.js";

interface ConsoleCommand {
  /** How the help shows its argument, if it takes one. */
  readonly argument?: string;
  readonly help: string;
  run(session: Session, argument: string): void;
}

function pin(name: InputPin): ConsoleCommand {
  return {
    argument: "0|1",
    help: `drive ${name} low or high`,
    run: ({ world }, level) => world.module.pin(name, check.choice("the level", Number(level), [0, 1])),
  };
}

/** A command that puts something into the phone's queue. */
function queuing(run: ConsoleCommand["run"]): ConsoleCommand["run"] {
  return (session, argument) => {
    session.app.demandRoom();
    run(session, argument);
  };
}

const COMMANDS: Record<string, ConsoleCommand> = {
  status: { help: "show the state, the settings and the byte counts", run: status },
  wakeup: pin("WAKEUP"),
  manufacture: pin("MANUFACTURE"),
  cts: pin("CTS"),
  reset: { help: "pulse XRES", run: ({ world }) => world.module.reset() },
  power: {
    argument: "on|off",
    help: "apply or cut the supply",
    run: ({ world }, state) => world.module.power(check.choice("power", state, ["on", "off"]) === "on"),
  },
  supply: {
    argument: "MV",
    help: "set the supply in millivolts",
    run: ({ world }, mv) => world.module.supply(check.integer("the supply in millivolts", Number(mv), 0, 5500)),
  },
  connect: { help: "the phone connects, subscribes, and reconnects from now on", run: ({ app }) => app.connect() },
  disconnect: { help: "the phone leaves, and stays away", run: ({ app }) => app.disconnect() },
  pair: { help: "the phone pairs and bonds", run: ({ app }) => app.security.pair() },
  passkey: {
    argument: "DIGITS",
    help: "the phone types this passkey if it is asking, or else at each later pairing",
    run: ({ app }, digits) => app.security.passkey(digits),
  },
  forget: { help: "the phone forgets its bond", run: ({ app }) => app.security.forget() },
  service: {
    argument: "WHICH",
    help: "the phone uses the `second` data service if AT:PROF has added one, or the `original`",
    run: queuing(({ app }, which) => app.choose(check.choice("the service", which, SERVICE_CHOICES))),
  },
  verify: {
    argument: "CODE",
    help: "the phone gives this verify code from now on",
    run: queuing(({ app }, code) => app.verify(code)),
  },
  send: {
    argument: "TEXT",
    help: "the phone sends text to the host, with \\r, \\n and \\xNN for bytes",
    run: queuing(({ app }, text) => app.send(unescape(text))),
  },
  app: {
    argument: "COMMAND",
    help: "the phone sends an app command, such as VER?",
    run: queuing(({ app }, command) => app.sendFrame(FrameType.command, command)),
  },
  battery: { help: "the phone reads the supply", run: queuing(({ world }) => world.phone.read(Uuid.battery)) },
  rssi: {
    argument: "DBM",
    help: "set the link's strength, such as -70, for AT:RSSI?",
    run: ({ world }, dbm) => void (world.air.rssi = check.integer("the strength in dBm", Number(dbm), -127, -1)),
  },
  stall: {
    argument: "MS",
    help: "let no packet through for that long",
    run: ({ world }, ms) => world.air.stall(check.integer("the time in ms", Number(ms), 0, 3_600_000) * 1000),
  },
  help: { help: "show this list", run: help },
  quit: { help: "end the simulator, as Ctrl-C does", run: (session) => session.quit() },
};

/** Carries out one line. Throws a `UserError` if it cannot. */
export function runCommand(session: Session, line: string): void {
  const [, word, argument] = /^(\S*)\s*(.*)$/s.exec(line.trim()) ?? [];
  if (!word) return;
  const name = word.toLowerCase();
  if (!Object.hasOwn(COMMANDS, name)) {
    const hint = /^at\b/.test(name) ? "AT commands go to the UART's port" : "`help` lists the commands";
    throw new UserError(`no command ${quote(word.slice(0, 40))}: ${hint}`);
  }
  const command = COMMANDS[name];
  if (!command.argument !== !argument) throw new UserError(`usage: ${usage(name)}`);
  command.run(session, argument);
}

function usage(name: string): string {
  return `${name} ${COMMANDS[name].argument ?? ""}`.trim();
}

function help({ log }: Session): void {
  for (const [name, command] of Object.entries(COMMANDS)) log.print(`  ${usage(name).padEnd(17)}${command.help}`);
}

function status({ world, app, log }: Session): void {
  const { module, wires, phone } = world;
  const row = (label: string, text: string): void => log.print(`  ${label.padEnd(10)}${text}`);
  const snapshot = snapshotOf(world);
  row("module", `${snapshot ? describeState(snapshot) : module.state}, supply ${module.supplyMv} mV`);
  const levels = Object.entries({ ...wires.inputs, ...wires.outputs }).filter(([, level]) => level !== undefined);
  row("pins", levels.map((entry) => entry.join(" ")).join(", "));
  const link = phone.state === "connected" ? `, ${LEVELS[phone.level]}, data on ${app.service.toPhone}` : "";
  row("phone", `${phone.state}${link}${phone.hasBond() ? ", has a bond" : ""}`);
  if (!snapshot) return;
  const settings = Object.entries(snapshot.settings).map(([name, value]) => `${name}-${quote(value).slice(1, -1)}`);
  row("settings", `${settings.join(" ")}${snapshot.unsaved ? " (not saved)" : ""}`);
  for (const [label, traffic] of Object.entries({ "to phone": snapshot.toPhone, "to host": snapshot.toHost })) {
    const discarded = Object.values(traffic.discarded).reduce((sum, count) => sum + count, 0);
    row(label, `${traffic.passed} bytes passed, ${discarded} discarded, ${traffic.waiting} waiting`);
  }
}

function unescape(text: string): Uint8Array {
  const named: Record<string, string> = { r: "\r", n: "\n", "\\": "\\" };
  const replace = (_: string, code: string): string => named[code] ?? String.fromCharCode(parseInt(code.slice(1), 16));
  const bytes = Buffer.from(text).toString("latin1");
  return Buffer.from(bytes.replace(/\\([rn\\]|x[0-9a-fA-F]{2})/g, replace), "latin1");
}
