import { FACTORY_SETTINGS, SETTING_NAMES } from "../at/commands.js";
import type { Flash } from "../board.js";
import type { Done } from "../storage/flash.js";
import { RecordLog } from "../storage/record-log.js";
import { decodeSettings, encodeSettings, SETTINGS_FORMAT } from "./record.js";
import type { Settings, UartSettings } from "./settings.js";

export function sameSettings(a: Settings, b: Settings): boolean {
  return SETTING_NAMES.every((name) => a[name] === b[name]);
}

/** The saved settings. */
export class SettingsStore {
  saved: Settings;
  readonly log: RecordLog;

  /** `early` gets the UART's settings before the others are checked, which can take the chip 10 ms. */
  constructor(flash: Flash, early?: (settings: UartSettings) => void) {
    this.log = new RecordLog(flash, flash.layout.settings, SETTINGS_FORMAT);
    const content = this.log.open();
    if (!content) early?.(FACTORY_SETTINGS);
    this.saved = content ? decodeSettings(content, early) : FACTORY_SETTINGS;
  }

  save(settings: Settings, done: Done): void {
    if (sameSettings(settings, this.saved)) return done(true);
    this.log.append(encodeSettings(settings), (saved) => {
      if (saved) this.saved = settings;
      done(saved);
    });
  }
}
