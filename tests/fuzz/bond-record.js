// Any contents of the bonds' pages, including records whose CRC is right and whose bonds are noise.
import assert from "node:assert/strict";
import fc from "fast-check";
import { BONDS_FORMAT, MAX_BONDS } from "../../modules/security/bond-record.js";
import { Bonds } from "../../modules/security/bonds.js";
import { bondsBoard, keysOf } from "../support/bonds.js";
import { mutated, noise, some } from "./mutations.js";
import { flashWith, recordOf, sequence } from "./record-pages.js";

const { slotBytes, unitBytes } = BONDS_FORMAT;
const content = some(noise(unitBytes), 11).map((bonds) => bonds.map((bond) => bond.padEnd(unitBytes, "\0")).join(""));
const record = fc.tuple(content, sequence).map(([text, number]) => recordOf("HB", text, number, unitBytes));
const slots = some(fc.tuple(fc.nat(15), fc.oneof(record, mutated(record), noise(slotBytes))), 20);

export const property = fc.property(slots, (contents) => {
  const board = bondsBoard(flashWith(contents, slotBytes));
  const bonds = new Bonds(board);
  const before = bonds.count();
  assert.ok(before <= MAX_BONDS);
  const keys = keysOf(200);
  bonds.add(keys, 9);
  const reopened = new Bonds(board);
  assert.equal(reopened.count(), Math.min(before + 1, MAX_BONDS));
  assert.deepEqual(reopened.find(keys.address), { keys, subscriptions: 9 });
  reopened.forgetAll(assert.ok);
  assert.equal(new Bonds(board).count(), 0);
});
