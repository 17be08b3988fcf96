import assert from "node:assert/strict";
import { FLASH_PAGE_BYTES } from "../../modules/board.js";

/** Just enough flash for one log of records. It finishes each operation at once. */
export class TwoPages {
  layout = { settings: 0, bonds: 0 };
  operations = 0;
  /** The operation with this number changes only the bytes that `torn` picks, and never finishes. */
  cut = { at: Infinity, torn: undefined };

  constructor(cells = new Uint8Array(2 * FLASH_PAGE_BYTES).fill(0xff)) {
    this.cells = cells.slice();
  }

  read(address, length) {
    return this.cells.slice(address, address + length);
  }

  erase(address, done) {
    this.#change(address, FLASH_PAGE_BYTES, () => 0xff, done);
  }

  write(address, bytes, done) {
    assert.ok(bytes.length <= 256 && bytes.length % 4 === 0 && address % 4 === 0);
    this.#change(address, bytes.length, (cell, at) => cell & bytes[at], done);
  }

  #change(address, length, changed, done) {
    const isCut = this.operations++ === this.cut.at;
    for (let at = 0; at < length; at++) {
      if (!isCut || this.cut.torn(at, length)) this.cells[address + at] = changed(this.cells[address + at], at);
    }
    if (!isCut) done(true);
  }
}
