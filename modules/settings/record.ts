// The settings as the content of a record in flash. docs/internals/stored-formats.md has the layout.
import { COMMANDS, FACTORY_SETTINGS, SETTING_NAMES } from "../at/commands.js";
import { bytesOf, textOf } from "../bytes.js";
import { frozen } from "../frozen.js";
import type { RecordFormat } from "../storage/record.js";
import type { SettingName, Settings } from "./settings.js";

/** "HF", version 1. */
export const SETTINGS_FORMAT: RecordFormat = frozen({ signature: 0x014648, slotBytes: 256, unitBytes: 1 });

const NAMES_BY_TAG: readonly (SettingName | undefined)[] = frozen(namesByTag());

export function encodeSettings(settings: Settings): Uint8Array {
  let entries = "";
  for (const name of SETTING_NAMES) {
    entries += String.fromCharCode(COMMANDS[name].tag, settings[name].length) + settings[name];
  }
  return bytesOf(entries);
}

/**
 * Unknown tags are passed over and missing ones get the factory's value, so that older and newer firmware read
 * each other's records. The UART waits for this at each start, so the bytes become text in one go.
 */
export function decodeSettings(entries: Uint8Array): Settings {
  const settings = { ...FACTORY_SETTINGS };
  const text = textOf(entries);
  const { length } = entries;
  for (let at = 0, end; at + 2 <= length; at = end) {
    end = at + 2 + entries[at + 1];
    const name = NAMES_BY_TAG[entries[at]];
    if (name === undefined) continue;
    const stored = text.slice(at + 2, end);
    const { factory, parse } = COMMANDS[name];
    settings[name] = stored === factory ? factory : (parse(stored) ?? factory);
  }
  return settings;
}

function namesByTag(): SettingName[] {
  const names: SettingName[] = [];
  for (const name of SETTING_NAMES) names[COMMANDS[name].tag] = name;
  return names;
}
