import { COMMANDS, isSetting } from "../../../modules/at/commands.js";
import type { CommandHint } from "./protocol.js";

/** The firmware's own table. A command's help is its form, two spaces, and what it does. */
export function commandHints(): CommandHint[] {
  return Object.entries(COMMANDS).flatMap(([name, command]) => {
    if (!command) return [];
    const [form, help] = command.help.split("  ");
    return { name, form, help, factory: isSetting(command) ? command.factory : undefined };
  });
}
