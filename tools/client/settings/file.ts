// The settings file: a line with its format's version, then a line of `NAME = value` for each setting.
import { COMMANDS, SETTING_NAMES } from "../../../modules/at/commands.js";
import type { SettingName } from "../../../modules/settings/settings.js";
import { needsFast } from "../../../modules/settings/values.js";
import { UserError } from "../../../hosts/desktop/base/errors.js";
import { lineError, linesOf, type Line } from "../../../hosts/desktop/base/numbered-lines.js";
import { quote } from "../../../hosts/desktop/base/quote.js";
import { insteadOfKind } from "../../images/file-kinds.js";
import type { SomeSettings } from "../module/setting-facts.js";

const FORMAT = 1;
const HEADER = `hf-bl100 settings ${FORMAT}`;
const COMMENT_COLUMN = 22;

/** What each value has to be: the comment beside it, and the reason for refusing another. */
const RULES: Readonly<Record<SettingName, string>> = {
  REN: "the name: 1 to 11 printable ASCII characters",
  BPS: "the baud rate: 4800, 9600, 19200, 38400, 57600 or 115200; with FAST also 230400, 460800, 921600 or 1000000",
  CIT: "13 digits: the connection's min and max interval (4 each, in 1.25 ms), latency (1) and timeout (4, in 10 ms)",
  TPL: "2 digits from 1 to 8: the power when advertising, and when connected",
  ADP: "10 digits: advertising's min and max interval (4 each, in 0.625 ms), address type (1) and channels (1)",
  ADV: "extra advertising data in hex: whole AD structures, of up to 11 bytes in all",
  ADVAL: "0 or 1: whether it advertises without being told",
  PID: "the verify code: 4 hex digits, or 0000 for none",
  CDL: "0 to 10: the milliseconds by which BCTS leads the output",
  MAC: "the Bluetooth address: 12 hex digits, not all 0 or all F",
  FAST: "0 or 1: large packets and high baud rates",
  FLOW: "0 or 1: RTS/CTS flow control",
  QUIET: "0 or 1: whether status lines are left out",
  BCTS: "0 or 1: the active level of BCTS",
  PROF: "0, 1 or 2: no second data service, Nordic's, or the HM-10's",
  SEC: "0, 1 or 2: no pairing, an encrypted link, or a passkey too",
  PASS: "the passkey: 6 digits, or 000000 for a random one each time",
  PAIR: "0 or 1: whether new phones may pair",
  HOLD: "0 or 1: whether a phone that is faster than the UART is held back",
};

export interface SettingsFile {
  readonly values: SomeSettings;
  /** The number of each setting's line. */
  readonly lines: ReadonlyMap<SettingName, number>;
}

/** A setting that has a remark in the place of a value becomes a comment. */
export function formatSettings(values: SomeSettings, origin: string, remarks: SomeSettings = {}): string {
  const lines = SETTING_NAMES.map((name) => {
    const value = values[name];
    if (value === undefined) return `# ${name} is left out: ${remarks[name]}`;
    const spelt = name === "REN" || value === "" ? quote(value) : name === "BPS" ? Number(value) : value;
    return `${`${name} = ${spelt} `.padEnd(COMMENT_COLUMN)}# ${RULES[name]}`;
  });
  const advice = "# A setting that has no line here stays as the module has it.";
  return [HEADER, `# From ${origin}.`, advice, "", ...lines, ""].join("\n");
}

export function parseSettings(text: string): SettingsFile {
  const values: SomeSettings = {};
  const lines = new Map<SettingName, number>();
  let hasHeader = false;
  for (const line of linesOf(text)) {
    // Old Windows tools end a file with Ctrl-Z.
    if (line.text.startsWith("#") || line.text === "\x1a") continue;
    if (!hasHeader) {
      checkHeader(line, text);
      hasHeader = true;
      continue;
    }
    const [name, value] = parseSetting(line);
    if (lines.has(name)) throw lineError(line, `${name} is already set in line ${lines.get(name)}`);
    lines.set(name, line.number);
    values[name] = value;
  }
  if (!lines.size) throw new UserError(text.trim() ? "the file holds no setting" : "the file is empty");
  const file = { values, lines };
  checkRate(file, {});
  return file;
}

/** Throws if the file, laid over the `present` settings, has a high rate without FAST. */
export function checkRate({ values, lines }: SettingsFile, present: SomeSettings): void {
  const { BPS = "0", FAST } = { ...present, ...values };
  if (!needsFast(BPS) || FAST !== "0") return;
  const number = lines.get("BPS") ?? lines.get("FAST") ?? 1;
  throw lineError({ number }, `${lines.has("BPS") ? "" : "the module's rate of "}${BPS} baud needs FAST = 1`);
}

function checkHeader(line: Line, text: string): void {
  const format = /^hf-bl100\s+settings\s+(\d+)\s*(#.*)?$/i.exec(line.text)?.[1];
  if (format === undefined) {
    const isLate = /^\s*hf-bl100\s+settings\s+\d/im.test(text);
    const detail = isLate ? ". Only comments, which start with #, may stand above that line" : insteadOfKind(text);
    throw lineError(line, `a settings file starts with "${HEADER}"${detail}`);
  }
  if (Number(format) !== FORMAT) {
    throw lineError(line, `this hf-bl100 reads settings of format ${FORMAT} only: a newer one may read the file`);
  }
}

function parseSetting(line: Line): [SettingName, string] {
  const [, spelling, rest] = /^(\w{1,20})\s*=\s*(.*)$/s.exec(line.text) ?? [];
  if (spelling === undefined) throw lineError(line, "expected NAME = value, or a comment that starts with #");
  const name = SETTING_NAMES.find((each) => each === spelling.toUpperCase());
  if (!name) throw lineError(line, `there is no setting ${spelling}. These exist: ${SETTING_NAMES.join(", ")}`);

  let text = unquoted(line, name, rest);
  if (name === "MAC" || name === "ADV") text = text.replace(/[\s:-]/g, "");
  // The firmware's parsers take bytes, and would read a wider character as its low byte.
  const isPlain = (name === "ADV" ? /^[0-9a-f]*$/i : /^[ -~]*$/).test(text);
  const value = isPlain ? COMMANDS[name].parse(text) : undefined;
  if (value === undefined) throw lineError(line, `${name} is not valid. It is ${RULES[name]}`);
  return [name, value];
}

function unquoted(line: Line, name: SettingName, text: string): string {
  if (!/^["'“”‘’„]/.test(text)) {
    if (name === "REN" && text.includes("#")) {
      throw lineError(line, "put the name in quotes, to show whether # is part of it or starts a comment");
    }
    return text.split("#", 1)[0].trim();
  }
  const [, double, single] = /^(?:"((?:[^"\\]|\\["\\]){0,99})"|'([^']{0,99})')\s*(?:#.*)?$/s.exec(text) ?? [];
  if (double === undefined && single === undefined) {
    throw lineError(line, 'expected a value between two straight quotes ("), with \\" for a quote and \\\\ for a \\');
  }
  return single ?? double.replace(/\\(.)/g, "$1");
}
