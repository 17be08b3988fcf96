// Any contents of the settings' pages, including records whose CRC is right and whose entries are not.
import assert from "node:assert/strict";
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { FLASH_PAGE_BYTES } from "../../modules/board.js";
import { SLOT_BYTES } from "../../modules/settings/record.js";
import { SettingsStore } from "../../modules/settings/store.js";
import { changeSetting, FACTORY } from "../model/settings.js";
import { anyByte, bytesOf, mutated, noise, pick, some, textOf } from "./mutations.js";
import { settings } from "./values.js";

const tagOf = (name) => Object.keys(FACTORY).indexOf(name) + 1;
const entry = fc
  .oneof({ weight: 5, arbitrary: settings.map(([name, value]) => [tagOf(name), value]) }, fc.tuple(anyByte, noise(20)))
  .map(([tag, value]) => String.fromCharCode(tag, value.length) + value);

function recordOf([entries, sequence]) {
  const record = Buffer.alloc((8 + entries.length + 3) & ~3);
  record.write(`HF\x01${String.fromCharCode(entries.length & 0xff)}....${entries}`, "latin1");
  record.writeInt32LE(sequence, 4);
  return textOf(record) + textOf(new Uint8Array(Uint32Array.of(crc32(record)).buffer));
}

// Flash wears out long before a sequence number could reach the end of its range.
const sequence = fc.oneof(fc.nat(4), fc.integer({ max: 2 ** 30 }));
const record = fc.tuple(mutated(some(entry, 20).map((entries) => entries.join(""))), sequence).map(recordOf);
const slots = some(fc.tuple(fc.nat(31), fc.oneof(mutated(record), noise(SLOT_BYTES))), 40);

function flashWith(contents) {
  const cells = Buffer.alloc(2 * FLASH_PAGE_BYTES, 0xff);
  for (const [slot, text] of contents) cells.set(bytesOf(text.slice(0, SLOT_BYTES)), slot * SLOT_BYTES);
  return {
    layout: { settings: 0 },
    read: (address, length) => new Uint8Array(cells.subarray(address, address + length)),
    erase: (address, done) => done(Boolean(cells.fill(0xff, address, address + FLASH_PAGE_BYTES))),
    write(address, bytes, done) {
      bytes.forEach((byte, at) => (cells[address + at] &= byte));
      done(true);
    },
  };
}

export const property = fc.property(slots, pick("Lamp", "x"), (contents, REN) => {
  const flash = flashWith(contents);
  const store = new SettingsStore(flash);
  assert.deepEqual(Object.keys(store.saved), Object.keys(FACTORY));
  for (const [name, value] of Object.entries(store.saved).filter(([name, value]) => value !== FACTORY[name])) {
    assert.equal(changeSetting({ ...FACTORY, FAST: "1" }, name, value).reply, "OK", `${name} is ${value}`);
  }
  const changed = { ...store.saved, REN };
  store.save(changed, assert.ok);
  assert.deepEqual(new SettingsStore(flash).saved, changed);
});
