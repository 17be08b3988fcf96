// Two pages of records, framed without the firmware's code, for the fuzzers of the settings and the bonds.
import { crc32 } from "node:zlib";
import fc from "fast-check";
import { TwoPages } from "../support/two-pages.js";
import { bytesOf, textOf } from "./mutations.js";

// Flash wears out long before a sequence number could reach the end of its range.
export const sequence = fc.oneof(fc.nat(4), fc.integer({ max: 2 ** 30 }));

export function recordOf(magic, content, number, unitBytes = 1) {
  const record = Buffer.alloc((8 + content.length + 3) & ~3);
  record.write(`${magic}\x01${String.fromCharCode((content.length / unitBytes) & 0xff)}....${content}`, "latin1");
  record.writeInt32LE(number, 4);
  return textOf(record) + textOf(new Uint8Array(Uint32Array.of(crc32(record)).buffer));
}

/** `contents` are pairs of a slot's number and its text. */
export function flashWith(contents, slotBytes) {
  const flash = new TwoPages();
  for (const [slot, text] of contents) flash.cells.set(bytesOf(text.slice(0, slotBytes)), slot * slotBytes);
  return flash;
}
