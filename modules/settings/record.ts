// The settings as stored in one slot of flash. docs/architecture.md has the layout.
import { COMMANDS, FACTORY_SETTINGS, settingNames } from "../at/commands.js";
import { bytesOf, textOf } from "../bytes.js";
import { crc32 } from "../storage/crc32.js";
import type { Settings } from "./settings.js";

export const SLOT_BYTES = 256;
export const HEADER_BYTES = 8;
const CRC_BYTES = 4;
const MAGIC = 0x4648;
const VERSION = 1;

export function encodeRecord(settings: Settings, sequence: number): Uint8Array {
  let entries = "";
  for (const name of settingNames()) {
    entries += String.fromCharCode(COMMANDS[name].tag, settings[name].length) + settings[name];
  }
  const checked = paddedLength(entries.length);
  const record = new Uint8Array(checked + CRC_BYTES);
  const view = new DataView(record.buffer);
  view.setUint16(0, MAGIC, true);
  view.setUint8(2, VERSION);
  view.setUint8(3, entries.length);
  view.setInt32(4, sequence, true);
  record.set(bytesOf(entries), HEADER_BYTES);
  view.setInt32(checked, crc32(record, checked), true);
  return record;
}

/** The sequence number that a slot's header claims, or 0 if it is not a record of this version. */
export function sequenceOf(header: Uint8Array): number {
  if ((header[0] | (header[1] << 8)) !== MAGIC || header[2] !== VERSION) return 0;
  return header[4] | (header[5] << 8) | (header[6] << 16) | (header[7] << 24);
}

/**
 * The settings in a slot, or undefined if it is damaged. Unknown tags are passed over and missing ones
 * get the factory's value, so that older and newer firmware read each other's records.
 */
export function decodeRecord(slot: Uint8Array): Settings | undefined {
  const end = HEADER_BYTES + slot[3];
  const checked = paddedLength(slot[3]);
  if (sequenceOf(slot) <= 0 || checked + CRC_BYTES > slot.length) return undefined;
  if (new DataView(slot.buffer, slot.byteOffset).getInt32(checked, true) !== crc32(slot, checked)) return undefined;

  const byTag: (string | undefined)[] = [];
  for (let at = HEADER_BYTES; at + 2 <= end; at += 2 + slot[at + 1]) {
    byTag[slot[at]] = textOf(slot.subarray(at + 2, at + 2 + slot[at + 1]));
  }
  const settings = { ...FACTORY_SETTINGS };
  for (const name of settingNames()) {
    const { tag, factory, parse } = COMMANDS[name];
    const stored = byTag[tag] ?? factory;
    if (stored !== factory) settings[name] = parse(stored) ?? factory;
  }
  return settings;
}

function paddedLength(entryBytes: number): number {
  return (HEADER_BYTES + entryBytes + 3) & ~3;
}
