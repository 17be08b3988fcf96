// Carries out one command, from the host or from an app.
import { upperCase } from "../bytes.js";
import type { SettingName } from "../settings/settings.js";
import type { Command, Reply } from "./commands.js";
import { COMMANDS, isCommandName, isSetting } from "./commands.js";
import type { Controls } from "./controls.js";

/** In OTA mode anyone is let in, so an app there must neither see nor set the verify code. */
export type Origin = "host" | "app" | "anonymousApp";

type Form = "bare" | "query" | "value";

/** `line` comes without its `AT:` and its line end. */
export function interpret(line: string, origin: Origin, module: Controls, reply: Reply): void {
  const dash = line.indexOf("-");
  const head = dash >= 0 ? line.slice(0, dash) : withoutTrailingSpaces(line);
  const form = dash >= 0 ? "value" : head.endsWith("?") ? "query" : "bare";
  const spelling = form === "query" ? head.slice(0, -1) : head;
  // Folding the case costs more than the rest of a query, and few hosts need it.
  const isExact = isCommandName(spelling);
  const name = isExact ? spelling : upperCase(spelling);
  const command = isExact || isCommandName(name) ? COMMANDS[name] : undefined;
  if (!command || !hasForm(command, form)) return reply("ERP");
  if (origin !== "host" && !isAllowedToApp(command, form, origin)) return reply("DENY");

  if (form === "bare") return command.run?.(module, reply);
  if (form === "query") {
    const value = command.query ? command.query(module) : module.settings[name as SettingName];
    return reply(value === undefined ? "DENY" : `${name}-${value}`);
  }
  const text = line.slice(dash + 1);
  const value = command.keepsSpaces ? text : withoutTrailingSpaces(text);
  if (isSetting(command)) set(name as SettingName, value, origin, module, reply);
  else command.runWith?.(module, reply, value);
}

function hasForm(command: Command, form: Form): boolean {
  if (form === "bare") return command.run !== undefined;
  return "tag" in command || (form === "query" ? command.query : command.runWith) !== undefined;
}

function isAllowedToApp({ app }: Command, form: Form, origin: Origin): boolean {
  return app === "queryAndSet" ? origin === "app" : app === "query" && form === "query";
}

function set(name: SettingName, text: string, origin: Origin, module: Controls, reply: Reply): void {
  const setting = COMMANDS[name];
  const value = setting.parse(text);
  if (value === undefined) return reply("WRONG");
  const refusal = setting.refuse?.(value, module.settings);
  if (refusal) return reply(refusal);

  const finish = (accepted: boolean): void => {
    reply(accepted ? "OK" : "DENY");
    if (!accepted) return;
    module.change(name, value);
    setting.apply?.(module);
  };
  // An app has no SAVE.
  if (origin === "host") finish(true);
  else module.saveAlone(name, value, finish);
}

function withoutTrailingSpaces(text: string): string {
  let trimmed = text;
  while (trimmed.endsWith(" ")) trimmed = trimmed.slice(0, -1);
  return trimmed;
}
