// What the tools know of each setting, beyond the firmware's own table.
import { COMMANDS } from "../../../modules/at/commands.js";
import { fromHex, textOf } from "../../../modules/bytes.js";
import type { SettingName, Settings } from "../../../modules/settings/settings.js";
import { quote } from "../../../hosts/desktop/base/quote.js";

export type SomeSettings = { -readonly [Name in keyof Settings]?: string };

/** Those that an original has. It cannot set MAC, and cannot tell CDL. */
export const ORIGINAL_SETTINGS: readonly SettingName[] = [
  "REN",
  "BPS",
  "CIT",
  "TPL",
  "ADP",
  "ADV",
  "ADVAL",
  "PID",
  "CDL",
  "MAC",
];

export function isSecret(name: string): boolean {
  return name === "PID" || name === "PASS";
}

/** The command that sets a value. ADV goes as raw bytes, since an original takes no hex. */
export function settingCommand(name: SettingName, value: string): string {
  return `AT:${name}-${name === "ADV" ? textOf(fromHex(value)) : value}`;
}

/** The value in the reply to a setting's query, in its stored spelling. Undefined if it is not a valid one. */
export function valueIn(name: SettingName, reply: string | undefined): string | undefined {
  const prefix = `AT:${name}-`;
  return reply?.startsWith(prefix) ? COMMANDS[name].parse(reply.slice(prefix.length)) : undefined;
}

/** A command or a reply for a message: harmless to a terminal, short, and without a verify code or a passkey. */
export function shown(text: string | undefined): string {
  if (!text) return "nothing";
  const masked = text.replace(/(PID|PASS|SHOW)-[^\r\n]*/gi, "$1-****");
  return quote(masked.slice(0, 80)) + (masked.length > 80 ? "..." : "");
}

/** As `shown`, for the reply to a query. A damaged one may hold a secret in any form. */
export function shownReply(name: SettingName, reply: string | undefined): string {
  const isSafe = !isSecret(name) || !reply || /^AT:(OK|WRONG|ERP|DENY)$/.test(reply);
  return isSafe ? shown(reply) : "a reply that is not shown, since it may hold a secret";
}
