import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { crc32 } from "node:zlib";
import { FACTORY_SETTINGS } from "../../modules/at/commands.js";
import { encodeSettings, SETTINGS_FORMAT } from "../../modules/settings/record.js";
import { SettingsStore } from "../../modules/settings/store.js";
import { frameRecord } from "../../modules/storage/record.js";

const SLOT_BYTES = SETTINGS_FORMAT.slotBytes;
const VERSION_1 = Buffer.from(
  readFileSync(new URL("../fixtures/settings-v1.hex.txt", import.meta.url), "ascii").trim(),
  "hex",
);
const STORED = {
  REN: "Fixture One",
  BPS: "921600",
  CIT: "0024004010400",
  TPL: "17",
  ADP: "0160032013",
  ADV: "0AFF000D0A030405060708",
  ADVAL: "0",
  PID: "C0DE",
  CDL: "10",
  MAC: "0A1B2C3D4E5F",
  FAST: "1",
  FLOW: "1",
  QUIET: "1",
  BCTS: "1",
};

function inSlots(...records) {
  const pages = new Uint8Array(8192).fill(0xff);
  records.forEach((record, slot) => pages.set(record, slot * SLOT_BYTES));
  return pages;
}

const loaded = (pages) =>
  new SettingsStore({ layout: { settings: 0 }, read: (at, length) => pages.slice(at, at + length) }).saved;

describe("the settings record", () => {
  it("opens version 1 whole", () => {
    assert.deepEqual(loaded(inSlots(VERSION_1)), { ...FACTORY_SETTINGS, ...STORED });
  });

  it("passes over a tag from a later firmware, and fills in missing ones", () => {
    const body = Buffer.from("HF\x01\x08\x01\0\0\0" + "\x63\x02hi" + "\x09\x0207", "latin1");
    const record = Buffer.concat([body, new Uint8Array(Uint32Array.of(crc32(body)).buffer)]);
    assert.deepEqual(loaded(inSlots(record)), { ...FACTORY_SETTINGS, CDL: "07" });
  });

  it("falls back to the record before, whichever bit of the newest is wrong", () => {
    const newest = frameRecord(
      SETTINGS_FORMAT,
      encodeSettings({ ...FACTORY_SETTINGS, ...STORED, REN: "Newest" }),
      1000,
    );
    assert.equal(loaded(inSlots(VERSION_1, newest)).REN, "Newest");
    for (let bit = 0; bit < newest.length * 8; bit++) {
      const damaged = newest.map((byte, at) => (at === bit >> 3 ? byte ^ (1 << (bit & 7)) : byte));
      assert.equal(loaded(inSlots(VERSION_1, damaged)).REN, STORED.REN);
    }
  });

  it("falls back to the factory settings when nothing is whole", () => {
    assert.deepEqual(loaded(inSlots(VERSION_1.subarray(0, 60), new Uint8Array(SLOT_BYTES))), FACTORY_SETTINGS);
  });
});
