// Carries out one command, from the host or from an app.
import { upperCase } from "../bytes.js";
import type { SettingName } from "../settings/settings.js";
import type { Command, Reply } from "./commands.js";
import { COMMANDS, isSetting, shownValue } from "./commands.js";
import type { Controls } from "./controls.js";

/** In OTA mode anyone is let in, so an app there must neither see nor set the verify code. */
export type Origin = "host" | "app" | "anonymousApp";

interface Request {
  readonly name: string;
  readonly form: "bare" | "query" | "value";
  readonly value: string;
}

/** `line` comes without its `AT:` and its line end. */
export function interpret(line: string, origin: Origin, module: Controls, reply: Reply): void {
  const request = parse(line);
  const command = COMMANDS[request.name];
  if (!command || !hasForm(command, request)) return reply("ERP");
  if (!isAllowed(command, request, origin)) return reply("DENY");

  const { name, form } = request;
  const value = command.keepsSpaces ? request.value : withoutTrailingSpaces(request.value);
  if (form === "bare") command.run?.(module, reply);
  else if (form === "query")
    reply(`${name}-${isSetting(command) ? shownValue(name as SettingName, module) : command.query?.(module)}`);
  else if (isSetting(command)) set(name as SettingName, value, origin, module, reply);
  else command.runWith?.(module, reply, value);
}

function parse(line: string): Request {
  const dash = line.indexOf("-");
  if (dash >= 0) return { name: upperCase(line.slice(0, dash)), form: "value", value: line.slice(dash + 1) };
  const text = upperCase(withoutTrailingSpaces(line));
  return text.endsWith("?")
    ? { name: text.slice(0, -1), form: "query", value: "" }
    : { name: text, form: "bare", value: "" };
}

function hasForm(command: Command, { form }: Request): boolean {
  if (form === "bare") return command.run !== undefined;
  return isSetting(command) || (form === "query" ? command.query : command.runWith) !== undefined;
}

function isAllowed({ app }: Command, { form }: Request, origin: Origin): boolean {
  if (origin === "host") return true;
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
  let end = text.length;
  while (text[end - 1] === " ") end--;
  return text.slice(0, end);
}
