// Device addresses as in `BondKeys`: 0 for public or 1 for random, then 6 bytes, the least significant first.

import type { SeededRandom } from "./random.js";
import { ah, reversed, sameBytes } from "./toolbox.js";

const RANDOM = 1;
/** The top two bits of a random address tell its kind. */
const KIND_MASK = 0xc0;
const RESOLVABLE = 0x40;

/** Whether `address` is a resolvable private address that was made with this identity key. */
export function resolves(address: Uint8Array, identityKey: Uint8Array): boolean {
  if (address[0] !== RANDOM || (address[6] & KIND_MASK) !== RESOLVABLE) return false;
  return sameBytes(ah(identityKey, address.subarray(4, 7)), address.subarray(1, 4));
}

/** A new resolvable private address. */
export function privateAddress(identityKey: Uint8Array, random: SeededRandom): Uint8Array {
  const part = random.bytes(3);
  part[2] = (part[2] & ~KIND_MASK) | RESOLVABLE;
  return Uint8Array.of(RANDOM, ...ah(identityKey, part), ...part);
}

/** From 12 hex digits, the most significant first. */
export function parseAddress(digits: string, type: "public" | "random"): Uint8Array {
  return Uint8Array.of(type === "random" ? RANDOM : 0, ...reversed(Buffer.from(digits, "hex")));
}
