// Enough of an assembler for the emulator's own tests, so that they need no cross compiler.
// Each function gives a list of Thumb halfwords.
import { intelHex } from "../support/images.js";

const APPLICATION = 0x27000;
const STACK_TOP = 0x20040000;
const VECTOR_BYTES = 8;

const moveHalf = (opcode, register, half) => [
  opcode | ((half >> 1) & 0x400) | (half >> 12),
  ((half << 4) & 0x7000) | (register << 8) | (half & 0xff),
];
/** From the last instruction of a loop to its first, in halfwords. The program counter reads two ahead. */
const backOver = (body) => -body.length - 2;

/** movw, movt */
export const move = (register, word) => [
  ...moveHalf(0xf240, register, word & 0xffff),
  ...moveHalf(0xf2c0, register, word >>> 16),
];
/** adds */
export const add = (register, byte) => [0x3000 | (register << 8) | byte];
/** ldr, through r0 */
export const load = (register, address) => [...move(0, address), 0x6800 | register];
/** str, through r0 */
export const store = (register, address) => [...move(0, address), 0x6000 | register];
/** Uses r0 and r1. */
export const set = (address, word) => [...move(1, word), ...store(1, address)];
/** svc */
export const callSoftDevice = (number) => [0xdf00 | number];
export const WFI = [0xbf30];

/** b */
export const forever = (...parts) => [...parts.flat(), 0xe000 | (backOver(parts.flat()) & 0x7ff)];

/** cmp, beq. Uses r0 and r1. */
export function waitUntilSet(address) {
  const body = [...load(1, address), 0x2900];
  return [...body, 0xd000 | (backOver(body) & 0xff)];
}

/** An Intel HEX file with a vector table and the code. */
export function program(...parts) {
  const halfwords = parts.flat();
  const bytes = Buffer.alloc(VECTOR_BYTES + 2 * halfwords.length);
  bytes.writeUInt32LE(STACK_TOP, 0);
  bytes.writeUInt32LE((APPLICATION + VECTOR_BYTES) | 1, 4);
  halfwords.forEach((halfword, at) => bytes.writeUInt16LE(halfword, VECTOR_BYTES + 2 * at));
  return intelHex([APPLICATION, bytes]);
}
