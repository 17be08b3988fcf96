import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { Bonds } from "../../modules/security/bonds.js";
import { bondsBoard, keysOf } from "../support/bonds.js";
import { TwoPages } from "../support/two-pages.js";

const PHONES = [...Array(12).keys()];
/** Which bytes of a torn operation have changed. */
const TEARS = [() => false, () => true, (at, of) => at < of / 2, (at, of) => at >= of / 2, (at) => at % 7 > 0];

const open = (flash) => new Bonds(bondsBoard(flash));
const contentsOf = (bonds) => structuredClone(PHONES.map((phone) => bonds.find(keysOf(phone).address)));

describe("the bond store", () => {
  it("opens version 1 whole", () => {
    const flash = new TwoPages();
    const hex = readFileSync(new URL("../fixtures/bonds-v1.hex.txt", import.meta.url), "ascii").trim();
    flash.cells.set(Buffer.from(hex, "hex"));
    const expected = PHONES.map((phone) =>
      phone < 3 ? { keys: keysOf(phone), subscriptions: 0x41 << phone } : undefined,
    );
    assert.deepEqual(contentsOf(open(flash)), expected);
  });

  it("is all as before or all as after, wherever the power is cut", () => {
    const changes = [...PHONES, ...PHONES, ...PHONES].flatMap((phone, round) => [
      (bonds) => bonds.add(keysOf(phone), round),
      ...(round % 14 === 13 ? [(bonds) => bonds.forgetAll(() => {})] : []),
    ]);
    const flash = new TwoPages();
    for (const change of changes) {
      const { cells } = new TwoPages(flash.cells);
      const before = contentsOf(open(flash));
      flash.operations = 0;
      change(open(flash));
      const after = contentsOf(open(flash));
      assert.notDeepEqual(after, before);

      for (let at = 0; at < flash.operations; at++) {
        for (const torn of TEARS) {
          const struck = Object.assign(new TwoPages(cells), { cut: { at, torn } });
          change(open(struck));
          const found = contentsOf(open(struck));
          assert.deepEqual(found, JSON.stringify(found) === JSON.stringify(before) ? before : after);
          open(struck).add(keysOf(99), 1);
          assert.ok(open(struck).find(keysOf(99).address), "the next bond is kept");
        }
      }
    }
  });

  it("knows a phone that pairs again by its identity key, but never by the lack of one", () => {
    const bonds = open(new TwoPages());
    bonds.add(keysOf(1), 0);
    bonds.add({ ...keysOf(2), identityKey: keysOf(1).identityKey }, 0);
    assert.equal(bonds.count(), 1);
    for (const phone of [3, 4]) bonds.add({ ...keysOf(phone), identityKey: new Uint8Array(16) }, 0);
    assert.equal(bonds.count(), 3);
  });

  it("leaves no key in the flash once it has forgotten them", () => {
    const flash = new TwoPages();
    const bonds = open(flash);
    for (const phone of PHONES) bonds.add(keysOf(phone), 0);
    const holdsKey = () => PHONES.some((phone) => Buffer.from(flash.cells).includes(keysOf(phone).encryptionKey));
    assert.ok(holdsKey());
    bonds.forgetAll(assert.ok);
    assert.ok(!holdsKey());
  });

  it("erases at the next forgetting the keys that a power cut left behind, and then writes no more", () => {
    const full = new TwoPages();
    for (const phone of PHONES) open(full).add(keysOf(phone), 0);
    for (const at of [0, 1, 2]) {
      const struck = Object.assign(new TwoPages(full.cells), { cut: { at, torn: () => false } });
      open(struck).forgetAll(() => {});
      const flash = new TwoPages(struck.cells);
      open(flash).forgetAll(assert.ok);
      assert.ok(!PHONES.some((phone) => Buffer.from(flash.cells).includes(keysOf(phone).encryptionKey)), `cut ${at}`);
      flash.operations = 0;
      open(flash).forgetAll(assert.ok);
      assert.equal(flash.operations, 0);
    }
  });
});
