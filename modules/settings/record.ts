// The settings as the content of a record in flash. docs/internals/stored-formats.md has the layout.
import { COMMANDS, FACTORY_SETTINGS, SETTING_NAMES } from "../at/commands.js";
import { bytesOf, textOf } from "../bytes.js";
import { frozen } from "../frozen.js";
import type { RecordFormat } from "../storage/record.js";
import type { SettingName, Settings, UartSettings } from "./settings.js";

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

/** A value that this firmware does not take gives way to the factory's. `early` is as for `SettingsStore`. */
export function decodeSettings(entries: Uint8Array, early?: (settings: UartSettings) => void): Settings {
  const settings = uncheckedSettings(entries);
  const checked = (name: SettingName): string => {
    const { factory, parse } = COMMANDS[name];
    return settings[name] === factory ? factory : (parse(settings[name]) ?? factory);
  };
  early?.({ BPS: checked("BPS"), FLOW: checked("FLOW"), BCTS: checked("BCTS") });
  for (const name of SETTING_NAMES) settings[name] = checked(name);
  return settings;
}

/**
 * Unknown tags are passed over and missing ones get the factory's value, so that older and newer firmware read
 * each other's records. The UART waits for this at each start, so the bytes become text in one go.
 */
function uncheckedSettings(entries: Uint8Array): Record<SettingName, string> {
  const settings = { ...FACTORY_SETTINGS };
  const text = textOf(entries);
  const { length } = entries;
  for (let at = 0, end; at + 2 <= length; at = end) {
    end = at + 2 + entries[at + 1];
    const name = NAMES_BY_TAG[entries[at]];
    if (name !== undefined) settings[name] = text.slice(at + 2, end);
  }
  return settings;
}

function namesByTag(): SettingName[] {
  const names: SettingName[] = [];
  for (const name of SETTING_NAMES) names[COMMANDS[name].tag] = name;
  return names;
}
