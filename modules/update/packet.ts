// Packets of the Cypress bootloader protocol: 01, code, length (2), payload, checksum (2), 17. Little-endian.

export const Command = Object.freeze({
  verifyChecksum: 0x31,
  getFlashSize: 0x32,
  eraseRow: 0x34,
  sync: 0x35,
  sendData: 0x37,
  enter: 0x38,
  programRow: 0x39,
  verifyRow: 0x3a,
  exit: 0x3b,
  // Our extension, for images that are streamed. Cypress uses none of these codes.
  getBoard: 0x60,
  openStream: 0x61,
  programPage: 0x62,
});

export const Status = Object.freeze({
  success: 0x00,
  flashFailed: 0x02,
  badLength: 0x03,
  /** Also: outside OTA mode, or before Enter. */
  badData: 0x04,
  unknownCommand: 0x05,
  badChecksum: 0x08,
  badArray: 0x09,
  badRow: 0x0a,
  invalidImage: 0x0c,
});

/** The most that a reply can carry, since it must fit one notification at the smallest MTU. */
export const MAX_REPLY_BYTES = 13;

/** The protocol's types 0 and 1. */
export type ChecksumType = "sum" | "crc";

export interface Packet {
  /** A command, or in a reply a status. */
  readonly code: number;
  readonly payload: Uint8Array;
  readonly checksumType: ChecksumType;
}

const START = 0x01;
const END = 0x17;
const HEAD_BYTES = 4;
const TAIL_BYTES = 3;

/** The two's complement of the sum of the first `length` bytes. Callers keep the bits that they need. */
export function negatedSum(bytes: Uint8Array, length: number): number {
  let sum = 0;
  while (length > 0) sum -= bytes[--length];
  return sum;
}

/** CRC-16/X-25, with its bytes exchanged: it alone travels high byte first. */
function swappedCrc(bytes: Uint8Array, length: number): number {
  let crc = 0xffff;
  for (let index = 0; index < length; index++) {
    // Eight shifts by the polynomial 0x8408, in one step.
    let low = (crc ^ bytes[index]) & 0xff;
    low = (low ^ (low << 4)) & 0xff;
    crc = (crc >> 8) ^ (low << 8) ^ (low << 3) ^ (low >> 4);
  }
  crc ^= 0xffff;
  return (crc << 8) | (crc >> 8);
}

function checksum(type: ChecksumType, bytes: Uint8Array, length: number): number {
  return (type === "sum" ? negatedSum(bytes, length) : swappedCrc(bytes, length)) & 0xffff;
}

export function uint16At(bytes: Uint8Array, index: number): number {
  return bytes[index] | (bytes[index + 1] << 8);
}

export function encodePacket(code: number, payload: ArrayLike<number>, checksumType: ChecksumType): Uint8Array {
  const end = HEAD_BYTES + payload.length;
  const packet = new Uint8Array(end + TAIL_BYTES);
  packet.set([START, code, payload.length, payload.length >> 8]);
  packet.set(payload, HEAD_BYTES);
  const sum = checksum(checksumType, packet, end);
  packet.set([sum, sum >> 8, END], end);
  return packet;
}

/**
 * Reads the first `length` of `bytes` as one packet, or returns the status that says why they are none.
 * Enter may have either type of checksum, since it chooses the type for what follows.
 */
export function decodePacket(bytes: Uint8Array, length: number, expected: ChecksumType): Packet | number {
  const end = length - TAIL_BYTES;
  if (end < HEAD_BYTES) return Status.badLength;
  if (bytes[0] !== START) return Status.badData;
  if (uint16At(bytes, 2) !== end - HEAD_BYTES) return Status.badLength;
  if (bytes[length - 1] !== END) return Status.badData;

  const code = bytes[1];
  const candidates: ChecksumType[] = code === Command.enter ? ["sum", "crc"] : [expected];
  const checksumType = candidates.find((type) => checksum(type, bytes, end) === uint16At(bytes, end));
  return checksumType ? { code, payload: bytes.slice(HEAD_BYTES, end), checksumType } : Status.badChecksum;
}
