// Flash operations that are believed only once they read back. Beside a busy radio, one may fail.
import type { Flash } from "../board.js";
import { FLASH_PAGE_BYTES } from "../board.js";

const TRIES = 3;
const ERASED_WORD = -1;

export type Done = (succeeded: boolean) => void;

function wordsOf(bytes: Uint8Array): Int32Array {
  const aligned = bytes.byteOffset % 4 === 0 ? bytes : bytes.slice();
  return new Int32Array(aligned.buffer, aligned.byteOffset, aligned.length >> 2);
}

/** Expects whole words. */
export function isBlank(bytes: Uint8Array): boolean {
  const words = wordsOf(bytes);
  for (let at = words.length - 1; at >= 0; at--) if (words[at] !== ERASED_WORD) return false;
  return true;
}

/** Expects whole words, and as many of each. */
export function sameWords(first: Uint8Array, second: Uint8Array): boolean {
  const a = wordsOf(first);
  const b = wordsOf(second);
  for (let at = a.length - 1; at >= 0; at--) if (a[at] !== b[at]) return false;
  return true;
}

export function eraseChecked(flash: Flash, address: number, done: Done, tries: number = TRIES): void {
  flash.erase(address, (succeeded) => {
    if (succeeded && isBlank(flash.read(address, FLASH_PAGE_BYTES))) done(true);
    else if (tries > 1) eraseChecked(flash, address, done, tries - 1);
    else done(false);
  });
}

/** Tries again only if nothing was written, since a word takes just two writes. */
export function writeChecked(
  flash: Flash,
  address: number,
  bytes: Uint8Array,
  done: Done,
  tries: number = TRIES,
): void {
  flash.write(address, bytes, (succeeded) => {
    const stored = flash.read(address, bytes.length);
    if (sameWords(stored, bytes)) done(true);
    else if (!succeeded && tries > 1 && isBlank(stored)) writeChecked(flash, address, bytes, done, tries - 1);
    else done(false);
  });
}
