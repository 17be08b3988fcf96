// The Security Manager's functions, named as in the Bluetooth Core Specification, volume 3, part H, section 2.2.
// The specification writes values most significant byte first. Here all are in the order of the air, which is the reverse.

import { cmac, ecb } from "@noble/ciphers/aes.js";

const F5_SALT = Uint8Array.from(Buffer.from("6c888391aaf5a53860370bdb5a6083be", "hex")).reverse();
/** "btle". */
const F5_KEY_ID = [0x65, 0x6c, 0x74, 0x62];
/** 256 bits. */
const F5_LENGTH = [0x00, 0x01];

export function reversed(bytes: ArrayLike<number>): Uint8Array {
  return Uint8Array.from(bytes).reverse();
}

/** AES-CMAC of the parts, the most significant part first. */
function mac(key: Uint8Array, ...parts: ArrayLike<number>[]): Uint8Array {
  return reversed(cmac(Uint8Array.from(parts.flatMap((part) => [...reversed(part)])), reversed(key)));
}

/** An address as in `BondKeys` has its type first. The functions want the type in the most significant byte. */
function typeLast(address: Uint8Array): number[] {
  return [...address.subarray(1), address[0]];
}

/** The confirm value, from the X coordinates of two public keys, a nonce, and a byte that holds a bit of the passkey. */
export function f4(u: Uint8Array, v: Uint8Array, nonce: Uint8Array, z: number): Uint8Array {
  return mac(nonce, u, v, [z]);
}

/** The keys that follow from the Diffie-Hellman key. Of each pair of arguments, the central's comes first. */
export function f5(
  dhKey: Uint8Array,
  nonces: readonly [Uint8Array, Uint8Array],
  addresses: readonly [Uint8Array, Uint8Array],
): { macKey: Uint8Array; longTermKey: Uint8Array } {
  const key = mac(F5_SALT, dhKey);
  const derive = (counter: number): Uint8Array =>
    mac(key, [counter], F5_KEY_ID, ...nonces, ...addresses.map(typeLast), F5_LENGTH);
  return { macKey: derive(0), longTermKey: derive(1) };
}

/** The check value. Of each pair of arguments, the sender's comes first. */
export function f6(
  macKey: Uint8Array,
  nonces: readonly [Uint8Array, Uint8Array],
  passkey: Uint8Array,
  capabilities: Uint8Array,
  addresses: readonly [Uint8Array, Uint8Array],
): Uint8Array {
  return mac(macKey, ...nonces, passkey, capabilities, ...addresses.map(typeLast));
}

/** The 3-byte hash in a resolvable private address, from the address's 3 random bytes. */
export function ah(identityKey: Uint8Array, random: Uint8Array): Uint8Array {
  const block = new Uint8Array(16);
  block.set(random);
  return reversed(ecb(reversed(identityKey), { disablePadding: true }).encrypt(reversed(block))).subarray(0, 3);
}

export function sameBytes(a: Uint8Array, b: Uint8Array): boolean {
  return a.length === b.length && a.every((byte, index) => byte === b[index]);
}
