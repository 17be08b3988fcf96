import { FACTORY_SETTINGS, SETTING_NAMES } from "../at/commands.js";
import type { Flash } from "../board.js";
import type { Done } from "../storage/flash.js";
import { RecordLog } from "../storage/record-log.js";
import { decodeSettings, encodeSettings, SETTINGS_FORMAT } from "./record.js";
import type { Settings } from "./settings.js";

export function sameSettings(a: Settings, b: Settings): boolean {
  return SETTING_NAMES.every((name) => a[name] === b[name]);
}

/** The saved settings. */
export class SettingsStore {
  saved: Settings;
  readonly log: RecordLog;

  constructor(flash: Flash) {
    this.log = new RecordLog(flash, flash.layout.settings, SETTINGS_FORMAT);
    const content = this.log.open();
    this.saved = content ? decodeSettings(content) : FACTORY_SETTINGS;
  }

  save(settings: Settings, done: Done): void {
    if (sameSettings(settings, this.saved)) return done(true);
    this.log.append(encodeSettings(settings), (saved) => {
      if (saved) this.saved = settings;
      done(saved);
    });
  }
}
