// Keeps the settings in two pages of flash. Each save appends a record, and only the page without
// the newest record is ever erased, so a power cut leaves the old settings or the new.
import { FACTORY_SETTINGS, settingNames } from "../at/commands.js";
import type { Flash } from "../board.js";
import { FLASH_PAGE_BYTES } from "../board.js";
import type { Done } from "../storage/flash.js";
import { eraseChecked, isBlank, writeChecked } from "../storage/flash.js";
import { decodeRecord, encodeRecord, HEADER_BYTES, sequenceOf, SLOT_BYTES } from "./record.js";
import type { Settings } from "./settings.js";

const SLOTS_PER_PAGE = FLASH_PAGE_BYTES / SLOT_BYTES;
const SLOTS = 2 * SLOTS_PER_PAGE;
const SLOTS_TO_TRY = 3;

export function sameSettings(a: Settings, b: Settings): boolean {
  return settingNames().every((name) => a[name] === b[name]);
}

export class SettingsStore {
  /** Whether a save is under way. */
  busy = false;
  saved: Settings = FACTORY_SETTINGS;
  private readonly flash: Flash;
  /** Where `saved` is. With no record, the first save moves on to slot 0. */
  private slot = SLOTS - 1;
  private sequence = 0;

  constructor(flash: Flash) {
    this.flash = flash;
    const claims: number[] = [];
    for (let slot = 0; slot < SLOTS; slot++) claims.push(sequenceOf(flash.read(this.addressOf(slot), HEADER_BYTES)));

    for (let newest = Math.max(...claims); newest > 0; newest = Math.max(...claims)) {
      const slot = claims.indexOf(newest);
      claims[slot] = 0;
      const settings = decodeRecord(flash.read(this.addressOf(slot), SLOT_BYTES));
      if (!settings) continue;
      this.adopt(settings, slot);
      break;
    }
  }

  save(settings: Settings, done: Done): void {
    if (sameSettings(settings, this.saved)) return done(true);
    this.busy = true;
    this.append(encodeRecord(settings, this.sequence + 1), this.slot, SLOTS_TO_TRY, (slot) => {
      if (slot !== undefined) this.adopt(settings, slot);
      this.busy = false;
      done(slot !== undefined);
    });
  }

  private adopt(settings: Settings, slot: number): void {
    this.saved = settings;
    this.slot = slot;
    this.sequence = sequenceOf(this.flash.read(this.addressOf(slot), HEADER_BYTES));
  }

  /** Writes into the first blank slot that follows `after` in its page, or else starts the spare page afresh. */
  private append(record: Uint8Array, after: number, tries: number, done: (slot?: number) => void): void {
    const write = (slot: number): void =>
      writeChecked(this.flash, this.addressOf(slot), record, (written) => {
        if (written) done(slot);
        else if (tries > 1) this.append(record, slot, tries - 1, done);
        else done();
      });

    for (let slot = after + 1; slot % SLOTS_PER_PAGE !== 0; slot++) {
      if (isBlank(this.flash.read(this.addressOf(slot), SLOT_BYTES))) return write(slot);
    }
    const spare = this.slot < SLOTS_PER_PAGE ? SLOTS_PER_PAGE : 0;
    eraseChecked(this.flash, this.addressOf(spare), (erased) => (erased ? write(spare) : done()));
  }

  private addressOf(slot: number): number {
    return this.flash.layout.settings + slot * SLOT_BYTES;
  }
}
