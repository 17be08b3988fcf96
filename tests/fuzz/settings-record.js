// Any contents of the settings' pages, including records whose CRC is right and whose entries are not.
import assert from "node:assert/strict";
import fc from "fast-check";
import { SETTINGS_FORMAT } from "../../modules/settings/record.js";
import { SettingsStore } from "../../modules/settings/store.js";
import { changeSetting, FACTORY } from "../model/settings.js";
import { anyByte, mutated, noise, pick, some } from "./mutations.js";
import { flashWith, recordOf, sequence } from "./record-pages.js";
import { settings } from "./values.js";

const tagOf = (name) => Object.keys(FACTORY).indexOf(name) + 1;
const entry = fc
  .oneof({ weight: 5, arbitrary: settings.map(([name, value]) => [tagOf(name), value]) }, fc.tuple(anyByte, noise(20)))
  .map(([tag, value]) => String.fromCharCode(tag, value.length) + value);

const record = fc
  .tuple(mutated(some(entry, 20).map((entries) => entries.join(""))), sequence)
  .map(([entries, number]) => recordOf("HF", entries, number));
const slots = some(fc.tuple(fc.nat(31), fc.oneof(mutated(record), noise(SETTINGS_FORMAT.slotBytes))), 40);

export const property = fc.property(slots, pick("Lamp", "x"), (contents, REN) => {
  const flash = flashWith(contents, SETTINGS_FORMAT.slotBytes);
  const store = new SettingsStore(flash);
  assert.deepEqual(Object.keys(store.saved), Object.keys(FACTORY));
  for (const [name, value] of Object.entries(store.saved).filter(([name, value]) => value !== FACTORY[name])) {
    assert.equal(changeSetting({ ...FACTORY, FAST: "1" }, name, value).reply, "OK", `${name} is ${value}`);
  }
  const changed = { ...store.saved, REN };
  store.save(changed, assert.ok);
  assert.deepEqual(new SettingsStore(flash).saved, changed);
});
